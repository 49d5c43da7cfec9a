"""The Lagrangian branch and bound of `search.py` as a subsolver."""

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.bounds.root import root_prices
from solverpart.cover.exact import search
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

_SECONDS_PER_WORK = 1.5e-9


def steps(instance: CoverInstance, budget: Budget, best: Incumbent) -> Steps:
    """Solve a matrix in cover or exact mode. The cutoff may fall at any time."""
    prices, _ = root_prices(instance, best.cutoff, budget)
    tree = new_tree(instance)
    counters = tree.counters
    while not best.settled:
        cutoff, counters[search.NODES] = best.cutoff, 0
        state = search.search(instance.matrix, prices, tree, cutoff, p.SEARCH_STEP, budget.flag)
        best.count("nodes", int(counters[search.NODES]))
        if state == search.FOUND:
            best.offer(instance.choosing(tree.taken[: counters[search.TAKEN]]), "lagrangian")
        bound = cutoff if state == search.EXHAUSTED else int(counters[search.BOUND])
        best.prove(min(bound, cutoff), "lagrangian")
        yield int(counters[search.WORK]) * _SECONDS_PER_WORK


def new_tree(instance: CoverInstance) -> search.Tree:
    size, width = instance.size, instance.width
    return search.Tree(
        column_place=np.arange(width),
        row_place=np.arange(size),
        options=np.zeros(size, dtype=np.int64),
        taken=np.zeros(width, dtype=np.int64),
        forced=np.zeros(max(size, width), dtype=np.int64),
        frames=np.zeros(search.FRAME * (size + 1), dtype=np.int64),
        counters=ints([width, size, 0, 0, 0, 0, 0, 0]),
        exact=instance.mode == "exact",
    )

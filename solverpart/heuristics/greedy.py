"""`greedy`: grow one block at a time."""

import numpy as np

from solverpart.heuristics.growing import grow_blocks
from solverpart.model.arrays import Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    best.offer(greedy_assignment(instance, budget), "greedy")


def greedy_assignment(instance: Instance, budget: Budget, order: Ints | None = None) -> Ints:
    """A block for every element, though perhaps not within the limits.

    Blocks start from, and are filled up with, the first elements in `order`: by default the
    hardest to place. In a split each aims at its even share, and the last takes what is left.
    """
    tables = instance.tables(instance.k or 1)
    if order is None:
        load = (tables.weights / np.maximum(tables.max_weight.max(axis=0), 1)).max(axis=1)
        nets = np.diff(instance.graph.element_start) * ("max-nets" in instance.features)
        conflict_share = np.diff(tables.conflict_start) / instance.size
        order = ints(np.lexsort((-nets, -(load + conflict_share))))
    return grow_blocks(instance.graph, tables, instance.k or 0, order, budget.flag)

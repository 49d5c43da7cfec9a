"""Diving with limited discrepancy (Sadykov et al., 2019).

Fix the columns that the LP uses most, and generate columns for the demand that is left. A failed
fixing tries the next best column, a limited number of times on each path. Unlike in the paper,
later columns may overlap the fixed ones: uncrossing repairs that at the end.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import blocks_from
from solverpart.exact.branch_and_price.masters.master import WarmStart
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.model.arrays import Ints
from solverpart.runtime.portfolio import Work


class Fixing(NamedTuple):
    """Blocks to fix, where to start the LP from, and the discrepancies that this path has left."""

    fixed: list[Ints]
    start: WarmStart
    discrepancies: int


def dive(root: Relaxation, fixed: list[Ints], noise: float) -> Work[list[Ints]]:
    """Seek a solution below the cutoff that holds the fixed blocks.

    Returns the most blocks that could be fixed with the LP still below the cutoff. Backtracking
    may take as long as the way to the first failure.
    """
    context, node = root.context, root.node
    pending = [Fixing(fixed, root.master.warm_start(), p.DISCREPANCIES)]
    deepest: list[Ints] = []
    spent, allowance = 0.0, np.inf
    while pending and spent < allowance:
        fixed, start, discrepancies = pending.pop()
        held = np.bincount(blocks_from(fixed).members, minlength=len(node.demand))
        demand = np.maximum(node.demand - held, 0)
        if not demand[: node.size].any():
            context.offer(node.solution(fixed))
            return fixed
        relaxation = Relaxation(context, root.pricer, demand, start)
        master = relaxation.master
        while not _is_decided(relaxation, context.best.cutoff - 1 - len(fixed)):
            spent += (seconds := relaxation.improve())
            yield seconds
        if relaxation.offer_rounded(fixed):
            return fixed
        blocks_left = context.best.cutoff - 1 - len(fixed)
        if master.estimate > blocks_left + 10 * master.tolerance or not master.usage.any():
            allowance = min(allowance, 2 * spent)
            continue
        deepest = max(deepest, fixed, key=len)
        choices = _choices(relaxation, noise, discrepancies + 1)
        start = master.warm_start()
        for rank in reversed(range(len(choices))):
            pending.append(Fixing([*fixed, *choices[rank]], start, discrepancies - rank))
    return deepest


def _is_decided(relaxation: Relaxation, blocks_left: int) -> bool:
    """Whether column generation has done enough to tell if the demand fits in that many blocks."""
    master, best = relaxation.master, relaxation.context.best
    meets_bound = master.value <= blocks_left - (best.cutoff - 1 - best.bound) + 1e-6
    if meets_bound and relaxation.pricer.is_knapsack:
        rounds = p.KNAPSACK_DIVE_ROUNDS  # its dives are long, and each round brings many columns
    elif master.value <= blocks_left + 1e-6 or master.estimate - blocks_left > master.gap + 1e-6:
        rounds = p.DIVE_ROUNDS
    else:
        rounds = p.MOST_DIVE_ROUNDS
    return relaxation.converged or relaxation.rounds >= rounds


def _choices(relaxation: Relaxation, noise: float, count: int) -> list[list[Ints]]:
    """Up to `count` alternatives, best first, each a list of blocks to fix."""
    master, random = relaxation.master, relaxation.context.random
    usage = master.usage
    score = np.minimum(usage, 1) * (1 + noise * random.random(len(usage)))
    integral = np.repeat(np.arange(len(usage)), (usage + 1 - p.INTEGRAL_USAGE).astype(np.int64))
    if len(integral):
        half = random.permutation(integral)[: (len(integral) + 1) // 2]
        return [[master.blocks.block(number).copy() for number in half]]
    ranked = np.argsort(-score, kind="stable")[: min(count, np.count_nonzero(usage))]
    return [[master.blocks.block(number).copy()] for number in ranked]

"""Solutions from the LP: fix the blocks that it uses most, and generate columns for the rest.

A failed step tries the next best block, a limited number of times on each path (limited
discrepancy; Sadykov et al., 2019). Fixed blocks only lower the demand, so later ones may overlap
them: uncrossing repairs that at the end.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import blocks_from
from solverpart.exact.branch_and_price.farley_bound import NAME
from solverpart.exact.branch_and_price.masters.master import Snapshot
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.model.arrays import Ints

_DISCREPANCIES = 2
_ROUNDS = 12  # of column generation after a step, unless it is in doubt
_KNAPSACK_ROUNDS = 2  # its dives are long, and each round brings many columns
_WHOLE = 0.98


class Step(NamedTuple):
    """Blocks to fix, where to start the LP from, and the alternatives that this path has left."""

    fixed: list[Ints]
    start: Snapshot
    discrepancies: int


def dive(root: Relaxation, fixed: list[Ints], noise: float) -> Generator[float, None, list[Ints]]:
    """Seek a solution below the cutoff that holds the fixed blocks.

    Returns the most blocks that could be fixed with the LP still below the cutoff.
    """
    context, node = root.context, root.node
    pending = [Step(fixed, root.master.snapshot(), _DISCREPANCIES)]
    deepest: list[Ints] = []
    spent, allowance = 0.0, np.inf
    while pending and spent < allowance:
        fixed, start, discrepancies = pending.pop()
        held = np.bincount(blocks_from(fixed).members, minlength=len(node.demand))
        demand = np.maximum(node.demand - held, 0)
        if not demand.any():
            context.best.offer(node.solution(fixed), NAME)
            return fixed
        relaxation = Relaxation(context, root.pricer, demand, start)
        master = relaxation.master
        while not _settled(relaxation, context.best.cutoff - 1 - len(fixed)):
            spent += (seconds := relaxation.improve())
            yield seconds
        if relaxation.offer_rounded(fixed):
            return fixed
        if _too_many(relaxation, context.best.cutoff - 1 - len(fixed)) or not master.usage.any():
            allowance = min(allowance, 2 * spent)
            continue
        deepest = max(deepest, fixed, key=len)
        choices = _choices(relaxation, noise, discrepancies + 1)
        start = master.snapshot()
        for rank in reversed(range(len(choices))):
            pending.append(Step([*fixed, *choices[rank]], start, discrepancies - rank))
    return deepest


def _too_many(relaxation: Relaxation, room: int) -> bool:
    master = relaxation.master
    return master.estimate > room + 10 * master.tolerance


def _settled(relaxation: Relaxation, room: int) -> bool:
    master, best = relaxation.master, relaxation.context.best
    allows_optimum = master.value <= room - (best.cutoff - 1 - best.bound) + 1e-6
    if allows_optimum and relaxation.pricer.is_knapsack and relaxation.rounds >= _KNAPSACK_ROUNDS:
        return True
    if master.value <= room + 1e-6:
        return relaxation.converged or relaxation.rounds >= _ROUNDS
    hopeless = master.estimate - room > 1e-6 + master.value - master.estimate
    return (
        relaxation.converged
        or relaxation.rounds >= 8 * _ROUNDS
        or hopeless
        and relaxation.rounds >= _ROUNDS
    )


def _choices(relaxation: Relaxation, noise: float, count: int) -> list[list[Ints]]:
    """The best few ways on, each a list of blocks to fix."""
    master = relaxation.master
    usage = master.usage
    merit = np.minimum(usage, 1) * (1 + noise * relaxation.context.random.random(len(usage)))
    ranked = np.argsort(-merit, kind="stable")[: min(count, np.count_nonzero(usage))]
    choices = [[master.blocks.block(number).copy()] for number in ranked]
    whole = np.repeat(np.arange(len(usage)), (usage + 1 - _WHOLE).astype(np.int64))
    if len(whole):
        half = relaxation.context.random.permutation(whole)[: (len(whole) + 1) // 2]
        return [[master.blocks.block(number).copy() for number in half]]
    return choices

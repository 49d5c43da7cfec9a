"""The fragment bound: a dual feasible solution of the set covering LP, without exact pricing.

A block falls into connected fragments, whose pins and weights add up. Give each element a dual
value, and each shape of fragment too, so that no fragment is worth more than its shape, and shapes
a and b together no more than shape a + b. That is a superadditive dual feasible function: no block
is worth more than the largest shape, and the total over that is Farley's bound. Enumerating the
fragments is all local, so it scales to circuits on which branch and price cannot price.

Fragments that share a wide net are too many to list, so such nets connect only in later rounds.
"""

import math
from collections.abc import Iterator

import numpy as np

from solverpart.bounds.fragments import parameters as p
from solverpart.bounds.fragments.dual_lp import DualLP
from solverpart.bounds.fragments.listing import list_fragments, new_search
from solverpart.bounds.fragments.row_pool import NO_SUMS, RowPool, is_full, new_pool
from solverpart.bounds.fragments.shapes import BlockLimits, limits_of
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Work

NAME = "fragments"
_SECONDS_PER_WORK = 4e-9


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Raise the bound in rounds, until every net connects or the next round is out of reach."""
    if "max-pins" not in instance.features:
        return
    skipped: BlockLimits | None = None
    for widest in _widths(instance):
        limits = limits_of(instance, widest)
        seconds = yield from _forecast(limits, budget)
        if skipped and seconds > p.SURE_SHARE * _reach(budget):
            yield from _round(skipped, budget, best)
        if seconds > _reach(budget):
            return
        skipped = limits
    if skipped:
        yield from _round(skipped, budget, best)


def _reach(budget: Budget) -> float:
    return budget.remaining if budget.workers > 1 else p.REACH_SECONDS


def _widths(instance: Instance) -> Iterator[int]:
    widths, widest = np.diff(instance.graph.net_start), p.FIRST_WIDEST
    yield widest
    while (widths > widest).any():
        widest = max(int(p.WIDEST_GROWTH * widest), int(widths[widths > widest].min()))
        yield widest


def _pin_limits(limits: BlockLimits, nets: int) -> range:
    """Pin limits that rise to the block's, each by about that many nets."""
    weights = limits.graph.net_weight
    stride = nets * max(int(np.median(weights)) if len(weights) else 1, limits.max_pins // 100, 1)
    return range(limits.max_pins % stride, limits.max_pins + 1, stride)


def _forecast(limits: BlockLimits, budget: Budget) -> Work[float]:
    """Estimate the time of a round, from how the enumeration grows with the pins."""
    pin_limits, seconds, unused = _pin_limits(limits, 1), 0.0, new_pool(NO_SUMS, 0, capacity=1)
    for done, most in enumerate(pin_limits, 1):
        before, seconds = seconds, 0.0
        for spent in _enumerate(limits, most + 1, most, unused, budget):  # so no row is added
            yield spent
            if (seconds := seconds + spent) > p.LONGEST_TRIAL:
                return math.inf
        if before > p.TELLING_SECONDS:
            growth = float(np.clip(seconds / before, *p.GROWTH))
            return p.OVERHEAD * seconds * growth ** (len(pin_limits) - done)
    return seconds


def _round(limits: BlockLimits, budget: Budget, best: Incumbent) -> Steps:
    """List the fragments, solve the LP and report its bound.

    Few pins come first, so that the duals are near their final values before the pool is pruned.
    """
    lp, listed = DualLP(limits), -1
    for most in _pin_limits(limits, 2):
        for spent in _enumerate(limits, listed + 1, most, lp.pool, budget):
            yield spent
            if is_full(lp.pool):
                yield from lp.prune()
        listed = most
    yield from lp.optimise(p.FINAL_STEPS)
    best.prove(lp.bound(), NAME)


def _enumerate(limits: BlockLimits, fewest: int, most: int, pool: RowPool, budget: Budget) -> Steps:
    search, is_complete = new_search(limits), False
    while not is_complete:
        is_complete = list_fragments(limits, fewest, most, search, pool, p.SLICE_WORK, budget.flag)
        yield int(search.status.work) * _SECONDS_PER_WORK

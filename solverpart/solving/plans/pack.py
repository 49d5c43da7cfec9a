"""Which methods `auto` runs on a pack, and their shares of the time."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from solverpart.bounds import spreading
from solverpart.bounds.fragments import bound as fragments
from solverpart.exact.branch_and_price import method as columns
from solverpart.exact.compact.cpsat import method as cpsat
from solverpart.heuristics import improving
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.papers.tree_search.method import number_steps
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Subsolver
from solverpart.solving import repacking

_LARGE = 1500  # elements: from here on a proof is unlikely, and solutions get most of the time
_SLOW_PRICING = 400  # elements: from here on the fragments may beat exact pricing to a bound
_SMALL = 60  # elements: with nets, CP-SAT proves little beyond
_MOST_CPSAT_TERMS = 200_000
POOL = 50


class Shares(NamedTuple):
    """CP-SAT is slow to load and to yield, so it starts once each unit share has had `wait`."""

    heuristics: float
    bound: float
    solutions: float
    cpsat: float
    wait: float = 2.0


CIRCUIT_SHARES = Shares(heuristics=0.3, bound=1.3, solutions=1.0, cpsat=0.0)


def plan(instance: Instance, budget: Budget, best: Incumbent, r0: bool) -> Iterator[Subsolver]:
    shares = _shares(instance)
    yield Subsolver("number-partitioning", number_steps(instance, budget, best), 4.0)
    pool: deque[Ints] = deque(maxlen=POOL)
    streams = budget.workers if instance.size > _LARGE else max(1, budget.workers - 2)
    if shares.cpsat and cpsat.model_size(instance, best) < _MOST_CPSAT_TERMS:
        yield Subsolver("cpsat", cpsat.steps(instance, budget, best), shares.cpsat, shares.wait)
    for stream in range(streams if r0 else 0):
        yield Subsolver(
            "packing", improving.steps(instance, budget, best, stream, pool), shares.heuristics
        )
    bound, solutions = columns.strands(instance, budget, best, pool)
    yield Subsolver("branch-and-price", bound, shares.bound)
    yield Subsolver("diving", solutions, shares.solutions)
    if instance.size > _LARGE and "max-nets" in instance.features:
        yield Subsolver("spreading", spreading.steps(instance, budget, best), 0.15)
    if instance.size > _SLOW_PRICING:
        share = 2.0 if instance.size > _LARGE else 0.4
        yield Subsolver("fragments", fragments.steps(instance, budget, best), share, delay=1)
    if instance.size > _LARGE and r0:
        yield Subsolver("lns", repacking.steps(instance, budget, best), 0.15, delay=3)


def _shares(instance: Instance) -> Shares:
    if instance.features == {"apart"}:
        return Shares(heuristics=1.0, bound=1.5, solutions=0.3, cpsat=1.0, wait=0.0)
    if instance.size > _LARGE and instance.net_count:
        return Shares(heuristics=1.0, bound=0.05, solutions=0.05, cpsat=0.0)
    if not instance.net_count:
        return Shares(heuristics=0.3, bound=1.0, solutions=1.0, cpsat=0.1, wait=10.0)
    return CIRCUIT_SHARES._replace(cpsat=0.1 * (instance.size <= _SMALL))

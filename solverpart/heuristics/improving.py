"""The endless search for better solutions: block elimination for a pack, evolution for a split.

It is cut short and regrouped by deterministic time, and never by a clock.
"""

from collections.abc import Mapping
from contextlib import closing

from solverpart.heuristics import parameters as p
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.memetic import MemeticSearch, suitable_operators
from solverpart.heuristics.outcome import Pool
from solverpart.heuristics.packing.packer import Packer, suitable_repairs
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


def steps(
    instance: Instance, budget: Budget, best: Incumbent, stream: int = 0, pool: Pool | None = None
) -> Steps:
    """One subsolver's search. Those with different random `stream`s may run at once.

    `pool` gets packs of which most blocks are valid.
    """
    if best.solution is None and (instance.k is None or instance.size <= p.HUGE):
        best.offer(greedy_assignment(instance, budget), "greedy")
    gathered, shares = 0.0, suitable_shares(instance)
    with closing(_search(instance, budget, best, shares, stream + 1, pool)) as search:
        for seconds in search:
            gathered += seconds
            if budget.expired:
                return
            if gathered >= p.BATCH_SECONDS:
                yield gathered
                gathered = 0.0


def improve(
    instance: Instance, budget: Budget, best: Incumbent, shares: Mapping[str, float], seconds: float
) -> None:
    """Search for about that long, with these operators at these shares of the time."""
    with closing(_search(instance, budget, best, shares, 0, None)) as search:
        for spent in search:
            seconds -= spent
            if seconds <= 0 or budget.expired:
                return


def suitable_shares(instance: Instance) -> dict[str, float]:
    return suitable_repairs(instance) if instance.k is None else suitable_operators(instance)


def _search(
    instance: Instance,
    budget: Budget,
    best: Incumbent,
    shares: Mapping[str, float],
    stream: int,
    pool: Pool | None,
) -> Steps:
    generator = budget.generator(stream)
    if instance.k is None:
        return Packer(instance, budget, best, generator, pool).search(shares)
    return MemeticSearch(instance, budget, best, generator).evolve(shares)

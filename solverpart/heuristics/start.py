"""R0: the short run of heuristics that precedes an exact method."""

from solverpart.heuristics import parameters as p
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.improving import improve, suitable_shares
from solverpart.heuristics.memetic import MemeticSearch
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import run_steps


def find_start(instance: Instance, budget: Budget, best: Incumbent) -> None:
    """Offer solutions for a deterministic time that depends on the size alone, so it repeats.

    A huge split gets one run of multilevel FM instead, unless it has a solution and many blocks.
    """
    if instance.k is not None and instance.size > p.HUGE:
        if best.solution is None or instance.k <= p.MANY_BLOCKS:
            search = MemeticSearch(instance, budget, best, budget.generator())
            run_steps(search.first_split(), budget)
        return
    best.offer(greedy_assignment(instance, budget), "greedy")
    if instance.size > p.TINY and not best.settled:
        seconds = min(instance.size * p.R0_SECONDS_PER_ELEMENT, p.R0_ELEMENT_SECONDS)
        seconds += len(instance.graph.members) * p.R0_SECONDS_PER_CONNECTION
        shares = suitable_shares(instance)
        shares.pop("mtkahypar", None)  # one call would take longer than all of R0
        improve(instance, budget, best, shares, seconds)

"""R0: the short run of heuristics that precedes an exact method."""

from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.improving import small_steps
from solverpart.heuristics.pacing import spend
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent

_TINY = 12  # elements: any exact method settles these before the annealer has loaded


def find_start(instance: Instance, budget: Budget, best: Incumbent) -> None:
    """It spends a count of steps that depends on the size alone, so it always repeats."""
    best.offer(greedy_assignment(instance, budget), "greedy")
    if instance.size > _TINY and not best.settled:
        seconds = min(instance.size * 4e-4, 0.15) + len(instance.graph.members) * 1e-6
        spend(small_steps(instance, budget, best, stream=0), seconds, budget)

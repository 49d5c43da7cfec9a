"""`annealing`: the searches for packs and splits, with annealing as their only local search."""

from solverpart.heuristics import parameters as p
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.improving import improve
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    best.offer(greedy_assignment(instance, budget), "greedy")
    shares = {"annealing": 1} | ({"annealing-crossover": 1} if instance.k else {})
    seconds = 0.01 + min(instance.size**2 * 1e-4, instance.size**0.5 * p.ANNEALING_SECONDS)
    improve(instance, budget, best, shares, seconds)

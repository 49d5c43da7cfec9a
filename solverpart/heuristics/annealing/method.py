"""`annealing`: the searches for packs and splits, with annealing as their only local search."""

from solverpart.heuristics import parameters as p
from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.memetic import MemeticSearch
from solverpart.heuristics.pacing import spend
from solverpart.heuristics.packing.packer import Packer
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    generator = budget.generator()
    best.offer(greedy_assignment(instance, budget), "greedy")
    if instance.k is None:
        steps = Packer(instance, budget, best, generator).search({"annealing": 1})
    else:
        steps = MemeticSearch(instance, budget, best, generator).evolve(p.ANNEALING_SHARES)
    size = instance.size
    spend(steps, 0.01 + min(size * size * 1e-4, size**0.5 * p.ANNEALING_SECONDS), budget)

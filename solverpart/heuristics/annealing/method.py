"""`annealing`: the searches of the annealer alone, for a time that grows with the circuit."""

from solverpart.heuristics.greedy import greedy_assignment
from solverpart.heuristics.memetic import Splitter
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
        splitter = Splitter(instance, budget, best, generator)
        steps = splitter.evolve(splitter.annealing_operators())
    size = instance.size
    spend(steps, 0.01 + min(size * size * 1e-4, size**0.5 * 0.05), budget)

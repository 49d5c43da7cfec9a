"""V-cycles that anneal on each level."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solverpart.heuristics.annealing.annealer import anneal, goal_of, measure
from solverpart.heuristics.annealing.schedules import Heat
from solverpart.heuristics.annealing.state import Goal
from solverpart.heuristics.coarsening.contraction import finest_level
from solverpart.heuristics.coarsening.hierarchy import Coarsener, Hierarchy
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work


class Cycles:
    """They honour every limit. A start for a pack numbers its blocks without a gap."""

    def __init__(self, instance: Instance, budget: Budget, generator: np.random.Generator) -> None:
        self.instance, self.generator, self._flag = instance, generator, budget.flag
        self.finest = finest_level(instance)
        self._coarsener = Coarsener(self.finest, "max-nets" in instance.features, generator)
        self._goal = goal_of(instance, instance.k or 1)

    def measure(self, assignment: Ints) -> Work[Outcome]:
        """As it is, but with the fixed elements in their blocks."""
        goal = self._goal_of(self._count_of(assignment))
        return measure(self.finest, goal, _with_fixed(self.finest, assignment))

    def polish(self, start: Ints, heat: Heat) -> Work[Outcome]:
        """Anneal on the circuit itself."""
        return self._anneal(self._count_of(start), heat, self.finest, start)

    def refine(self, start: Ints, heat: Heat, others: Sequence[Ints] = ()) -> Work[Outcome]:
        """A V-cycle from `start`, in which its differences from the `others` move as wholes."""
        block_count = self._count_of(start)
        hierarchy = yield from self._hierarchy(block_count, [start, *others])
        refine = partial(self._anneal, block_count, heat)
        outcome = yield from refine(hierarchy.levels[-1], hierarchy.on_coarsest(start))
        return (yield from hierarchy.uncoarsen(outcome, refine))

    def create(self, block_count: int, heat: Heat) -> Work[Outcome]:
        """A new solution, from a random one on the coarsest level."""
        hierarchy = yield from self._hierarchy(block_count, [])
        coarsest = hierarchy.levels[-1]
        start = self.generator.permutation(len(coarsest.fixed)) % block_count
        # A random state would mislead the choice of a temperature.
        quenched = yield from self._anneal(block_count, replace(heat, sweeps=5), coarsest, start)
        acceptance = max(0.25, heat.acceptance)
        hot = replace(heat, acceptance=acceptance, cooling=0.15, sweeps=heat.sweeps * 2)
        outcome = yield from self._anneal(block_count, hot, coarsest, quenched.assignment)
        return (yield from hierarchy.uncoarsen(outcome, partial(self._anneal, block_count, heat)))

    def _count_of(self, start: Ints) -> int:
        return self.instance.k or int(start.max()) + 1

    def _hierarchy(self, block_count: int, solutions: Sequence[Ints]) -> Work[Hierarchy]:
        per_block = self.generator.integers(*((2, 9) if self.instance.k is None else (3, 24)))
        fewest = (block_count + 2) * int(per_block)
        return self._coarsener.hierarchy(fewest, solutions)

    def _anneal(self, block_count: int, heat: Heat, level: Level, start: Ints) -> Work[Outcome]:
        goal = self._goal_of(block_count)
        return anneal(level, goal, _with_fixed(level, start), heat, self.generator, self._flag)

    def _goal_of(self, block_count: int) -> Goal:
        if len(self._goal.most) != block_count:
            self._goal = goal_of(self.instance, block_count)
        return self._goal


def _with_fixed(level: Level, assignment: Ints) -> Ints:
    return np.where(level.fixed >= 0, level.fixed, assignment)

"""Block elimination: dissolve light blocks of a valid pack, and repair the rest by local search."""

from functools import cached_property

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.outcome import Outcome, Pool
from solverpart.heuristics.packing.ejection.search import insert_by_ejection
from solverpart.heuristics.packing.regions import lightest_first
from solverpart.heuristics.packing.tabu_search import repair_by_tabu
from solverpart.model.arrays import Ints, ints, renumbered
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work


class Eliminator:
    """Its results may not be valid. `effort` scales the work, and is usually 1.

    `pool` gets the invalid assignments that annealing passes through.
    """

    def __init__(
        self, instance: Instance, budget: Budget, generator: np.random.Generator, pool: Pool
    ) -> None:
        self._instance, self._budget, self._generator = instance, budget, generator
        self._pool = pool
        self._nearest: Outcome | None = None  # the least invalid state at the last count tried
        self._sweep_factor = min(instance.size / 100, 1, (p.LARGE / instance.size) ** 0.5)

    @cached_property
    def _annealer(self) -> MultilevelAnnealer:
        return MultilevelAnnealer(self._instance, self._budget, self._generator)

    def eliminate(self, repair: str, solution: Ints, fewer: int, effort: float) -> Work[Ints]:
        """Try for a pack with so many `fewer` blocks, by "ejection", "tabu" or "annealing"."""
        instance, generator = self._instance, self._generator
        rank = np.argsort(lightest_first(instance, solution, generator))
        partial = ints(np.maximum(rank - fewer, -1)[solution])  # -1 in the dissolved blocks
        block_count = int(partial.max()) + 1
        seconds = p.REPAIR_SECONDS * effort * min(instance.size / 50, 1)
        if repair == "ejection":
            found = yield from insert_by_ejection(
                instance, partial, seconds, self._budget, generator
            )
            return np.where(found < 0, block_count + np.cumsum(found < 0) - 1, found)
        if repair == "tabu":
            start = np.where(
                partial < 0, generator.integers(block_count, size=len(partial)), partial
            )
            return (yield from repair_by_tabu(instance, start, seconds, self._budget, generator))
        merged_into = generator.integers(block_count, size=len(rank))
        start = np.where(partial < 0, merged_into[solution], partial)
        return (yield from self._anneal(start, effort))

    def from_scratch(self, block_count: int, effort: float) -> Work[Ints]:
        outcome = yield from self._annealer.from_scratch(block_count, self._scaled(p.COLD, effort))
        return (yield from self._iterate(outcome, effort)).assignment

    def repair(self, start: Ints, effort: float) -> Work[Ints]:
        """Anneal any assignment, with no more blocks than it has."""
        outcome = yield from self._annealer.polish(renumbered(start), self._scaled(p.COLD, effort))
        return (yield from self._iterate(outcome, effort)).assignment

    def _anneal(self, start: Ints, effort: float) -> Work[Ints]:
        """Anneal from the start or from scratch; if that fails, cross with the nearest miss."""
        block_count, annealer, draw = int(start.max()) + 1, self._annealer, self._generator.random()
        cold, nearest = self._scaled(p.COLD, effort), self._nearest
        if nearest and nearest.assignment.max() + 1 != block_count:
            nearest = None
        if effort < 1 or draw < p.VCYCLE_CHANCE:
            outcome = yield from annealer.vcycle(start, cold)
        elif draw < p.VCYCLE_CHANCE + p.SCRATCH_CHANCE:
            outcome = yield from annealer.from_scratch(block_count, cold)
        elif self._instance.size > p.LARGE:
            outcome = yield from annealer.vcycle(start, self._scaled(p.WARM, effort / 100))
        else:
            outcome = yield from annealer.polish(start, self._scaled(p.WARM, effort))
        outcome = yield from self._iterate(outcome, effort)
        if nearest and outcome.excess:
            better, worse = sorted([outcome, nearest], key=lambda one: one.excess)
            child = yield from annealer.vcycle(better.assignment, cold, [worse.assignment])
            child = yield from self._iterate(child, effort)
            outcome = min(child, better, key=lambda one: one.excess)
        self._nearest = outcome
        return outcome.assignment

    def _iterate(self, outcome: Outcome, effort: float) -> Work[Outcome]:
        """Run V-cycles until two in a row bring the excess no lower. Returns the least."""
        least, failures, cold = outcome, 0, self._scaled(p.COLD, effort)
        while least.excess and failures < 2:
            self._pool.append(outcome.assignment)
            outcome = yield from self._annealer.vcycle(outcome.assignment, cold)
            failures = 0 if outcome.excess < least.excess else failures + 1
            least = min(outcome, least, key=lambda one: one.excess)
        return least

    def _scaled(self, schedule: p.Schedule, effort: float) -> p.Schedule:
        return schedule._replace(sweeps=max(schedule.sweeps * effort * self._sweep_factor, 10))

"""Block elimination: dissolve light blocks of a valid pack, and repair the rest by local search."""

import heapq
from functools import cached_property
from types import ModuleType

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.coarsening.level import finest_level
from solverpart.heuristics.outcome import Outcome, Pool
from solverpart.heuristics.packing import tabu_search
from solverpart.heuristics.packing.ejection import bins, net_sets
from solverpart.heuristics.packing.regions import lightest_first
from solverpart.model.arrays import Ints, ints, renumbered
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_SECONDS_PER_CALL = 3e-4
_WORK_PER_SLICE = 10_000_000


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
        if repair == "ejection":
            engine = net_sets if "max-nets" in instance.features else bins
            found = yield from self._search(engine, partial, effort)
            return np.where(found < 0, block_count + np.cumsum(found < 0) - 1, found)
        if repair == "tabu":
            scattered = generator.integers(block_count, size=len(partial))
            start = np.where(partial < 0, scattered, partial)
            return (yield from self._search(tabu_search, start, effort))
        if repair == "swaps":
            schedule = self._scaled(p.PACK_SWAPS, effort)
            outcome = yield from self._annealer.polish(self._filled(partial), schedule)
            return outcome.assignment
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

    def _filled(self, partial: Ints) -> Ints:
        """Put each element that has no block, the heaviest first, into the lightest block."""
        tables, start = self._instance.tables(1), partial.copy()
        shares = (tables.weights / np.maximum(tables.max_weight[0], 1)).sum(axis=1)
        loads = np.bincount(partial + 1, shares)[1:]
        blocks = sorted(zip(loads.tolist(), range(len(loads)), strict=True))
        for element in sorted(np.flatnonzero(partial < 0), key=lambda v: -shares[v]):
            load, start[element] = blocks[0]
            heapq.heapreplace(blocks, (load + shares[element], blocks[0][1]))
        return start

    def _search(self, engine: ModuleType, start: Ints, effort: float) -> Work[Ints]:
        """Run a tabu or ejection search in slices. Returns its last state, with -1 if left out."""
        instance, budget = self._instance, self._budget
        level, state = finest_level(instance), engine.new_state(instance, start, self._generator)
        seconds = p.REPAIR_SECONDS * effort * min(instance.size / 50, 1)
        work_left, is_valid = int(seconds / engine.SECONDS_PER_WORK) + 1, False
        while work_left > 0 and not is_valid and not budget.expired:
            state.total.work = 0
            is_valid = engine.run(level, state, min(work_left, _WORK_PER_SLICE), budget.flag)
            work_left -= int(state.total.work)
            yield _SECONDS_PER_CALL + float(state.total.work) * engine.SECONDS_PER_WORK
        return ints(state.block_of)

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

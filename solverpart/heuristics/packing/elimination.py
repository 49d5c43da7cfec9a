"""Ways to take blocks out of a valid pack. Each ends in an assignment that may not be valid."""

from collections import deque
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from solverpart.heuristics.annealing.schedules import COLD, WARM, Heat
from solverpart.heuristics.annealing.vcycles import Cycles
from solverpart.heuristics.outcome import Outcome
from solverpart.heuristics.packing.ejection.search import filled
from solverpart.heuristics.packing.tabu.repairing import repaired
from solverpart.model.arrays import Ints, ints, renumbered, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

Way = Literal["annealing", "tabu", "ejection"]
Pool = deque[Ints]

_SECONDS = 0.1  # for a tabu search or an ejection of effort 1
_SWEEPS_AT_MOST = 1500  # elements: larger circuits get fewer sweeps


class Attempts:
    """`effort` scales the work; 1 is usual. The annealer puts each state it ends in into `pool`."""

    def __init__(
        self, instance: Instance, budget: Budget, generator: np.random.Generator, pool: Pool
    ) -> None:
        self._instance, self._budget, self._generator, self._pool = (
            instance,
            budget,
            generator,
            pool,
        )
        self._nearest: Outcome | None = None  # the least invalid state at the last count tried
        size = instance.size
        self._length = min(size / 100, 1, (_SWEEPS_AT_MOST / size) ** 0.5)

    @cached_property
    def _cycles(self) -> Cycles:
        return Cycles(self._instance, self._budget, self._generator)

    def shrunk(self, way: Way, solution: Ints, fewer: int, effort: float) -> Work[Ints]:
        partial = self._without_light_blocks(solution, fewer)
        block_count, generator = int(partial.max()) + 1, self._generator
        seconds = _SECONDS * effort * min(self._instance.size / 50, 1)
        if way == "ejection":
            state = yield from filled(self._instance, partial, seconds, self._budget, generator)
            return np.where(state < 0, block_count + np.cumsum(state < 0) - 1, state)
        if way == "tabu":
            start = np.where(
                partial < 0, generator.integers(block_count, size=len(partial)), partial
            )
            return (yield from repaired(self._instance, start, seconds, self._budget, generator))
        hosts = generator.integers(block_count, size=int(solution.max()) + 1)
        return (yield from self._annealed(np.where(partial < 0, hosts[solution], partial), effort))

    def created(self, block_count: int, effort: float) -> Work[Ints]:
        """From nothing."""
        outcome = yield from self._cycles.create(block_count, self._scaled(COLD, effort))
        return (yield from self._walk(outcome, effort)).assignment

    def mended(self, start: Ints, effort: float) -> Work[Ints]:
        """From any assignment, with no more blocks than it has."""
        outcome = yield from self._cycles.polish(renumbered(start), self._scaled(COLD, effort))
        return (yield from self._walk(outcome, effort)).assignment

    def _annealed(self, start: Ints, effort: float) -> Work[Ints]:
        """From the start or from nothing, or as an offspring of the nearest miss."""
        block_count, cycles, draw = int(start.max()) + 1, self._cycles, self._generator.random()
        cold, nearest = self._scaled(COLD, effort), self._nearest
        if nearest and nearest.assignment.max() + 1 != block_count:
            nearest = None
        if effort < 1 or draw < 0.35:
            outcome = yield from cycles.refine(start, cold)
        elif draw < 0.6:
            outcome = yield from cycles.create(block_count, cold)
        elif self._instance.size > _SWEEPS_AT_MOST:
            outcome = yield from cycles.refine(start, self._scaled(WARM, effort / 100))
        else:
            outcome = yield from cycles.polish(start, self._scaled(WARM, effort))
        outcome = yield from self._walk(outcome, effort)
        if nearest and outcome.excess:
            leader, other = sorted([outcome, nearest], key=lambda one: one.excess)
            child = yield from cycles.refine(leader.assignment, cold, [other.assignment])
            outcome = min(
                (yield from self._walk(child, effort)), leader, key=lambda one: one.excess
            )
        self._nearest = outcome
        return outcome.assignment

    def _walk(self, outcome: Outcome, effort: float) -> Work[Outcome]:
        """V-cycle after V-cycle, until two bring the excess no lower. Returns the least."""
        least, failures = outcome, 0
        while least.excess and failures < 2:
            self._pool.append(outcome.assignment)
            outcome = yield from self._cycles.refine(outcome.assignment, self._scaled(COLD, effort))
            failures = 0 if outcome.excess < least.excess else failures + 1
            least = min(outcome, least, key=lambda one: one.excess)
        return least

    def _scaled(self, heat: Heat, effort: float) -> Heat:
        return replace(heat, sweeps=max(heat.sweeps * effort * self._length, 10))

    def _without_light_blocks(self, solution: Ints, fewer: int) -> Ints:
        """Their elements get -1, and the others' blocks run from 0 without a gap."""
        order = lightest_first(self._instance, solution, self._generator)
        return ints(np.maximum(np.argsort(order) - fewer, -1)[solution])


def lightest_first(instance: Instance, solution: Ints, generator: np.random.Generator) -> Ints:
    """The blocks, which run from 0 without a gap, in a noisy order."""
    weights, count = instance.tables(1).weights, int(solution.max()) + 1
    shares = sums_by(solution, weights, count) / np.maximum(weights.sum(axis=0), 1)
    return np.argsort((shares.sum(axis=1) + 1e-12) * generator.uniform(1, 1.5, count))

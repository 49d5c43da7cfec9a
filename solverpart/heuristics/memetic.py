"""The search for a split with a lower objective: a population, and operators that take turns."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from solverpart.heuristics.annealing import schedules as heats
from solverpart.heuristics.annealing.vcycles import Cycles
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.heuristics.fm.pairs import improved_pairs
from solverpart.heuristics.fm.recursive_bisection import divided, priced
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.heuristics.outcome import Outcome
from solverpart.heuristics.population import Population
from solverpart.model.arrays import Ints
from solverpart.model.constraints.weight import MaxWeight
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, Work, next_due

_BEYOND_BISECTOR = {"max-nets", "max-pins", "apart", "allowed", "objective max-pins"}
_SMALL = 1500  # elements: up to here, annealing from scratch competes with bisection
_PATIENCE = 150  # offspring without a new leader, before a population starts afresh


@dataclass(eq=False)
class Operator(Task):
    """`breed` gives None if it can no longer work. `method` is credited with its solutions."""

    method: str
    breed: Callable[[], Work[Outcome | None]]


class Splitter:
    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        best: Incumbent,
        generator: np.random.Generator,
        pool: deque[Ints] | None = None,
    ) -> None:
        assert instance.k is not None
        self._instance, self._budget, self._best, self._k = instance, budget, best, instance.k
        self._generator, self._cycles = generator, Cycles(instance, budget, generator)
        self._population, self._pool = Population(instance.graph, generator), pool
        self._constrained = bool(instance.features & _BEYOND_BISECTOR)

    def annealing_operators(self) -> list[Operator]:
        return [
            Operator("annealing", 0.5, "annealing", self._annealed),
            Operator("annealing-crossover", 0.5, "annealing", self._recombined),
        ]

    def all_operators(self, partitioner: Partitioner | None) -> list[Operator]:
        small = self._instance.size <= _SMALL
        by_annealing = 4 if self._constrained else 1
        annealed = Operator(
            "annealing", (0.2 if small else 0.02) * by_annealing, "annealing", self._annealed
        )
        if self._k == 2:
            tables, level = self._instance.tables(2), self._cycles.finest
            bisector = Bisector(
                priced(level, self._instance.objective),
                tables.min_weight,
                tables.max_weight,
                self._generator,
                self._budget.flag,
            )
            operators = [
                Operator("fm", 0.35, "bisection", lambda: self._bisected(bisector, 0)),
                Operator("fm-crossover", 0.35, "bisection", lambda: self._rebisected(bisector)),
                Operator("fm-guided", 0.2, "bisection", lambda: self._bisected(bisector, 4)),
                Operator(
                    "annealing-crossover", 0.07 * by_annealing**2, "annealing", self._recombined
                ),
            ]
        else:
            operators = [
                # With many blocks this takes long, so the best so far is refined first.
                Operator("recursive", 0.1, "bisection", self._divided, spent=1e-3 * (self._k > 32)),
                Operator(
                    "annealing-crossover",
                    0.2 * by_annealing if small or self._constrained else 0.06,
                    "annealing",
                    self._recombined,
                ),
                Operator("pairs", 0.1 if small else 0.5, "bisection", self._paired),
            ]
        if not small:
            annealed.spent = len(self._instance.graph.members) * 2e-6
        if partitioner and not small:
            share, head_start = (0.1, partitioner.seconds) if self._k == 2 else (0.3, 0.01)
            operators.append(
                Operator(
                    "mtkahypar",
                    share,
                    "multilevel",
                    lambda: self._partitioned(partitioner),
                    spent=head_start,
                )
            )
        allows = self._budget.roster.allows
        return [one for one in [*operators, annealed] if allows(f"evolution/{one.name}")]

    def evolve(self, operators: list[Operator]) -> Steps:
        """Without end. What others put in `best` joins the population."""
        best, population = self._best, self._population
        if best.hint is not None:
            outcome = yield from self._settled(best.hint % self._k)
            self._admit(outcome, "annealing")
        known, started, improved = None, 0, 0
        for number in count():
            if (solution := best.solution) is not known and solution is not None:
                population.admit((yield from self._cycles.measure(solution)))
            if not operators:
                return
            operator = next_due(operators)
            known, offspring = solution, (yield from operator.charged(operator.breed()))
            if offspring is None:
                operators.remove(operator)
            elif self._admit(offspring, operator.method):
                improved = number
            if number - improved > _PATIENCE + improved - started:
                if best.solution is not None:
                    leader = population.members[0].assignment
                    offspring = yield from self._cycles.refine(
                        best.solution, self._heat(), [leader]
                    )
                    best.offer(offspring.assignment, "annealing")
                population.clear()
                started = improved = number

    def _admit(self, outcome: Outcome, name: str) -> bool:
        leads = self._population.admit(outcome)
        if self._pool is not None:
            self._pool.extend(self._population.choose(1))
        if leads and (not outcome.excess or self._best.solution is None):
            self._best.offer(outcome.assignment, name)
        return leads

    def _heat(self) -> heats.Heat:
        return heats.for_split(self._instance, self._generator)

    def _parents(self, most: int) -> list[Ints]:
        return self._population.choose(int(self._generator.integers(1, most + 1)))

    def _settled(self, assignment: Ints) -> Work[Outcome]:
        """Measured, and repaired if it breaks a limit."""
        outcome = yield from self._cycles.measure(assignment)
        if outcome.excess or self._instance.objective == "max-pins":
            outcome = yield from self._cycles.polish(outcome.assignment, heats.REPAIR)
        if outcome.excess:
            outcome = yield from self._cycles.refine(outcome.assignment, self._heat())
        return outcome

    def _annealed(self) -> Work[Outcome]:
        return self._cycles.create(self._k, self._heat())

    def _recombined(self) -> Work[Outcome]:
        if not (parents := self._parents(3)):
            return self._annealed()
        return self._cycles.refine(parents[0], self._heat(), parents[1:])

    def _bisected(self, bisector: Bisector, most_guides: int) -> Work[Outcome]:
        outcome = yield from bisector.create(self._parents(most_guides) if most_guides else [])
        return (yield from self._settled(outcome.assignment))

    def _rebisected(self, bisector: Bisector) -> Work[Outcome]:
        parents = self._population.choose(int(self._generator.integers(2, 5)))
        outcome = (
            yield from bisector.refine(parents[0], parents[1:]) if parents else bisector.create()
        )
        return (yield from self._settled(outcome.assignment))

    def _divided(self) -> Work[Outcome]:
        assignment = yield from divided(
            self._instance,
            self._cycles.finest,
            np.arange(self._k),
            self._generator,
            self._budget.flag,
        )
        outcome = yield from self._settled(assignment)
        self._admit(outcome, "bisection")
        return (yield from self._cycles.refine(outcome.assignment, self._heat()))

    def _paired(self) -> Work[Outcome]:
        """Mostly on the leader, as its gains add up. Looser caps at first let full blocks trade."""
        if not (parents := self._parents(2)):
            return (yield from self._divided())
        instance, generator, flag = self._instance, self._generator, self._budget.flag
        if generator.random() < 0.6:
            parents = [self._population.members[0].assignment]
        stages = [instance]
        if generator.random() < 0.3:
            looser = instance.max_weight + instance.max_weight // 100
            stages.insert(0, instance.having(MaxWeight(looser)))
        assignment = parents[0]
        for stage in stages:
            assignment = yield from improved_pairs(
                stage, self._cycles.finest, assignment, parents[1:], generator, flag
            )
            outcome = yield from self._settled(assignment)
            assignment = outcome.assignment
        return outcome

    def _partitioned(self, partitioner: Partitioner) -> Work[Outcome | None]:
        """A call that cannot end in time is wasted; but one worker may not look at the clock."""
        if self._budget.workers > 1 and self._budget.remaining < 1.5 * partitioner.seconds:
            return None
        assignment = yield from partitioner.partition(self._k, self._generator)
        return None if assignment is None else (yield from self._settled(assignment))

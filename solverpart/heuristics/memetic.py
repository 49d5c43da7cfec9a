"""A memetic algorithm for splits, after KaHyPar-E (Andre, Schlag and Schulz).

Crossover is a V-cycle that merges nothing across any parent's cut. Unlike there, the operators
share the time in fixed proportions, and the annealer repairs whatever breaks a limit.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.heuristics.fm.pairs import refine_pairs
from solverpart.heuristics.fm.recursive_bisection import bisect_recursively, with_cut_costs
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.heuristics.outcome import Outcome
from solverpart.heuristics.population import Population
from solverpart.model.arrays import Ints
from solverpart.model.constraints.weight import MaxWeight
from solverpart.model.instance import DIRECTED_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, Work, next_due

_UNKNOWN_TO_FM = {
    "max-nets",
    "max-pins",
    "apart",
    "allowed",
    "objective max-pins",
    *DIRECTED_LIMITS,
}


@dataclass(eq=False)
class Operator(Task):
    found_by: str
    breed: Callable[[], Work[Outcome | None]]  # None once it can no longer work


class MemeticSearch:
    def __init__(
        self, instance: Instance, budget: Budget, best: Incumbent, generator: np.random.Generator
    ) -> None:
        assert instance.k is not None
        self._instance, self._budget, self._best, self._k = instance, budget, best, instance.k
        self._generator, self._annealer = generator, MultilevelAnnealer(instance, budget, generator)
        self._population = Population(instance.graph, generator)

    def evolve(
        self, shares: Mapping[str, p.Shares] | None = None, partitioner: Partitioner | None = None
    ) -> Steps:
        """Breed without end, by default with all operators. Each incumbent joins the population."""
        best, population = self._best, self._population
        shares = shares or (p.BISECTION_SHARES if self._k == 2 else p.MULTIWAY_SHARES)
        operators = list(self._operators(shares, partitioner))
        if best.hint is not None:
            self._admit((yield from self._repaired(best.hint % self._k)), "annealing")
        known, restarted, improved = None, 0, 0
        for generation in count():
            if (solution := best.solution) is not known and solution is not None:
                population.admit((yield from self._annealer.measure(solution)))
            if not operators:
                return
            operator = next_due(operators)
            known, offspring = solution, (yield from operator.charged(operator.breed()))
            if offspring is None:
                operators.remove(operator)
            elif self._admit(offspring, operator.found_by):
                improved = generation
            if generation - improved > p.RESTART_AFTER + improved - restarted:
                yield from self._restart()
                restarted = improved = generation

    def first_split(self) -> Steps:
        """Offer one split by multilevel FM."""
        outcome = yield from self._fm() if self._k == 2 else self._recursive()
        self._admit(outcome, "bisection")

    def _operators(
        self, shares: Mapping[str, p.Shares], partitioner: Partitioner | None
    ) -> Iterator[Operator]:
        instance, is_large = self._instance, self._instance.size > p.LARGE
        known: dict[str, tuple[str, Callable[[], Work[Outcome | None]]]] = {
            "annealing": ("annealing", self._annealing),
            "annealing-crossover": ("annealing", self._annealing_crossover),
            "fm": ("bisection", self._fm),
            "fm-crossover": ("bisection", self._fm_crossover),
            "recursive": ("bisection", self._recursive),
            "pairs": ("bisection", self._pairs),
        }
        delays = {}
        if is_large and shares is not p.ANNEALING_SHARES:
            delays["annealing"] = len(instance.graph.members) * p.ANNEALING_DELAY_PER_CONNECTION
        is_slow = instance.size > p.HUGE or self._k > p.MANY_BLOCKS
        if is_slow and self._best.solution is not None:  # refine the incumbent first
            delays["fm"] = delays["recursive"] = p.SCRATCH_DELAY
        if partitioner:
            known["mtkahypar"] = "multilevel", partial(self._mtkahypar, partitioner)
            delays["mtkahypar"] = partitioner.seconds if self._k == 2 else p.MTKAHYPAR_DELAY
        for name, row in shares.items():
            share = row.large if is_large else row.small
            if instance.features & _UNKNOWN_TO_FM:
                share *= row.boost
            if share and name in known and self._budget.roster.allows(f"evolution/{name}"):
                yield Operator(name, share, *known[name], spent=delays.get(name, 0.0))

    def _restart(self) -> Steps:
        """Cross the best member with the incumbent, and empty the population."""
        if (solution := self._best.solution) is not None:
            offspring = yield from self._vcycle(solution, self._population.members[0].assignment)
            self._best.offer(offspring.assignment, "annealing")
        self._population.clear()

    def _admit(self, outcome: Outcome, found_by: str) -> bool:
        """Put an offspring in the population, and say whether it is the best there."""
        is_best = self._population.admit(outcome)
        if is_best and (not outcome.excess or self._best.solution is None):
            self._best.offer(outcome.assignment, found_by)
        return is_best

    def _parents(self, operator: str, fewest: int = 1) -> list[Ints]:
        wanted = self._generator.integers(fewest, p.MOST_PARENTS[operator] + 1)
        return self._population.select(int(wanted))

    def _vcycle(self, start: Ints, *others: Ints) -> Work[Outcome]:
        return self._annealer.vcycle(start, self._annealer.random_schedule(), others)

    def _repaired(self, assignment: Ints) -> Work[Outcome]:
        """Measure it, and anneal it if it breaks a limit or FM had the wrong objective."""
        outcome = yield from self._annealer.measure(self._annealer.ordered(assignment))
        if outcome.excess or self._instance.objective == "max-pins":
            outcome = yield from self._annealer.polish(outcome.assignment, p.REPAIR)
        if outcome.excess:
            outcome = yield from self._vcycle(outcome.assignment)
        return outcome

    @cached_property
    def _bisector(self) -> Bisector:
        level = with_cut_costs(self._annealer.finest, self._instance.objective)
        tables = self._instance.tables(2)
        return Bisector(level, tables.min_weight, tables.max_weight, self._generator, self._budget)

    # The operators, which `parameters.PARTS` describes.

    def _annealing(self) -> Work[Outcome]:
        return self._annealer.from_scratch(self._k, self._annealer.random_schedule())

    def _annealing_crossover(self) -> Work[Outcome]:
        parents = self._parents("annealing-crossover")
        return self._vcycle(*parents) if parents else self._annealing()

    def _fm(self) -> Work[Outcome]:
        outcome = yield from self._bisector.from_scratch()
        return (yield from self._repaired(outcome.assignment))

    def _fm_crossover(self) -> Work[Outcome]:
        if not (parents := self._parents("fm-crossover", fewest=2)):
            return (yield from self._fm())
        outcome = yield from self._bisector.vcycle(parents[0], parents[1:])
        return (yield from self._repaired(outcome.assignment))

    def _recursive(self) -> Work[Outcome]:
        assignment = yield from bisect_recursively(
            self._instance, self._annealer.finest, np.arange(self._k), self._generator, self._budget
        )
        outcome = yield from self._repaired(assignment)
        self._admit(outcome, "bisection")
        return (yield from self._vcycle(outcome.assignment))

    def _pairs(self) -> Work[Outcome]:
        if not (parents := self._parents("pairs")):
            return (yield from self._recursive())
        instance, generator = self._instance, self._generator
        if generator.random() < p.PAIRS_ON_BEST:
            parents = [self._population.members[0].assignment]
        stages = [instance]
        if generator.random() < p.PAIRS_LOOSENED:
            looser = instance.max_weight + instance.max_weight // 100
            stages.insert(0, instance.having(MaxWeight(looser)))
        assignment = parents[0]
        for stage in stages:
            assignment = yield from refine_pairs(
                stage, self._annealer.finest, assignment, parents[1:], generator, self._budget
            )
            outcome = yield from self._repaired(assignment)
            assignment = outcome.assignment
        return outcome

    def _mtkahypar(self, partitioner: Partitioner) -> Work[Outcome | None]:
        # A call that cannot end in time is wasted; but one worker may not look at the clock.
        if self._budget.workers > 1 and self._budget.remaining < 1.5 * partitioner.seconds:
            return None
        assignment = yield from partitioner.partition(self._k, self._generator)
        return None if assignment is None else (yield from self._repaired(assignment))

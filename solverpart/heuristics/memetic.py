"""A memetic algorithm for splits, after KaHyPar-E (Andre, Schlag and Schulz).

Crossover is a V-cycle that merges nothing across any parent's cut. Unlike there, the operators
share the time in fixed proportions, and the annealer repairs whatever breaks a limit.
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.heuristics.fm.recursive_bisection import bisect_recursively, with_cut_costs
from solverpart.heuristics.mtkahypar.partitioner import Partitioner
from solverpart.heuristics.outcome import Outcome
from solverpart.heuristics.population import Population
from solverpart.model.arrays import Ints
from solverpart.model.instance import DIRECTED_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, Work, next_due

_UNKNOWN_TO_FM = DIRECTED_LIMITS | {
    "max-nets",
    "max-pins",
    "apart",
    "allowed",
    "objective max-pins",
}


def suitable_operators(instance: Instance) -> dict[str, float]:
    """The operators for this split, with their shares of the time."""
    table = p.BISECTION_SHARES if instance.k == 2 else p.MULTIWAY_SHARES
    needs_repair = instance.features & _UNKNOWN_TO_FM
    has_small_blocks = instance.size / (k := instance.k or 1) <= p.SMALL_BLOCK and k >= p.SWAPS_FROM
    return ({"swaps": p.SWAPS_SHARE} if has_small_blocks else {}) | {
        name: share * (row.boost if needs_repair else 1)
        for name, row in table.items()
        if (share := row.large if instance.size > p.LARGE else row.small)
    }


class MemeticSearch:
    def __init__(
        self, instance: Instance, budget: Budget, best: Incumbent, generator: np.random.Generator
    ) -> None:
        assert instance.k is not None
        self._instance, self._budget, self._best, self._k = instance, budget, best, instance.k
        self._generator, self._annealer = generator, MultilevelAnnealer(instance, budget, generator)
        self._population = Population(instance.graph, generator)
        self._swap_runs = 0

    def evolve(self, shares: Mapping[str, float]) -> Steps:
        """Breed without end, by the operators so named. Each incumbent joins the population."""
        best, population = self._best, self._population
        breeders: dict[str, tuple[Callable[[], Work[Outcome | None]], str]] = {
            "annealing": (self._annealing, "annealing"),
            "annealing-crossover": (self._annealing_crossover, "annealing"),
            "swaps": (self._swaps, "annealing"),
            "fm": (self._fm, "bisection"),
            "fm-crossover": (self._fm_crossover, "bisection"),
            "recursive": (self._recursive, "bisection"),
            "mtkahypar": (self._mtkahypar, "multilevel"),
        }
        operators = [
            Task(name, share, spent=share * self._delay(name))
            for name, share in shares.items()
            if self._budget.roster.allows(f"evolution/{name}")
        ]
        if best.hint is not None:
            self._admit((yield from self._repaired(best.hint % self._k)), "annealing")
        known, generation, improved = None, 0, 0
        while operators:
            if (solution := best.solution) is not known and solution is not None:
                population.admit((yield from self._annealer.measure(solution)))
            known, operator, generation = solution, next_due(operators), generation + 1
            breed, found_by = breeders[operator.name]
            if (offspring := (yield from operator.charged(breed()))) is None:
                operators.remove(operator)
            elif self._admit(offspring, found_by):
                improved = generation
            if generation > p.RESTART_AFTER + 2 * improved:
                population.clear()
                generation = improved = 0

    def first_split(self) -> Steps:
        """Offer one split by multilevel FM. In a bisection, first polish the incumbent."""
        if self._k == 2 and (solution := self._best.solution) is not None:
            self._best.offer((yield from self._bisector.polish(solution)).assignment, "bisection")
        outcome = yield from self._fm() if self._k == 2 else self._recursive()
        self._admit(outcome, "bisection")

    def _delay(self, operator: str) -> float:
        """Where a new split takes long, the incumbent is refined first."""
        is_slow = self._instance.size > p.HUGE or self._k > p.MANY_BLOCKS
        waits = (
            is_slow
            and self._best.solution is not None
            and operator not in (*p.MOST_PARENTS, "swaps")
        )
        return p.SCRATCH_DELAY if waits else 0.0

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

    def _swaps(self) -> Work[Outcome]:
        if (start := self._best.solution) is None:
            return self._annealing()
        self._swap_runs += 1
        schedule = p.SPLIT_SWAPS._replace(sweeps=p.SPLIT_SWAPS.sweeps * self._swap_runs**2)
        return self._annealer.polish(start, schedule)

    def _fm(self, *parents: Ints) -> Work[Outcome]:
        outcome = yield from self._bisector.vcycle(*parents)
        return (yield from self._repaired(outcome.assignment))

    def _fm_crossover(self) -> Work[Outcome]:
        return self._fm(*self._parents("fm-crossover", fewest=2))

    def _recursive(self) -> Work[Outcome]:
        assignment = yield from bisect_recursively(
            self._instance, self._annealer.finest, np.arange(self._k), self._generator, self._budget
        )
        outcome = yield from self._repaired(assignment)
        self._admit(outcome, "bisection")
        return (yield from self._vcycle(outcome.assignment))

    def _mtkahypar(self) -> Work[Outcome | None]:
        """None once the operator can no longer work."""
        partitioner = Partitioner(self._instance, self._budget, threads=1)
        # A call that cannot end in time is wasted; but one worker may not look at the clock.
        if self._budget.workers > 1 and self._budget.remaining < 1.5 * partitioner.seconds:
            return None
        assignment = yield from partitioner.partition(self._k, self._generator)
        return None if assignment is None else (yield from self._repaired(assignment))

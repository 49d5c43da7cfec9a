"""Multilevel simulated annealing: V-cycles that anneal on each level, under the kernels' limits."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.annealer import anneal, formulate, measure
from solverpart.heuristics.annealing.state import Formulation
from solverpart.heuristics.coarsening.hierarchy import Coarsener, Hierarchy
from solverpart.heuristics.coarsening.level import Level, finest_level, with_fixed
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Ints
from solverpart.model.instance import DIRECTED_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work


class MultilevelAnnealer:
    """A start may break any limit. That of a pack numbers its blocks without a gap."""

    def __init__(self, instance: Instance, budget: Budget, generator: np.random.Generator) -> None:
        self._instance, self._generator, self._flag = instance, generator, budget.flag
        self.finest = finest_level(instance)
        keep_inner = "max-nets" in instance.features
        self._coarsener = Coarsener(self.finest, keep_inner, generator, budget.flag)
        others = instance.relaxed_to(instance.features - {"acyclic"})
        self._may_reorder = others.interchangeable and "fix" not in instance.features

    def random_schedule(self) -> p.Schedule:
        """Draw a schedule for a split. A larger circuit starts colder, as it gets fewer sweeps."""
        instance, generator = self._instance, self._generator
        sweeps = float(np.clip(p.SPLIT_PROPOSALS / instance.size, *p.SPLIT_SWEEPS))
        is_limited = instance.features & {
            "max-nets",
            "max-pins",
            "objective max-pins",
            *DIRECTED_LIMITS,
        }
        if is_limited and generator.integers(2):
            acceptance = generator.uniform(*p.LIMITED_ACCEPTANCE)
            return (p.COLD if generator.integers(2) else p.WARM)._replace(
                sweeps=3 * sweeps, acceptance=acceptance, penalty_range=p.LIMITED_PENALTY_RANGE
            )
        return p.Schedule(sweeps, acceptance=sweeps / 1000 * np.exp(generator.uniform(-2, 0.5)))

    def ordered(self, assignment: Ints) -> Ints:
        """The blocks in an order that suits `acyclic`, if no other limit tells them apart."""
        return self._instance.ordered(assignment) if self._may_reorder else assignment

    def measure(self, assignment: Ints) -> Work[Outcome]:
        """Count the excess and the cost, once the fixed elements are in their blocks."""
        return measure(self.finest, self._form_for(assignment), with_fixed(self.finest, assignment))

    def polish(self, start: Ints, schedule: p.Schedule) -> Work[Outcome]:
        """Anneal on the finest level alone."""
        return self._anneal(self._form_for(start), schedule, self.finest, self.ordered(start))

    def vcycle(
        self, start: Ints, schedule: p.Schedule, others: Sequence[Ints] = ()
    ) -> Work[Outcome]:
        """Run a V-cycle from `start`, in which its differences from the `others` move as wholes."""
        form, start = self._form_for(start), self.ordered(start)
        hierarchy = yield from self._hierarchy(len(form.most), [start, *others])
        refine = partial(self._anneal, form, schedule)
        outcome = yield from refine(hierarchy.levels[-1], hierarchy.on_coarsest(start))
        return (yield from hierarchy.uncoarsen(outcome, refine))

    def from_scratch(self, block_count: int, schedule: p.Schedule) -> Work[Outcome]:
        """Run a V-cycle from a random assignment of the coarsest level."""
        hierarchy = yield from self._hierarchy(block_count, [])
        coarsest, form = hierarchy.levels[-1], formulate(self._instance, block_count)
        start = self._generator.permutation(len(coarsest.fixed)) % block_count
        # A random state would mislead the choice of a temperature.
        quench = schedule._replace(sweeps=p.QUENCH_SWEEPS)
        hot = schedule._replace(
            sweeps=2 * schedule.sweeps,
            acceptance=max(p.SCRATCH_ACCEPTANCE, schedule.acceptance),
            cooling=p.SCRATCH_COOLING,
        )
        outcome = yield from self._anneal(form, quench, coarsest, start)
        outcome = yield from self._anneal(form, hot, coarsest, outcome.assignment)
        return (yield from hierarchy.uncoarsen(outcome, partial(self._anneal, form, schedule)))

    def _form_for(self, start: Ints) -> Formulation:
        return formulate(self._instance, self._instance.k or int(start.max()) + 1)

    def _hierarchy(self, block_count: int, solutions: Sequence[Ints]) -> Work[Hierarchy]:
        per_block = self._generator.integers(*p.CLUSTERS_PER_BLOCK[self._instance.kind])
        return self._coarsener.hierarchy((block_count + 2) * int(per_block), solutions)

    def _anneal(
        self, form: Formulation, schedule: p.Schedule, level: Level, start: Ints
    ) -> Work[Outcome]:
        return anneal(level, form, with_fixed(level, start), schedule, self._generator, self._flag)

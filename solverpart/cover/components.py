"""A cover as independent components, each solved with an incumbent of its own."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.instance import CoverInstance, evaluate_cover, submatrix, with_slack
from solverpart.cover.reductions import reduce_matrix, unreduced
from solverpart.model.arrays import Ints, ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent

_NO_EXACT_COVER = "no choice of structures holds each element exactly once"


class Component(NamedTuple):
    """A part of the matrix. `places` tells where its solution's entries belong in the whole's."""

    instance: CoverInstance
    places: Ints
    budget: Budget
    best: Incumbent


class Decomposition:
    """The `components`, smallest first. Their solutions and bounds add up to those of the whole.

    Packages tie all columns together, so an instance with packages stays one component, as it is.
    """

    def __init__(
        self, instance: CoverInstance, budget: Budget, best: Incumbent, reduce: bool
    ) -> None:
        self._best, self._length = best, instance.width + len(instance.packages.cost)
        self._taken, self._paid = ints([]), 0
        self.components: list[Component] = []
        if instance.packaged:
            self._add(instance, np.arange(self._length), budget, is_eager=True)
        else:
            matrix = with_slack(instance) if instance.mode == "disjoint" else instance
            reduced = reduce_matrix(matrix) if reduce else unreduced(matrix)
            if reduced is None:
                best.refute("presolve", _NO_EXACT_COVER)
                return
            self._taken, self._paid = reduced.taken, int(matrix.cost[reduced.taken].sum())
            large = p.EAGER_SHARE * sum(len(columns) for _, columns in reduced.components)
            for rows, columns in reduced.components:
                self._add(submatrix(matrix, rows, columns), columns, budget, len(columns) >= large)
        if (solution := best.solution) is not None:  # it may use columns that the reductions took
            start = np.append(solution, instance.coverage(solution) == 0)
            by = best.found_by or "start"
            for component in self.components:
                component.best.offer(start[component.places], by)
        self.report()

    def report(self) -> None:
        """Pass the sum of the components' solutions and bounds on to the whole."""
        best, parts = self._best, [component.best for component in self.components]
        for part in parts:
            if part.infeasible:
                best.refute(part.bound_by, _NO_EXACT_COVER)
                return
        largest = parts[-1] if parts else None
        whole = np.zeros(self._length, dtype=np.int64)
        whole[self._taken[self._taken < self._length]] = 1
        for _, places, _, part in self.components:
            if (solution := part.solution) is None:
                break
            real = places < self._length  # the others are slacks
            whole[places[real]] = solution[real]
        else:
            best.offer(whole, largest and largest.found_by or "presolve")
        bound = self._paid + sum(part.bound for part in parts)
        best.prove(bound, largest.bound_by if largest and largest.bound else "presolve")

    def _add(self, instance: CoverInstance, places: Ints, budget: Budget, is_eager: bool) -> None:
        own = budget.portion()
        best = Incumbent(partial(evaluate_cover, instance), instance.ceiling, own)
        best.statistics = self._best.statistics
        if is_eager:
            best.observers.append(lambda is_solution: self.report())
        self.components.append(Component(instance, places, own, best))

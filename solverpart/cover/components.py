"""A cover as independent pieces, each with its own incumbent."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solverpart.cover.instance import CoverInstance, evaluate_cover, submatrix, with_slack
from solverpart.cover.reductions import Reduced, reduce_matrix, unreduced
from solverpart.model.arrays import Ints, ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent

# A piece that is at least this share of the whole passes on each improvement at once.
_EAGER_SHARE = 0.05
_NO_EXACT_COVER = "no choice of structures holds each element exactly once"


class Piece(Incumbent):
    """`places` tells where each entry of its solution belongs in one of the whole."""

    def __init__(
        self, instance: CoverInstance, places: Ints, budget: Budget, changed: Callable[[], None]
    ) -> None:
        self.instance, self.places, self.budget = instance, places, budget.portion()
        self._changed = changed
        super().__init__(partial(evaluate_cover, instance), instance.ceiling, self.budget)

    def offer(self, solution: Ints, by: str) -> bool:
        if kept := super().offer(solution, by):
            self._changed()
        return kept

    def prove(self, bound: int, by: str, reason: str | None = None) -> None:
        if bound > self.bound:
            super().prove(bound, by, reason)
            self._changed()


class Pieces:
    """The pieces, smallest first. Their solutions and bounds add up to those of the whole.

    Packages tie all columns together, so an instance with packages stays one piece, as it is.
    """

    def __init__(
        self, instance: CoverInstance, budget: Budget, best: Incumbent, reduce: bool
    ) -> None:
        self._best, self._length = best, instance.width + len(instance.packages.cost)
        self._taken, self._paid = ints([]), 0
        self.pieces: list[Piece] = []
        if instance.packaged:
            self.pieces.append(Piece(instance, np.arange(self._length), budget, self.publish))
        else:
            matrix = with_slack(instance) if instance.mode == "disjoint" else instance
            reduced = reduce_matrix(matrix) if reduce else unreduced(matrix)
            if reduced is None:
                best.refute("presolve", _NO_EXACT_COVER)
                return
            self._add_pieces(matrix, reduced, budget)
        self._hand_down(instance)
        self.publish()

    def publish(self) -> None:
        best, states = self._best, [piece.snapshot() for piece in self.pieces]
        for piece in self.pieces:
            if piece.infeasible:
                best.refute(piece.bound_by, _NO_EXACT_COVER)
                return
        chief = self.pieces[-1] if self.pieces else None
        whole = np.zeros(self._length, dtype=np.int64)
        whole[self._taken[self._taken < self._length]] = 1
        for piece, (solution, _, _) in zip(self.pieces, states, strict=True):
            if solution is None:
                break
            real = piece.places < self._length  # the others leave an element uncovered
            whole[piece.places[real]] = solution[real]
        else:
            best.offer(whole, chief and chief.found_by or "presolve")
        bound = self._paid + sum(bound for _, _, bound in states)
        best.prove(bound, chief.bound_by if chief and chief.bound else "presolve")

    def _add_pieces(self, matrix: CoverInstance, reduced: Reduced, budget: Budget) -> None:
        self._taken, components = reduced
        self._paid = int(matrix.cost[self._taken].sum())
        total = sum(len(columns) for _, columns in components)
        for rows, columns in components:
            changed = self.publish if len(columns) >= _EAGER_SHARE * total else lambda: None
            self.pieces.append(Piece(submatrix(matrix, rows, columns), columns, budget, changed))

    def _hand_down(self, instance: CoverInstance) -> None:
        """A piece starts from the whole's solution, unless the reductions took its columns."""
        solution, by = self._best.solution, self._best.found_by or "start"
        if solution is not None:
            with_left_out = np.concatenate([solution, instance.coverage(solution) == 0])
            for piece in self.pieces:
                piece.offer(with_left_out[piece.places], by)
        for piece in self.pieces:
            piece.statistics = self._best.statistics

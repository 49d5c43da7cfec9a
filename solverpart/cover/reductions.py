"""Presolve for a matrix in cover or exact mode (Garfinkel and Nemhauser, 1972).

It takes essential columns, drops dominated rows and columns, and finds the independent components.
Its effort is limited, and tiny components are solved on the spot.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import UNLIMITED, Ints, ints, members_of, nets_of


class Reduced(NamedTuple):
    """The `taken` columns, with a best solution of each component (rows, columns), are optimal."""

    taken: Ints
    components: list[tuple[Ints, Ints]]


def unreduced(instance: CoverInstance) -> Reduced:
    return Reduced(ints([]), [(np.arange(instance.size), np.arange(instance.width))])


def reduce_matrix(instance: CoverInstance) -> Reduced | None:
    """Reduce until nothing changes. Returns None if there is no solution."""
    if len(instance.matrix.members) > p.REDUCIBLE_ENTRIES:
        return unreduced(instance)
    matrix, before = _Matrix(instance), None
    while before != (before := (len(matrix.columns_of), len(matrix.rows_of))):
        if not matrix.take_essential_columns():
            return None
        if matrix.effort < 0:
            break
        matrix.drop_dominated_columns()
        matrix.drop_dominated_rows()
    components = []
    for rows, columns in matrix.components():
        if len(rows) > p.TINY_ROWS or len(columns) > p.TINY_COLUMNS:
            components.append((ints(sorted(rows)), ints(sorted(columns))))
        elif not matrix.take_best_of(rows):
            return None
    return Reduced(ints(matrix.taken), sorted(components, key=lambda pair: len(pair[1])))


class _Matrix:
    def __init__(self, instance: CoverInstance) -> None:
        matrix = instance.matrix
        self.rows_of = {c: set(members_of(matrix, c).tolist()) for c in range(instance.width)}
        self.columns_of = {row: set(nets_of(matrix, row).tolist()) for row in range(instance.size)}
        self.cost: list[int] = instance.cost.tolist()
        self.taken: list[int] = []
        self._exact, self.effort = instance.mode == "exact", p.REDUCTION_WORK

    def take_essential_columns(self) -> bool:
        """Take those that alone hold some row. Returns False if a row is left with none."""
        waiting = [row for row, columns in self.columns_of.items() if len(columns) < 2]
        while waiting:
            columns = self.columns_of.get(waiting.pop())
            if columns is None or len(columns) > 1:
                continue
            if not columns:
                return False
            self.taken.append(column := min(columns))
            for row in self._drop_column(column):
                for overlapping in self.columns_of[row].copy() if self._exact else ():
                    waiting += self._drop_column(overlapping)
                self._drop_row(row)
        return True

    def drop_dominated_columns(self) -> None:
        """Drop a column if one other holds its rows as cheaply, or one for each row is cheaper."""
        cost, alone = self.cost, {}
        for row, columns in self.columns_of.items():
            usable = (c for c in columns if not self._exact or len(self.rows_of[c]) == 1)
            alone[row] = min((cost[c] for c in usable), default=UNLIMITED)
        for column, rows in list(self.rows_of.items()):
            self.effort -= 2 * len(rows)
            one_by_one = sum(alone[row] for row in rows)
            if not rows or one_by_one < cost[column] or self._has_better(column):
                self._drop_column(column)

    def drop_dominated_rows(self) -> None:
        """Drop a row if it is held by every column of another row.

        In exact mode, the dropped row's other columns would hold it twice, so they go too.
        """
        for row in list(self.columns_of):
            columns = self.columns_of.get(row)
            if not columns or self.effort < 0:
                continue
            others = min((self.rows_of[column] for column in columns), key=len) - {row}
            self.effort -= len(others) + len(columns)
            for other in sorted(others):
                if columns <= self.columns_of[other]:
                    for column in self.columns_of[other] - columns if self._exact else ():
                        self._drop_column(column)
                    self._drop_row(other)

    def components(self) -> list[tuple[list[int], set[int]]]:
        found, seen = [], set()
        for first in self.columns_of:
            if first in seen:
                continue
            rows, columns = [first], set[int]()
            seen.add(first)
            for row in rows:
                for column in self.columns_of[row] - columns:
                    rows += (fresh := self.rows_of[column] - seen)
                    seen |= fresh
                columns |= self.columns_of[row]
            found.append((rows, columns))
        return found

    def take_best_of(self, rows: list[int]) -> bool:
        """Solve a tiny component by recursion on the rows that are left."""

        @cache
        def cheapest(left: frozenset[int]) -> tuple[int, tuple[int, ...]]:
            options = [(UNLIMITED if left else 0, tuple[int, ...]())]
            for column in self.columns_of[min(left)] if left else ():
                if not self._exact or self.rows_of[column] <= left:
                    cost, columns = cheapest(left - self.rows_of[column])
                    options.append((cost + self.cost[column], (*columns, column)))
            return min(options)

        cost, columns = cheapest(frozenset(rows))
        self.taken += columns
        return cost < UNLIMITED

    def _has_better(self, column: int) -> bool:
        if self.effort < 0:
            return False
        rows, cost = self.rows_of[column], self.cost[column]
        others = min((self.columns_of[row] for row in rows), key=len)
        self.effort -= len(others)
        return any(
            rows == self.rows_of[other] if self._exact else rows <= self.rows_of[other]
            for other in others
            if self.cost[other] <= cost and other != column
        )

    def _drop_column(self, column: int) -> set[int]:
        rows = self.rows_of.pop(column)
        for row in rows:
            self.columns_of[row].remove(column)
        return rows

    def _drop_row(self, row: int) -> None:
        for column in self.columns_of.pop(row):
            self.rows_of[column].remove(row)

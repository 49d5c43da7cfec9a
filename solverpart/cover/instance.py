"""A covering problem in integers, and its checker."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, Hypergraph, Ints, hypergraph, ints, row_numbers, sums_by

Mode = Literal["disjoint", "cover", "exact"]
MODES: tuple[Mode, ...] = ("disjoint", "cover", "exact")


class Packages(NamedTuple):
    """The ways to fill a package of independent parts, such as four gates.

    Filling f costs `cost[f]` and holds `counts[f, k]` columns of kind k. A column's `kind` is -1
    if it stands alone.
    """

    kind: Ints
    cost: Ints
    counts: Ints


_NO_PACKAGES = Packages(ints([]), ints([]), np.zeros((0, 0), dtype=np.int64))


@dataclass(frozen=True, eq=False)
class CoverInstance:
    """A set covering problem. `matrix` has the rows as elements, and the columns as nets.

    A solution is 0 or 1 for each column, followed by the number of packages of each filling.
    `weights` counts only in disjoint mode, and the costs only in the others. `structure`, if given,
    tells which columns are occurrences of the same thing.
    """

    names: tuple[str, ...]
    matrix: Hypergraph
    mode: Mode
    weights: Ints
    packages: Packages = _NO_PACKAGES
    structure: Ints | None = None

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def width(self) -> int:
        return len(self.cost)

    @property
    def cost(self) -> Ints:
        return self.matrix.net_weight

    @property
    def packaged(self) -> bool:
        return len(self.packages.cost) > 0

    @cached_property
    def column_sizes(self) -> Ints:
        return np.diff(self.matrix.net_start)

    @property
    def uncoverable(self) -> Ints:
        """The rows that no column holds."""
        return np.flatnonzero(np.diff(self.matrix.element_start) == 0)

    @cached_property
    def column_of_entry(self) -> Ints:
        return row_numbers(self.matrix.net_start)

    @cached_property
    def ceiling(self) -> int:
        """If there is a solution, there is one that costs no more."""
        if self.mode == "disjoint":
            return int(self.weights.sum())
        one_each = self.size * int(max(self.cost.max(initial=0), self.packages.cost.max(initial=0)))
        return one_each if self.packaged else min(one_each, int(self.cost.sum()))

    @cached_property
    def kind_sizes(self) -> Ints:
        """How many elements a column of each kind has."""
        kind = self.packages.kind
        sizes = np.zeros(self.packages.counts.shape[1], dtype=np.int64)
        sizes[kind[kind >= 0]] = self.column_sizes[kind >= 0]
        return sizes

    def column_sums(self, by_row: Ints) -> Ints:
        return sums_by(self.column_of_entry, by_row[self.matrix.members], self.width)

    def coverage(self, solution: Ints) -> Ints:
        """How many chosen columns hold each element."""
        held = self.matrix.members[solution[self.column_of_entry] > 0]
        return np.bincount(held, minlength=self.size)

    def kind_counts(self, solution: Ints) -> Ints:
        kinds = self.packages.kind[solution[: self.width] > 0]
        return np.bincount(kinds[kinds >= 0], minlength=self.packages.counts.shape[1])

    def choosing(self, columns: Ints) -> Ints:
        """The solution with these columns and no package."""
        solution = np.zeros(self.width + len(self.packages.cost), dtype=np.int64)
        solution[columns] = 1
        return solution


def evaluate_cover(instance: CoverInstance, solution: Ints) -> int | None:
    """The objective of a valid solution; None for anything else."""
    mode, packages = instance.mode, instance.packages
    chosen, bought = solution[: instance.width], solution[instance.width :]
    if len(chosen) != instance.width or len(bought) != len(packages.cost):
        return None
    if solution.min(initial=0) < 0 or chosen.max(initial=0) > 1:
        return None
    coverage = instance.coverage(solution)
    if (mode != "cover" and coverage.max() > 1) or (mode != "disjoint" and coverage.min() < 1):
        return None
    if instance.packaged:
        # Where elements may be covered twice, spare slots can hold second copies.
        spare = bought @ packages.counts - instance.kind_counts(solution)
        if spare.min() < 0 or (mode != "cover" and spare.any()):
            return None
    if mode == "disjoint":
        return int(instance.weights[coverage == 0].sum())
    return int(chosen @ instance.cost + bought @ packages.cost)


def matrix_of(size: int, columns: Ints, rows: Ints, cost: Ints) -> Hypergraph:
    """Build a matrix of `size` rows from the column and row of each entry."""
    return hypergraph(size, columns, rows, cost, np.zeros(len(cost), dtype=np.bool_))


def with_slack(instance: CoverInstance) -> CoverInstance:
    """Pose disjoint mode as exact mode: the columns cost nothing, and each row gets a slack."""
    rows = np.arange(instance.size)
    cost = np.concatenate([np.zeros_like(instance.cost), instance.weights])
    columns = np.append(instance.column_of_entry, instance.width + rows)
    matrix = matrix_of(instance.size, columns, np.append(instance.matrix.members, rows), cost)
    return replace(instance, matrix=matrix, mode="exact", structure=None)


def submatrix(instance: CoverInstance, rows: Ints, columns: Ints) -> CoverInstance:
    """Keep these rows and columns, both in rising order, in time linear in these columns."""
    start, sizes = instance.matrix.net_start, instance.column_sizes[columns]
    column = np.repeat(np.arange(len(columns)), sizes)
    skipped = start[columns] - (np.cumsum(sizes) - sizes)
    row = instance.matrix.members[np.arange(len(column)) + skipped[column]]
    number = np.searchsorted(rows, row)
    kept: Bools = rows[np.minimum(number, len(rows) - 1)] == row
    matrix = matrix_of(len(rows), column[kept], number[kept], instance.cost[columns])
    names = tuple(instance.names[row] for row in rows.tolist())
    return CoverInstance(names, matrix, instance.mode, instance.weights[rows])

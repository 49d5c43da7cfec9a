"""Rows that a model need not tell apart, such as all the inverters of a circuit.

An island is a set of rows whose columns each hold either all of it or a single row. Islands are
twins if their weights, and their columns' kinds and costs, are the same. A model can then count
how often each column is taken over all the twins, since any counts can be dealt out again.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Bools, Ints, ints, members_of


class Family(NamedTuple):
    """A row and its twins. `columns` has a line for each, with the columns of the whole first."""

    row: int
    columns: Ints

    def deal(self, counts: Ints, solution: Ints) -> None:
        """Give the twins, in turn, the columns that `counts` has for the first of them."""
        places = np.repeat(np.arange(self.columns.shape[1]), counts[self.columns[0]])
        solution[self.columns] = 0
        solution[self.columns[np.arange(len(places)) % len(self.columns), places]] = 1


def families_of(instance: CoverInstance, usable: Bools) -> list[Family]:
    """Without packages, the reductions have removed all islands, and each row stays alone."""
    matrix = instance.matrix
    entries = matrix.nets[usable[matrix.nets]].tolist()
    ends = np.concatenate(([0], np.cumsum(usable[matrix.nets])))[matrix.element_start].tolist()
    holders = [entries[low:high] for low, high in pairwise(ends)]
    if not instance.packaged:
        return [Family(row, ints([columns])) for row, columns in enumerate(holders)]
    sizes = np.diff(matrix.net_start)
    traits = np.column_stack([-sizes, instance.packages.kind, instance.cost]).tolist()
    holders = [sorted(columns, key=traits.__getitem__) for columns in holders]
    wide = [[column for column in columns if sizes[column] > 1] for columns in holders]

    def signature(row: int) -> tuple[int, ...]:
        return (int(instance.weights[row]), *(t for c in holders[row] for t in traits[c]))

    twins: dict[object, list[list[int]]] = {}
    for row, columns in enumerate(wide):
        rows = members_of(matrix, columns[0]).tolist() if columns else [row]
        if any(sizes[c] != len(rows) for c in columns) or any(wide[v] != columns for v in rows):
            twins[row] = [[row]]
        elif row == rows[0]:
            rows.sort(key=signature)
            twins.setdefault(tuple(map(signature, rows)), []).append(rows)
    return [
        Family(rows[0], ints([holders[row] for row in rows]))
        for islands in twins.values()
        for rows in zip(*islands, strict=True)
    ]

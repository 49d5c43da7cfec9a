"""Aggregation of symmetric rows, such as all the inverters of a circuit.

An island is a set of rows whose columns each hold either all of it or a single row. Islands are
twins if their weights, and their columns' kinds and costs, are the same. A model can then count
how often each column is taken over all the twins, since any counts can be distributed again.
"""

from typing import NamedTuple

import numpy as np

from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Bools, Ints, ints, members_of, nets_of


class Family(NamedTuple):
    """A row and its twins. `columns` has a line for each, with the columns of the whole first."""

    row: int
    columns: Ints

    def distribute(self, counts: Ints, solution: Ints) -> None:
        """Give the twins, in turn, the columns that `counts` has for the first of them."""
        places = np.repeat(np.arange(self.columns.shape[1]), counts[self.columns[0]])
        solution[self.columns] = 0
        solution[self.columns[np.arange(len(places)) % len(self.columns), places]] = 1


def families_of(instance: CoverInstance, usable: Bools) -> list[Family]:
    """Group the rows into families. Without packages, the reductions have left no islands."""
    matrix = instance.matrix
    holders = [(own := nets_of(matrix, row))[usable[own]].tolist() for row in range(instance.size)]
    if not instance.packaged:
        return [Family(row, ints([columns])) for row, columns in enumerate(holders)]
    sizes = instance.column_sizes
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

"""The hypergraph models of a sparse matrix, after Çatalyürek and Aykanat.

Under each, km1 is the number of words sent in a parallel product of the matrix and a vector, if
each entry of a vector lies with a block that needs it.
"""

from collections.abc import Sequence

import numpy as np

from solverpart.model.arrays import Ints, distinct, hypergraph, ints
from solverpart.model.errors import InputError
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Scaled

MATRIX_MODELS = ("row-net", "column-net", "fine-grain")


def matrix_netlist(
    rows: Ints, columns: Ints, row_names: Sequence[str], column_names: Sequence[str], model: str
) -> Netlist:
    """The netlist of the entries at these places, which count from 0. All weights are 1.

    In "row-net" each column is an element and each row a net, and in "column-net" the reverse. In
    "fine-grain" each entry is an element "i,j", row by row, on the nets "ri" and "cj". An entry
    that is listed twice counts once. Empty rows and columns stay, for `circuit_of` to report.
    """
    rows, columns = ints(rows), ints(columns)
    if model == "row-net":
        elements, nets, element_of, net_of = column_names, row_names, columns, rows
    elif model == "column-net":
        elements, nets, element_of, net_of = row_names, column_names, rows, columns
    elif model == "fine-grain":
        rows, columns = np.divmod(distinct(rows * len(column_names) + columns), len(column_names))
        places = zip(rows.tolist(), columns.tolist(), strict=True)
        elements = [f"{row_names[i]},{column_names[j]}" for i, j in places]
        nets = [*(f"r{name}" for name in row_names), *(f"c{name}" for name in column_names)]
        element_of = np.tile(np.arange(len(rows)), 2)
        net_of = np.concatenate([rows, len(row_names) + columns])
    else:
        raise InputError(f"unknown model {model!r}; the choices are: {', '.join(MATRIX_MODELS)}")
    graph = hypergraph(len(elements), net_of, element_of, np.ones(len(nets)), np.zeros(len(nets)))
    weights = {DEFAULT_RESOURCE: Scaled(np.ones(len(elements), dtype=np.int64))}
    return Netlist(tuple(elements), tuple(nets), graph, weights)

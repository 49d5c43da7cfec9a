"""The hypergraph models of a sparse matrix, after Çatalyürek and Aykanat.

Under each, km1 is the number of words sent in a parallel product of the matrix and a vector, if
each entry of a vector lies with a block that needs it.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from solverpart.model.arrays import Ints, distinct, hypergraph, ints
from solverpart.model.circuit import Circuit, Namer, circuit_of, scaled_weights
from solverpart.model.errors import InputError, counted, warn
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Scaled
from solverpart.model.vectors import in_order

if TYPE_CHECKING:
    import pandas as pd
    from scipy.sparse import coo_array, sparray, spmatrix

MATRIX_MODELS = ("row-net", "column-net", "fine-grain")


def from_matrix(
    matrix: "sparray | spmatrix | pd.DataFrame | ArrayLike",
    model: Literal["row-net", "column-net", "fine-grain", "graph"],
    *,
    weights: ArrayLike | Literal["nonzeros"] | None = None,
    net_weights: ArrayLike | None = None,
    decimals: int | None = None,
) -> Circuit:
    """A circuit from the nonzeros of a SciPy or NumPy matrix, or of a DataFrame.

    >>> import solverpart as sp
    >>> matrix = [[1, 2, 0], [0, 3, 4]]
    >>> dict(sp.from_matrix(matrix, "row-net").nets)
    {'0': ('0', '1'), '1': ('1', '2')}
    >>> sp.from_matrix(matrix, "fine-grain").nodes
    ((0, 0), (0, 1), (1, 1), (1, 2))

    In the "row-net" model each column is an element and each row a net, and in "column-net" the
    reverse. In "fine-grain" each nonzero is an element, and the rows and then the columns are the
    nets. In "graph" the matrix is square and its values weigh the edges; unless it is symmetric,
    each is an arc that its row drives. Names count from 0, or are the DataFrame's labels.

    `weights` has a number for each element, or a row with one for each resource, or is "nonzeros"
    to weigh it by its connections. `net_weights` has a number for each net. Both default to 1, and
    are exact unless rounded to so many `decimals`.
    """
    if model not in (*MATRIX_MODELS, "graph"):
        raise InputError(
            f"unknown model {model!r}; the choices are: {', '.join(MATRIX_MODELS)}, graph"
        )
    entries = _nonzeros(matrix)
    rows, columns = map(list, getattr(matrix, "axes", None) or map(range, entries.shape))
    row_names, column_names = list(map(str, rows)), list(map(str, columns))
    if len(set(row_names)) < len(rows) or len(set(column_names)) < len(columns):
        raise InputError("two rows or two columns have the same label")
    if model == "graph":
        if net_weights is not None:
            raise InputError("in a graph, the matrix's values are the net weights")
        if row_names != column_names:
            raise InputError("the matrix of a graph is square, with the same rows as columns")
        netlist, net_weights = _graph_netlist(entries, row_names)
    else:
        netlist = matrix_netlist(entries.row, entries.col, row_names, column_names, model)
    nodes: list[Hashable] = columns if model == "row-net" else rows
    if model == "fine-grain":
        nodes = [(rows[i], columns[j]) for i, j in zip(entries.row, entries.col, strict=True)]
    netlist = replace(netlist, nodes=dict(zip(netlist.elements, nodes, strict=True)))
    if len(netlist.nodes) < len(nodes):
        raise InputError("commas in the labels give two nonzeros the same name")
    if weights is not None:
        netlist = replace(netlist, weights=_element_weights(netlist, weights, decimals))
    if net_weights is not None:
        values, scale = _vector(net_weights, netlist.net_names, "net", decimals)
        netlist = replace(netlist, graph=netlist.graph._replace(net_weight=values), net_scale=scale)
    return circuit_of(netlist)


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


def _nonzeros(matrix: Any) -> "coo_array":
    """Row by row, each place once."""
    from scipy.sparse import coo_array, issparse

    try:
        values = matrix if issparse(matrix) else np.asarray(matrix)
        entries = coo_array(
            values if values.dtype.kind in "iufc" else values.astype(float), copy=True
        )
    except (TypeError, ValueError):
        kind = type(matrix).__name__
        raise InputError(f"expected a matrix of numbers, but this {kind} is none") from None
    if entries.ndim != 2:
        raise InputError(f"a matrix has two dimensions, not {entries.ndim}")
    if np.isnan(entries.data).any():
        raise InputError("the matrix has missing values; if they stand for 0, fill them in")
    entries.sum_duplicates()
    if zeros := int((entries.data == 0).sum()):
        warn(f"stored zeros are left out: {zeros} of {entries.nnz}")
    entries.eliminate_zeros()
    return entries


def _graph_netlist(entries: "coo_array", names: Sequence[str]) -> tuple[Netlist, ArrayLike]:
    """With a net for each edge or arc. Also returns their values."""
    is_symmetric = not (entries != entries.T).nnz
    if not is_symmetric:
        warn("the matrix is not symmetric, so each nonzero is an arc, and a net of its own")
    if loops := int((entries.row == entries.col).sum()):
        warn(f"the diagonal is left out, with {counted(loops, 'nonzero')}")
    kept = entries.row < entries.col if is_symmetric else entries.row != entries.col
    ends = ints([entries.row[kept], entries.col[kept]])
    nets = [f"{names[i]}-{names[j]}" for i, j in ends.T.tolist()]
    net_of = np.tile(np.arange(len(nets)), 2)
    netlist = matrix_netlist(net_of, ends.ravel(), list(map(Namer(), nets)), names, "row-net")
    if not is_symmetric:
        netlist = replace(netlist, graph=netlist.graph._replace(driver=ends[0]))
    return netlist, entries.data[kept]


def _element_weights(netlist: Netlist, weights: Any, decimals: int | None) -> Mapping[str, Scaled]:
    if isinstance(weights, str) and weights == "nonzeros":
        return {DEFAULT_RESOURCE: Scaled(np.diff(netlist.graph.element_start))}
    table = np.asarray(weights, dtype=object)
    columns: dict[Any, Any] = {DEFAULT_RESOURCE: weights}
    if hasattr(weights, "columns"):
        columns = dict(weights.items())
    elif table.ndim == 2:
        columns = {f"{DEFAULT_RESOURCE}{r}": column for r, column in enumerate(table.T, 1)}
    return {
        str(resource): _vector(column, netlist.elements, "element", decimals)
        for resource, column in columns.items()
    }


def _vector(values: Any, names: Sequence[str], kind: str, decimals: int | None) -> Scaled:
    listed = in_order(values, names)
    if listed is None or len(listed) != len(names):
        raise InputError(f"give a weight for each of the {counted(len(names), kind)}")
    return scaled_weights(listed, lambda at: f"the weight of {kind} {names[at]}", decimals)

"""Circuits from pandas tables, by the rules of a CSV file."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import pandas as pd

from solverpart.formats import delimited, sheets
from solverpart.formats.text import Source
from solverpart.model.circuit import Circuit, circuit_of, names_in
from solverpart.model.errors import InputError
from solverpart.model.quantities import whole

_NODE_ROLES = ("element", "elements", "source", "target")


def from_frame(frame: pd.DataFrame, *, decimals: int | None = None) -> Circuit:
    """A circuit from a table with a row for each connection, net, element or edge.

    >>> import pandas as pd, solverpart as sp
    >>> frame = pd.DataFrame({"net": ["x", "x", "y", "y"], "element": ["a", "b", "b", "c"]})
    >>> dict(sp.from_frame(frame).nets)
    {'x': ('a', 'b'), 'y': ('b', 'c')}

    The columns are those of a CSV file: `net` and `element`; `net` and `elements`, a list; or
    `source` and `target`; and perhaps `weight`, `net_weight`, `external` and `driver`. A named
    index counts as a column, and messages count the header as line 1. Weights are exact, or else
    rounded to so many `decimals`. For an incidence or adjacency matrix, call `from_matrix`.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, not a {type(frame).__name__}")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.convert_dtypes()  # else one missing cell turns the name 1 into 1.0
    header = list(map(str, frame.columns))
    roles = sheets.roles_of(list(map(delimited.heading, header)))
    if not roles.keys() & _NODE_ROLES:
        raise InputError(
            "the DataFrame needs a column element or elements, or source and target; "
            "for a matrix, call solverpart.from_matrix"
        )
    columns = [column.tolist() for _, column in frame.items()]
    nodes: dict[str, Hashable] = {}
    for role, at in roles.items():
        if role in ("elements", "nets"):
            columns[at] = [
                _joined(cell, nodes if role == "elements" else {}) for cell in columns[at]
            ]
        elif role in _NODE_ROLES:
            nodes |= {str(node): node for node in columns[at]}
        elif "weight" in role and decimals is not None:
            places = whole(decimals, "decimals")
            columns[at] = [round(w, places) if isinstance(w, float) else w for w in columns[at]]
    rows = (list(map(_text, row)) for row in zip(*columns, strict=True))
    netlist = sheets.parse(Source("the DataFrame", delimited.table_text([header, *rows])))
    return circuit_of(replace(netlist, nodes=nodes))


def _joined(cell: Any, nodes: dict[str, Hashable]) -> Any:
    """A cell that holds a list, as a CSV file would."""
    if not pd.api.types.is_list_like(cell):
        return cell
    texts = names_in(cell, "a cell", nodes)
    if odd := [text for text in texts if set(text) & set(",;|")]:
        raise InputError(f"a list cannot hold the name {odd[0]!r}: use a row for each connection")
    return "".join(f"{text}|" for text in texts)


def _text(cell: object) -> str:
    return "" if pd.isna(cell) is True else str(cell)

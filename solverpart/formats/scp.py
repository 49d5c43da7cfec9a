"""Set-covering matrices. Rows become elements, and columns become nets that weigh their cost.

After the counts of rows and columns, OR-Library's files go on by rows (all costs; then for each row
a count and its columns) or by columns (for each a cost, a count and its rows). Line ends mean
nothing in either. Steiner triple files give columns and rows, then three columns on each line.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.rows import Rows, numbered, ones
from solverpart.formats.text import load, plain_name
from solverpart.model.arrays import Ints, ints
from solverpart.model.circuit import Circuit, circuit_of
from solverpart.model.errors import InputError
from solverpart.model.files import FilePath
from solverpart.model.netlist import Netlist


def read_matrix(path: FilePath) -> Circuit:
    words = Rows(load(path))
    if len(words.values) < 2 or words.values[:2].min() < 0:
        raise words.error("expected the numbers of rows and of columns", 0)
    size, width = words.values[:2].tolist()
    words.require_at_most(max(size, width), sizes.MAX_ELEMENTS, "rows or columns")
    if not size:
        raise words.error("the matrix has no rows", 0)
    layouts: list[Callable[[Rows, int, int], Netlist]] = [_by_rows, _by_columns]
    if words.width[0] == 2 and len(words) == width + 1 and words.width.min() > 1:
        if (words.values[words.start[1:-1] + 1] == words.width[1:] - 2).all():
            layouts.reverse()  # each line is one column
        elif (words.width[1:] == 3).all():
            layouts.append(_triples)
    errors = []
    for layout in layouts:
        try:
            with words.source.blamed():
                return circuit_of(replace(layout(words, size, width), name=plain_name(path).stem))
        except InputError as error:
            errors.append(error)
    raise errors[-1 if _triples in layouts else 0]


def _by_rows(words: Rows, size: int, width: int) -> Netlist:
    _, rows, positions = _lists(words, 2 + width, size, 0, "row")
    columns = words.ids(positions, width, "column", "columns")
    return numbered(size, None, (columns, rows), words.weights(np.arange(2, 2 + width), _cost))


def _by_columns(words: Rows, size: int, width: int) -> Netlist:
    heads, columns, positions = _lists(words, 2, width, 1, "column")
    rows = words.ids(positions, size, "row", "rows")
    return numbered(size, None, (columns, rows), words.weights(heads, _cost))


def _triples(words: Rows, width: int, size: int) -> Netlist:
    columns = words.ids(np.arange(2, 2 + 3 * size), width, "column", "columns")
    return numbered(size, None, (columns, np.arange(3 * size) // 3), ones(width))


def _cost(column: int) -> str:
    return f"the cost of column {column + 1}"


def _lists(words: Rows, at: int, count: int, skip: int, what: str) -> tuple[Ints, Ints, Ints]:
    """Lists of `skip` words, a length and entries: their starts; each entry's list and place."""
    values, starts = words.values, []
    for number in range(count):
        starts.append(at)
        at += skip + 1
        if at <= len(values):
            at += words.count(at - 1, f"the length of {what} {number + 1}")
        if at > len(values):
            cause = f"the file ends within {what} {number + 1} of {count}"
            raise words.error(cause, len(words) - 1)
    if at < len(values):
        raise words.error_at(f"the file goes on after its {count} {what}s", at)
    heads = ints(starts)
    owner = np.repeat(np.arange(count), values[heads + skip])
    first = starts[0] if starts else 0
    return heads, owner, first + np.arange(len(owner)) + (owner + 1) * (skip + 1)

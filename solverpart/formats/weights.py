"""A table of weights: a row for each name, type, footprint or path, and a column a resource."""

import re

from solverpart.formats import delimited
from solverpart.formats.text import load, quoted
from solverpart.model.errors import some_of
from solverpart.model.files import FilePath
from solverpart.model.quantities import Number, exact
from solverpart.model.rules import WeightTable

_KEYS = {
    "name": "name element instance refdes ref reference designator",
    "path": "path",
    "type": "type cell_type",
    "footprint": "footprint",
}
_NUMBER = re.compile(r"[-+]?[\d.,' \u202f]*\d([eE][-+]?\d+)?")


def read_weights(path: FilePath) -> WeightTable:
    """The first of the keys that heads a column selects. An empty cell gives no weight."""
    source = load(path)
    table = delimited.table(
        source, lambda header: len(header) > 1 and bool(delimited.columns_by_role(header, _KEYS))
    )
    if table is None:
        raise source.error(f"expected a header with one of {', '.join(_KEYS)}, and the resources")
    keys = delimited.columns_by_role(table.header, _KEYS)
    attribute, key = next(iter(keys.items()))
    rows = [(line, cells + [""] * (len(table.header) - len(cells))) for line, cells in table.rows]
    resources: dict[str, int] = {}
    for column, heading in enumerate(table.header):
        has_numbers = any(_NUMBER.fullmatch(cells[column]) for _, cells in rows)
        resource = heading.removeprefix("weight:")
        is_resource = resource and has_numbers and column not in keys.values()
        if is_resource and resources.setdefault(resource, column) != column:
            raise source.error(f"two columns are headed {quoted(resource)}", table.line)
    if not resources:
        raise source.error("no column holds weights", table.line)
    used = {key, *resources.values()}
    if others := [name for column, name in enumerate(table.header) if name and column not in used]:
        source.warn(f"these columns are left out: {some_of(others)}", table.line)

    numbers = (cells[column] for _, cells in rows for column in resources.values())
    mark = delimited.decimal_mark(numbers, table.separator)
    weights: dict[str, dict[str, Number]] = {}
    for line, cells in rows:
        with source.blamed(line):
            row: dict[str, Number] = {
                resource: exact(delimited.number_in(cells[column], mark), resource)
                for resource, column in resources.items()
                if cells[column]
            }
        if not cells[key]:
            source.warn(f"the row has no {attribute}, and is left out", line)
        elif weights.setdefault(cells[key], row) != row:
            raise source.error(f"{quoted(cells[key])} has other weights in an earlier row", line)
    return WeightTable(attribute, tuple(resources), weights, source.name)

"""Circuits as CSV: a row for each connection, net, element or edge, as the header says."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any
from unicodedata import normalize

from solverpart.formats import delimited
from solverpart.formats.building import LABELS, Builder
from solverpart.formats.delimited import Columns
from solverpart.formats.quantities import repeated
from solverpart.formats.records import decimal_text, labels_of, net_records, weight_texts
from solverpart.formats.rows import weight_in
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import InputError, some_of
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist

_SINKS = "sinks loads receivers targets"  # lists that need not hold the driver
_HEADINGS = {
    "element": "element refdes ref reference designator instance component cell gate node vertex "
    "item part name",
    "net": "net net_name netname signal hyperedge edge wire",
    "elements": "elements members nodes vertices cells components parts " + _SINKS,
    "nets": "nets signals",
    "source": "source from",
    "target": "target to",
    "quantity": "quantity qty demand count copies",
    "direction": "direction dir pin_direction port_direction",
    **{name: name for name in ("weight", "net_weight", "external", "driver", *LABELS)},
}
_KEY_ROLES = ("element", "net", "elements", "nets", "source", "target")
_WIRED = {"net", "nets", "elements", "source"}
_RESOURCE = "weight:"
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "x"), True)
_FLAGS |= dict.fromkeys(("0", "false", "no", "n", ""), False)
_DRIVES = dict.fromkeys(("out", "output", "o", "driver", "source", "tail", "inout"), True)
_DRIVES |= dict.fromkeys(("in", "input", "i", "sink", "load", "head", "passive", ""), False)


def is_header(headings: list[str]) -> bool:
    return bool(roles_of(headings).keys() & {"element", "elements", "source"})


def parse(source: Source) -> Netlist:
    table = delimited.table(source, is_header)
    if table is None:
        layouts = "'net,element', 'net,elements', 'element,nets', 'element,weight', 'source,target'"
        raise source.error(f"no header row is found: it needs one of {layouts}", 1)
    columns = roles_of(table.header)
    if not _has_directions(table, columns):
        columns.pop("direction", None)
    if columns.keys() & _WIRED:  # there a row is a connection or a net, and cannot be repeated
        columns.pop("quantity", None)
    has_sinks = "elements" in columns and table.header[columns["elements"]] in _SINKS.split()
    with source.blamed(table.line):
        _check_header(source, table, columns)
    numeric = [
        i for role, i in columns.items() if role.endswith(("weight", "quantity")) or ":" in role
    ]
    numbers = (cells[i] for _, cells in table.rows for i in numeric if i < len(cells))
    mark = delimited.decimal_mark(numbers, table.separator)
    needed = max(i for role, i in columns.items() if role in _KEY_ROLES)
    circuit = Builder()
    for line, cells in table.rows:
        if line == table.rows[-1][0] and _is_total(cells, numeric):
            source.warn("the last row is taken for a total, and left out", line)
            break
        with source.blamed(line):
            if len(cells) <= needed:
                raise InputError(f"the row ends before the column {table.header[needed]!r}")
            row = {role: cells[i] for role, i in columns.items() if i < len(cells) and cells[i]}
            weights = {
                role: weight_in(delimited.number_in(cell, mark), f"the {role}")
                for role, cell in row.items()
                if columns[role] in numeric
            }
            names = _elements_in(row, columns)
            if has_sinks and "driver" in row:
                names.insert(0, row["driver"])
            if "quantity" in columns:
                _count(circuit, names[0], weights.pop("quantity", None))
            drivers = _drivers(row, names, columns, source.directed)
            _add_row(circuit, row, names, drivers, weights, columns, line)
    if list(circuit.weights) == [DEFAULT_RESOURCE]:
        given = circuit.weights[DEFAULT_RESOURCE]
        if blank := [name for name, v in circuit.elements.items() if v not in given]:
            source.warn(f"elements without a weight weigh 1: {some_of(blank)}")
    for named in (circuit.elements, circuit.nets):
        if alike := _look_alikes(named):
            source.warn(f"these names look alike, but are kept apart: {some_of(alike)}")
    return repeated(source, circuit.finish(), circuit.quantities)


def render(netlist: Netlist) -> str:
    """A row for each element with what describes it, then a row for each connection."""
    prefix = "" if list(netlist.weights) == [DEFAULT_RESOURCE] else _RESOURCE
    weights = {prefix + name: weight_texts(column) for name, column in netlist.weights.items()}
    described = {**weights, **labels_of(netlist)}
    nets = net_records(netlist)
    keys = [key for key in ("weight", "external", "driver") if any(key in net for net in nets)]

    def rows() -> Iterator[list[str]]:
        yield ["element", "net", *described, *("net_weight" if k == "weight" else k for k in keys)]
        for name, *cells in zip(netlist.elements, *described.values(), strict=True):
            yield [name, "", *cells, *[""] * len(keys)]
        for net in nets:
            for name in net["elements"]:
                row = {"weight": decimal_text(net.get("weight", 1))}
                row["external"] = str(int("external" in net))
                row["driver"] = str(int(net.get("driver") == name))
                yield [name, net["name"], *[""] * len(described), *(row[key] for key in keys)]

    return delimited.table_text(rows())


def roles_of(headings: list[str]) -> Columns:
    """The column that plays each role."""
    columns = {name: i for i, name in enumerate(headings) if name.startswith(_RESOURCE)}
    columns |= delimited.columns_by_role(headings, _HEADINGS)
    if not {"source", "target"} <= columns.keys() or {"element", "net"} <= columns.keys():
        columns.pop("source", None)
        columns.pop("target", None)
    if columns.keys() & {"elements", "source"}:  # a row is a net, so its name and weight are too
        for role, of_net in (("element", "net"), ("weight", "net_weight")):
            if role in columns and (role == "weight" or headings[columns[role]] == "name"):
                columns.setdefault(of_net, columns.pop(role))
    return columns


def _check_header(source: Source, table: delimited.Table, columns: Columns) -> None:
    header = table.header
    if twice := [header[i] for i in columns.values() if header.count(header[i]) > 1]:
        raise InputError(f"the column {twice[0]!r} stands twice")
    for roles in (("element", "elements", "source"), ("net", "nets"), ("nets", "elements")):
        if len(clashing := [header[columns[role]] for role in roles if role in columns]) > 1:
            raise InputError(f"keep one of the columns {some_of(clashing)}")
    if "block" in header and not columns.keys() & _WIRED:
        raise InputError("this table gives each element's block: it is a solution, not a circuit")
    if source.directed and (not columns.keys() & {"elements", "source"} or "driver" in columns):
        raise InputError(
            "--directed is for the layouts 'source,target' and 'net,elements', with no column of "
            "drivers; in others, a column 'driver' or 'direction' tells them"
        )
    unused = [name for i, name in enumerate(header) if name and i not in columns.values()]
    if unused := [name for name in unused if not name.startswith("pin")]:
        hint = "a column of weights is headed 'weight' or 'weight:RESOURCE'"
        source.warn(f"these columns are left out: {some_of(unused)} ({hint})", table.line)


def _look_alikes(names: Iterable[str]) -> list[str]:
    """Pairs that differ only by case, a last point, or the form of accents."""
    first: dict[str, str] = {}
    return [
        f"{other} and {name}"
        for name in names
        if (other := first.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)) != name
    ]


def _is_total(cells: list[str], numeric: list[int]) -> bool:
    words = [cell for i, cell in enumerate(cells) if cell and i not in numeric]
    return len(words) == 1 and bool(re.fullmatch(r"(?i)((grand )?totals?|sum):?", words[0]))


def _has_directions(table: delimited.Table, columns: Columns) -> bool:
    """Whether a column says of each connection which way it runs, and not something else."""
    if not columns.keys() >= {"element", "net", "direction"}:
        return False
    at = columns["direction"]
    return all(cells[at].lower() in _DRIVES for _, cells in table.rows if at < len(cells))


def _elements_in(row: dict[str, str], columns: Columns) -> list[str]:
    names = _listed(row.get("elements", ""))
    for role in ("element", "source", "target"):
        if role in columns and role not in row:
            raise InputError(f"the row has no {role}")
        names += [row[role]] if role in row else []
    return names


def _count(circuit: Builder, name: str, quantity: Fraction | None) -> None:
    if quantity is None or quantity.denominator != 1:
        raise InputError(f"the quantity of {name} must be a whole number")
    if name in circuit.elements:
        raise InputError(f"an earlier row gives a quantity of {name} too: make them one row")
    circuit.quantities[circuit.element(name)] = int(quantity)


def _drivers(row: dict[str, str], names: list[str], columns: Columns, directed: bool) -> list[str]:
    """Those of the row's elements that drive its nets."""
    driver = row.get("driver")
    if driver is not None and driver in names:
        return [driver]
    if "element" in columns:
        return names if _flag(row, "driver") or _DRIVES[row.get("direction", "").lower()] else []
    if driver is None:
        return names[:1] if directed else []
    if not set(drivers := _listed(driver)) <= set(names):
        raise InputError(f"the driver, {driver}, is not on the net")
    return drivers


def _add_row(
    circuit: Builder,
    row: dict[str, str],
    names: list[str],
    drivers: list[str],
    weights: dict[str, Any],
    columns: Columns,
    line: int,
) -> None:
    net_names = [row["net"]] if "net" in row else _listed(row.get("nets", ""))
    if not net_names and "element" not in columns:  # a net without a name gets its number
        net_names = [str(len(circuit.nets) + 1) if "net" not in columns else f"line {line}"]
    elements = [circuit.element(name) for name in names]
    nets = [circuit.net(name) for name in net_names]

    def state(facts: dict[int, Any], numbers: list[int], value: object, what: str) -> None:
        if any(facts.setdefault(number, value) != value for number in numbers):
            raise InputError(f"an earlier row gives another {what}")

    for role, value in weights.items():
        if role == "net_weight":
            state(circuit.net_weights, nets, value, f"weight to net {some_of(net_names)}")
        else:
            column = circuit.weights.setdefault(role.removeprefix(_RESOURCE), {})
            state(column, elements, value, f"{role} to {some_of(names)}")
    for label in LABELS:
        if label in row and "element" in columns:
            state(circuit.labels[label], elements, row[label], f"{label} to {names[0]}")
    if _flag(row, "external"):
        circuit.external.update(nets)
    for net in nets:
        for name, element in zip(names, elements, strict=True):
            circuit.connect(net, element, drives=name in drivers)


def _listed(cell: str) -> list[str]:
    """The names in a cell. Spaces part them only if nothing else does."""
    names = re.split("[,;|]", cell) if re.search("[,;|]", cell) else cell.split()
    return [name.strip() for name in names if name.strip()]


def _flag(row: dict[str, str], role: str) -> bool:
    cell = row.get(role, "")
    if cell.lower() not in _FLAGS:
        raise InputError(f"{role} must be yes or no (1 or 0), not {quoted(cell)}")
    return _FLAGS[cell.lower()]

"""Bin packing: BPPLIB and OR-Library files (`bpp`), with conflicts (`bppc`), by vectors (`vbp`)."""

from dataclasses import replace

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.building import chosen
from solverpart.formats.quantities import repeated
from solverpart.formats.records import decimal_text, weight_texts
from solverpart.formats.rows import Rows, lines_of, numbered
from solverpart.formats.text import Source, quoted
from solverpart.model.arrays import Ints, distinct, grouped
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import unscaled


def parse_bpp(source: Source, top: str | None = None) -> Netlist:
    """The item count, the capacity, then the weights; or several such problems, each named.

    In a cutting stock file, each weight has its quantity beside it.
    """
    rows = Rows(source)
    if len(rows) > 2 and rows.width[:3].tolist() == [1, 1, 3] and rows.word(1)[0].isalpha():
        return _named_problem(rows, top)
    if top is not None:
        raise source.error(f"there is no problem {top!r} to choose: the file holds just one")
    if len(rows.values) < 2:
        raise rows.error("expected the number of items, then the capacity", 0)
    size, found = _count(rows, 0, "items"), len(rows.values) - 2
    if size and len(rows) == size + 2 and found == 2 * size and (rows.width[2:] == 2).all():
        positions = 2 * np.arange(size) + 2
        return _with_quantities(rows, _items(rows, positions, capacity_at=1), positions + 1)
    _require_count(rows, size, found, "items")
    return _items(rows, np.arange(size) + 2, capacity_at=1)


def parse_vbp(source: Source) -> Netlist:
    """VPSolver's: the dimensions, their capacities, the item count, then weights and quantities."""
    rows = Rows(source)
    width = rows.count(0, "the number of dimensions")
    if rows.width[0] != 1 or not 0 < width <= len(rows.values) - 2:
        raise rows.error("expected the number of dimensions, a capacity for each, then items", 0)
    size, first = _count(rows, width + 1, "items"), width + 2
    found, rest = divmod(len(rows.values) - first, width + 1)
    if rest:
        cause = f"each item needs {counted(width, 'weight')} and a quantity"
        uneven = np.flatnonzero((rows.width != width + 1) & (rows.start[:-1] >= first))
        raise rows.error(cause, int(uneven.min(initial=len(rows) - 1)))
    _require_count(rows, size, found, "items")
    positions = first + (width + 1) * np.arange(size)
    weights = rows.resources(positions, width, "item")
    limits, scale = rows.weights(np.arange(width) + 1, lambda _: "the capacity")
    capacities = {name: unscaled(limit, scale) for name, limit in zip(weights, limits, strict=True)}
    capacity = capacities if width > 1 else capacities[DEFAULT_RESOURCE]
    return _with_quantities(rows, numbered(size, weights, capacity=capacity), positions + width)


def parse_bppc(source: Source) -> Netlist:
    """The item count and capacity, then a line an item: its number, weight and conflicts."""
    rows = Rows(source)
    if rows.width[0] != 2:
        raise rows.error("expected the header 'ITEMS CAPACITY'", 0)
    size = _count(rows, 0, "items")
    _require_count(rows, size, len(rows) - 1, "items")
    if (short := rows.width < 2).any():
        raise rows.error("expected an item's number, then its weight", int(short.argmax()))
    item = rows.ids(rows.start[1:-1], size, "item", "items")
    order = np.argsort(item, kind="stable")
    if (twice := np.diff(item[order]) == 0).any():
        row = int(order[twice.argmax() + 1])
        raise rows.error(f"item {item[row] + 1} is listed twice", row + 1)
    row_of, positions = rows.tails(1, len(rows), 2)
    rivals = rows.ids(positions, size, "item", "items")
    netlist = _items(rows, rows.start[1:-1][order] + 1, capacity_at=1)
    return replace(netlist, conflicts=conflict_pairs(source, item[row_of], rivals))


def render_bpp(netlist: Netlist) -> str:
    capacity, weights = _written_numbers(netlist)
    return "".join(f"{word}\n" for word in (len(weights), capacity, *weights))


def render_bppc(netlist: Netlist) -> str:
    capacity, weights = _written_numbers(netlist)
    start, rivals = grouped(netlist.conflicts[:, 0], netlist.conflicts[:, 1] + 1, len(weights))
    rows = enumerate(zip(weights, lines_of(start, rivals).splitlines(), strict=True), 1)
    lines = (f"{item} {weight} {others}".rstrip() + "\n" for item, (weight, others) in rows)
    return f"{len(weights)} {capacity}\n" + "".join(lines)


def _written_numbers(netlist: Netlist) -> tuple[str, list[str]]:
    if netlist.capacity is None:
        raise InputError("a bin packing file needs a capacity, and this circuit has none")
    resource, capacity = next(iter(netlist.capacities.items()))
    return decimal_text(capacity), weight_texts(netlist.weights[resource])


def conflict_pairs(source: Source, one: Ints, other: Ints) -> Ints:
    """Each pair once, the lower number first."""
    if (loop := one == other).any():
        looped = some_of(map(str, distinct(one[loop]) + 1))
        source.warn(f"an element cannot conflict with itself, so that is left out for: {looped}")
    keys = np.minimum(one, other) * sizes.MAX_ELEMENTS + np.maximum(one, other)
    return np.column_stack(np.divmod(distinct(keys[~loop]), sizes.MAX_ELEMENTS))


def _named_problem(rows: Rows, top: str | None) -> Netlist:
    problems: dict[str, tuple[int, int]] = {}
    at = 1
    while at < len(rows.values):
        name = rows.word(at)
        if at + 4 > len(rows.values) or rows.values[at] >= 0:
            cause = "expected a problem's name, then 'CAPACITY ITEMS BEST'"
            raise rows.error_at(f"{cause}, but found {quoted(name)}", at)
        size = _count(rows, at + 2, "items")
        _require_count(rows, size, min(size, len(rows.values) - at - 4), "items")
        problems[name] = at, size
        at += 4 + size
    _require_count(rows, _count(rows, 0, "problems"), len(problems), "problems")
    name = chosen(top, problems, problems, "problem")
    at, size = problems[name]
    return replace(_items(rows, np.arange(size) + at + 4, capacity_at=at + 1), name=name)


def _count(rows: Rows, position: int, what: str) -> int:
    count = rows.count(position, f"the number of {what}")
    rows.require_at_most(count, sizes.MAX_ELEMENTS, what)
    return count


def _require_count(rows: Rows, declared: int, found: int, what: str) -> None:
    if found != declared:
        cause = f"the header declares {declared} {what}, but the file has {found}"
        raise rows.error(cause + (": is it cut off?" if found < declared else ""), len(rows) - 1)


def _with_quantities(rows: Rows, items: Netlist, positions: Ints) -> Netlist:
    quantities = {v: rows.count(at, "a whole quantity") for v, at in enumerate(positions.tolist())}
    return repeated(rows.source, items, quantities)


def _items(rows: Rows, positions: Ints, capacity_at: int) -> Netlist:
    capacity, scale = rows.weights(np.array([capacity_at]), lambda _: "the capacity")
    weights = rows.resources(positions, 1, "item")
    return numbered(len(positions), weights, capacity=unscaled(capacity[0], scale))

"""Our own JSON formats: a circuit, with all that it can hold, and the blocks of a result."""

from collections.abc import Iterator
from typing import Annotated, Any

from solverpart.formats.building import LABELS, Builder
from solverpart.formats.documents import json_in, json_text
from solverpart.formats.quantities import repeated
from solverpart.formats.records import element_records, limit_records, net_records
from solverpart.formats.schema import Many, Name, Record, checked, expecting, validated, version
from solverpart.formats.text import Source
from solverpart.model.circuit import numbers_of
from solverpart.model.copies import WithCopies
from solverpart.model.errors import InputError, some_of, suggestion
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import scale_exactly, unscaled, whole
from solverpart.model.result import RESULT_FORMAT

VERSION = 1
# Entries are validated one at a time, so that a large file is never held twice.
_Entries = Annotated[list[Any] | dict[str, Any], expecting("a list, or an object by name")]


class Limits(Record):
    capacity: object = None
    conflicts: list[list[Name]] = []


class _Circuit(Limits, extra="allow", title="a circuit"):
    format: Annotated[int, version(VERSION)] = VERSION
    name: str = ""
    elements: _Entries = []
    nets: _Entries = []
    weights: dict[str, object] = {}
    external: list[Name] = []


class _Element(Record, extra="allow"):
    name: Name
    weight: object = None
    quantity: Annotated[int, checked(whole)] = 1
    type: str = ""
    footprint: str = ""
    path: str = ""


class _Net(Record, extra="allow"):
    name: Name
    elements: list[Name]
    weight: object = None
    external: bool = False
    driver: Many[Name] = []


def parse(source: Source) -> Netlist:
    circuit = _collected(source)
    return repeated(source, circuit.finish(), circuit.quantities)  # the document is freed by then


def _collected(source: Source) -> Builder:
    written = json_in(source)
    if isinstance(written, dict) and "blocks" in written and "nets" not in written:
        raise InputError("this is a result, not a circuit")
    document = validated(_Circuit, written)
    if not written.keys() & {"elements", "nets", "weights"}:
        raise InputError(f'a circuit needs "elements" or "nets", but has: {some_of(written)}')
    circuit = Builder(document.name)
    unknown: dict[str, type[Record]] = dict.fromkeys(document.model_extra or (), _Circuit)
    nulls = [f"weights.{name}" for name, weight in document.weights.items() if weight is None]
    for record, where in _entries(document.elements, "elements"):
        element = validated(_Element, record, where)
        if element.name in circuit.elements:
            raise InputError(f"{where}: element {element.name!r} is listed twice")
        if extra := element.model_extra:
            unknown |= dict.fromkeys(extra, _Element)
        number = circuit.element(element.name)
        weigh(circuit, number, element.weight)
        nulls += [where] * has_null_weight(record)
        if element.quantity != 1:
            circuit.quantities[number] = element.quantity
        for label in LABELS:
            if text := getattr(element, label):
                circuit.labels[label][number] = text
    listed = bool(circuit.elements)

    def members(names: list[str], where: str) -> list[int]:
        if listed:
            return numbers_of(names, circuit.elements, where)
        return [circuit.element(name) for name in names]

    repeating = []
    for record, where in _entries(document.nets, "nets"):
        net = validated(_Net, record, where)
        nulls += [where] * has_null_weight(record)
        if extra := net.model_extra:
            unknown |= dict.fromkeys(extra, _Net)
        if len(set(net.elements)) < len(net.elements):
            repeating.append(net.name)
        _add_net(circuit, net, members(net.elements, f"{where}.elements"), where)
    for name, weight in document.weights.items():
        (number,) = members([validated(Name, name, "each key of weights")], "weights")
        weigh(circuit, number, weight)
    circuit.external.update(numbers_of(document.external, circuit.nets, "external", "net"))
    add_limits(circuit, document)
    warn_of_nulls(source, nulls)
    if repeating:
        source.warn(f"an element counts once on a net, but is repeated on: {some_of(repeating)}")
    if unknown:
        keys = (f"{key!r}{suggestion(key.lower(), of.model_fields)}" for key, of in unknown.items())
        source.warn(f"unknown keys are left out: {some_of(keys)}")
    return circuit


def weigh(circuit: Builder, element: int, weight: object) -> None:
    """Note a weight, which is a number or an object of numbers by resource."""
    if weight is None:
        return
    by_resource = weight if isinstance(weight, dict) else {DEFAULT_RESOURCE: weight}
    for resource, value in by_resource.items():
        column = circuit.weights.setdefault(resource, {})
        if element in column and column[element] != value:
            raise InputError(f"element {list(circuit.elements)[element]} has two weights")
        column[element] = value


def add_limits(circuit: Builder, limits: Limits) -> None:
    if isinstance(limits.capacity, dict):
        numbers_of(limits.capacity, dict.fromkeys(circuit.weights, 0), "capacity", "resource")
        circuit.capacity = {name: _capacity(one) for name, one in limits.capacity.items()} or None
    elif limits.capacity is not None:
        circuit.capacity = _capacity(limits.capacity)
    for index, names in enumerate(limits.conflicts):
        where = f"conflicts[{index}]"
        if len(names) != 2 or names[0] == names[1]:
            raise InputError(f"{where} must be two different elements")
        one, other = numbers_of(names, circuit.elements, where)
        circuit.conflicts.append((one, other))


def _capacity(value: object) -> int | float:
    values, scale = scale_exactly([value], lambda _: "the capacity")
    return unscaled(values[0], scale)


def warn_of_nulls(source: Source, places: list[str]) -> None:
    if places:
        source.warn(f"a weight of null counts as none given, and so as 1: {some_of(places)}")


def has_null_weight(record: dict[str, Any]) -> bool:
    return "weight" in record and record["weight"] is None


def render(netlist: Netlist) -> str:
    head = {"format": VERSION, "name": netlist.name}
    body = {"elements": element_records(netlist), "nets": net_records(netlist)}
    return json_text(head | body | limit_records(netlist))


def _entries(entries: _Entries, key: str) -> Iterator[tuple[dict[str, Any], str]]:
    """Each element or net in full, and its place.

    A net may be just its list. An element may be just its name, or under its name just its weight.
    """
    if isinstance(entries, dict):
        short = "elements" if key == "nets" else "weight"
        for name, entry in entries.items():
            record = entry if isinstance(entry, dict) else {short: entry}
            yield record | {"name": name}, f"{key}.{name}"
        return
    short = "elements" if key == "nets" else "name"
    for index, entry in enumerate(entries):
        record = entry if isinstance(entry, dict) else {short: entry}
        yield {"name": index + 1} | record if key == "nets" else record, f"{key}[{index}]"


def _add_net(circuit: Builder, net: _Net, members: list[int], where: str) -> None:
    if net.name in circuit.nets:
        raise InputError(f"{where}: net {net.name!r} is listed twice")
    number = circuit.net(net.name)
    circuit.connect_all(number, members)
    for driver in net.driver:
        if driver not in net.elements:
            raise InputError(f"{where}: the driver, {driver}, is not on that net")
        circuit.connect(number, circuit.elements[driver], drives=True)
    if net.weight is not None:
        circuit.net_weights[number] = net.weight
    if net.external:
        circuit.external.add(number)


class _Result(Record, title="a result"):
    format: Annotated[int, version(RESULT_FORMAT)] = RESULT_FORMAT
    status: object = None
    blocks: list[list[Annotated[str | int, expecting("a name or a whole number")]]]
    copies: list[list[Annotated[str | int, expecting("a name or a whole number")]]] = []


class _Equipped(Record, title="a result"):
    devices: list[Annotated[str, expecting("a device's name")]] | None = None


def devices_in(source: Source) -> list[str] | None:
    """Each block's device, if the result names them."""
    document = json_in(source)
    return None if isinstance(document, list) else validated(_Equipped, document).devices


def blocks_in(source: Source) -> list[list[str]]:
    """A bare list of blocks will do."""
    document = json_in(source)
    result = validated(_Result, {"blocks": document} if isinstance(document, list) else document)
    if result.status in ("infeasible", "unknown"):
        raise source.error(f"the result holds no solution: its status is {result.status}")
    blocks, copies = (
        [list(map(str, one)) for one in lists] for lists in (result.blocks, result.copies)
    )
    return WithCopies(blocks, copies) if copies else blocks

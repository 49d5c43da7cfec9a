"""Our own JSON format, which holds all that a circuit can."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

from solverpart.formats.building import LABELS, Builder, labels_of
from solverpart.formats.documents import described, expect, json_in, json_text, name_in, optional
from solverpart.formats.text import Source
from solverpart.model.circuit import numbers_of
from solverpart.model.errors import InputError, some_of, suggestion
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import scale_exactly, unscaled

VERSION = 1
_KEYS = ("format", "name", "elements", "nets", "weights", "external", "capacity", "conflicts")
_ELEMENT_KEYS = ("name", "weight", *LABELS)
_NET_KEYS = ("name", "elements", "weight", "external", "driver")


def parse(source: Source) -> Netlist:
    document = expect(json_in(source), dict, "a circuit")
    if "blocks" in document and "nets" not in document:
        raise InputError("this is a result, not a circuit")
    version = document.get("format", VERSION)
    if str(version).removesuffix(".0") != str(VERSION):
        cause = f'"format" is {described(version)}, but this release reads format {VERSION}'
        newer = type(version) is int and version > VERSION
        raise InputError(cause + (": upgrade solverpart" if newer else ""))
    if not document.keys() & {"elements", "nets", "weights"}:
        raise InputError(f'a circuit needs "elements" or "nets", but has: {some_of(document)}')
    circuit = Builder()
    unknown = dict.fromkeys(_unknown_keys(document, _KEYS))
    for name, record, where in _entries(document, "elements", "weight"):
        if name in circuit.elements:
            raise InputError(f"{where}: element {name!r} is listed twice")
        unknown |= dict.fromkeys(_unknown_keys(record, _ELEMENT_KEYS))
        element = circuit.element(name)
        weigh(circuit, element, record.get("weight"))
        for label in LABELS:
            circuit.labels[label][element] = optional(record, label, str, where)
    listed = bool(circuit.elements)

    def members(values: object, where: str) -> list[int]:
        names = [name_in(value, f"each of {where}") for value in expect(values, list, where)]
        if listed:
            return numbers_of(names, circuit.elements, where)
        return [circuit.element(name) for name in names]

    repeating = []
    for name, record, where in _entries(document, "nets", "elements"):
        if name in circuit.nets:
            raise InputError(f"{where}: net {name!r} is listed twice")
        unknown |= dict.fromkeys(_unknown_keys(record, _NET_KEYS))
        on = members(record.get("elements"), f"{where}.elements")
        repeating += [name] * (len(set(on)) < len(on))
        _add_net(circuit, circuit.net(name), on, record, where)
    for name, weight in optional(document, "weights", dict).items():
        weigh(circuit, members([name], "weights")[0], weight)
    leaving = [name_in(name, "each of external") for name in optional(document, "external", list)]
    circuit.external.update(numbers_of(leaving, circuit.nets, "external", "net"))
    add_limits(circuit, document)
    if repeating:
        source.warn(f"an element counts once on a net, but is repeated on: {some_of(repeating)}")
    if unknown:
        source.warn(f"unknown keys are left out: {some_of(unknown)}")
    return circuit.finish(optional(document, "name", str))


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


def add_limits(circuit: Builder, document: Mapping[str, Any]) -> None:
    if document.get("capacity") is not None:
        values, scale = scale_exactly([document["capacity"]], lambda _: "the capacity")
        circuit.capacity = unscaled(values[0], scale)
    for index, pair in enumerate(optional(document, "conflicts", list)):
        where = f"conflicts[{index}]"
        names = [name_in(name, f"each of {where}") for name in expect(pair, list, where)]
        if len(names) != 2 or names[0] == names[1]:
            raise InputError(f"{where} must be two different elements")
        one, other = numbers_of(names, circuit.elements, where)
        circuit.conflicts.append((one, other))


def render(netlist: Netlist) -> str:
    head = {"format": VERSION, "name": netlist.name}
    body = {"elements": element_records(netlist), "nets": net_records(netlist)}
    return json_text(head | body | limit_records(netlist))


def element_records(netlist: Netlist) -> list[dict[str, Any]]:
    elements: list[dict[str, Any]] = [{"name": name} for name in netlist.elements]
    for resource, (values, scale) in netlist.weights.items():
        for record, value in zip(elements, values.tolist(), strict=True):
            if list(netlist.weights) != [DEFAULT_RESOURCE]:
                record.setdefault("weight", {})[resource] = unscaled(value, scale)
            elif value != scale:
                record["weight"] = unscaled(value, scale)
    for label, texts in labels_of(netlist).items():
        for record, text in zip(elements, texts, strict=True):
            record |= {label: text} if text else {}
    return elements


def net_records(netlist: Netlist) -> list[dict[str, Any]]:
    graph, nets = netlist.graph, []
    names = [netlist.elements[v] for v in graph.members.tolist()]
    for net, (low, high) in enumerate(pairwise(graph.net_start.tolist())):
        record: dict[str, Any] = {"name": netlist.net_names[net], "elements": names[low:high]}
        if graph.net_weight[net] != netlist.net_scale:
            record["weight"] = unscaled(graph.net_weight[net], netlist.net_scale)
        if graph.external[net]:
            record["external"] = True
        if netlist.drivers is not None and netlist.drivers[net] >= 0:
            record["driver"] = netlist.elements[netlist.drivers[net]]
        nets.append(record)
    return nets


def limit_records(netlist: Netlist) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if netlist.capacity is not None:
        limits["capacity"] = netlist.capacity
    if len(netlist.conflicts):
        limits["conflicts"] = [[netlist.elements[v] for v in p] for p in netlist.conflicts.tolist()]
    return limits


def _entries(
    document: Mapping[str, Any], key: str, short: str
) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Name, record and place, from a list or from an object by name.

    In place of a record may stand its member `short`, or in a list of elements the name.
    """
    values = document.get(key)
    if isinstance(values, dict):
        for name, value in values.items():
            record = value if isinstance(value, dict) else {short: value}
            yield name_in(name, f"each key of {key}"), record, f"{key}.{name}"
        return
    for index, value in enumerate(optional(document, key, list)):
        where, is_net = f"{key}[{index}]", key == "nets"
        record = value if isinstance(value, dict) else {short if is_net else "name": value}
        name = record.get("name", index + 1 if is_net else None)
        yield name_in(name, f"the name of {where}"), record, where


def _add_net(circuit: Builder, net: int, on: list[int], record: dict[str, Any], where: str) -> None:
    driver = None
    if record.get("driver") is not None:
        driver = circuit.elements.get(name_in(record["driver"], f"{where}.driver"))
        if driver not in on:
            raise InputError(f"{where}: the driver, {record['driver']}, is not on that net")
    for element in on:
        circuit.connect(net, element, drives=element == driver)
    if record.get("weight") is not None:
        circuit.net_weights[net] = record["weight"]
    if optional(record, "external", bool, where):
        circuit.external.add(net)


def _unknown_keys(record: Mapping[str, Any], known: tuple[str, ...]) -> list[str]:
    return [f"{key!r}{_nearest(key, known)}" for key in record if key not in known]


@lru_cache(maxsize=64)
def _nearest(key: str, known: tuple[str, ...]) -> str:
    return suggestion(key.lower(), known)

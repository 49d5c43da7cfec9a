"""Collecting a netlist from a file that names its elements and nets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from solverpart.formats import sizes
from solverpart.model.arrays import Ints, distinct, hypergraph, ints
from solverpart.model.design import NO_ELEMENT, Design
from solverpart.model.errors import InputError, some_of, suggestion
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Number, Scaled, scale_exactly

LABELS = ("type", "footprint", "path")
_NOBODY = -1


class Builder:
    """Elements and nets are numbered as they first appear.

    `weights[resource][element]` and `net_weights[net]` hold what the file gives. The default is 1,
    but 0 in a named resource. A net keeps its driver if it has exactly one.
    """

    def __init__(self, name: str = "") -> None:
        self.elements: dict[str, int] = {}
        self.nets: dict[str, int] = {}
        self.labels: dict[str, dict[int, str]] = {label: {} for label in LABELS}
        self.weights: dict[str, dict[int, object]] = {}
        self.net_weights: dict[int, object] = {}
        self.quantities: dict[int, int] = {}
        self.external: set[int] = set()
        self.drivers: dict[int, int] = {}
        self.conflicts: list[tuple[int, int]] = []
        self.capacity: Number | dict[str, Number] | None = None
        self.name = name
        self._connected_nets: list[int] = []
        self._connected_elements: list[int] = []

    def element(self, name: str) -> int:
        return self.elements.setdefault(name, len(self.elements))

    def net(self, name: str) -> int:
        return self.nets.setdefault(name, len(self.nets))

    def connect(self, net: int, element: int, drives: bool = False) -> None:
        self._connected_nets.append(net)
        self._connected_elements.append(element)
        if drives and self.drivers.setdefault(net, element) != element:
            self.drivers[net] = _NOBODY

    def connect_all(self, net: int, elements: list[int]) -> None:
        self._connected_nets += [net] * len(elements)
        self._connected_elements += elements

    def connect_each(self, nets: Ints, elements: Ints) -> None:
        self._connected_nets += nets.tolist()
        self._connected_elements += elements.tolist()

    def finish(self) -> Netlist:
        elements, nets = tuple(self.elements), tuple(self.nets)
        size, given = len(elements), self.weights or {DEFAULT_RESOURCE: {}}
        sizes.require_at_most(size, sizes.MAX_ELEMENTS, "elements")
        sizes.require_at_most(len(nets), sizes.MAX_NETS, "nets")
        sizes.require_at_most(len(given), sizes.MAX_RESOURCES, "resources")
        sizes.require_at_most(size * len(given), sizes.MAX_CONNECTIONS, "weights")
        weights = {}
        for resource, column in given.items():
            default = int(resource == DEFAULT_RESOURCE and len(given) == 1)
            weights[resource] = _scaled(
                column,
                size,
                default,
                lambda v: f"the weight of element {elements[v]}",
            )
        net_weight, net_scale = _scaled(
            self.net_weights, len(nets), 1, lambda e: f"the weight of net {nets[e]}"
        )
        external = [e in self.external for e in range(len(nets))]
        connections = ints(self._connected_nets), ints(self._connected_elements)
        types, footprints, paths = (
            tuple(texts.get(v, "") for v in range(size)) if any(texts.values()) else ()
            for texts in self.labels.values()
        )
        drivers = ints([self.drivers.get(e, _NOBODY) for e in range(len(nets))])
        conflicts = distinct(ints([min(pair) * size + max(pair) for pair in self.conflicts]))
        return Netlist(
            elements=elements,
            net_names=nets,
            graph=hypergraph(size, *connections, net_weight, external, drivers),
            weights=weights,
            net_scale=net_scale,
            buses=tuple(nets[e] for e, driver in self.drivers.items() if driver == _NOBODY),
            types=types,
            footprints=footprints,
            paths=paths,
            capacity=self.capacity,
            conflicts=np.column_stack(np.divmod(conflicts, size)),
            name=self.name,
        )


def _scaled(
    given: Mapping[int, object], count: int, default: int, describe: Callable[[int], str]
) -> Scaled:
    if not given:
        return Scaled(np.full(count, default, dtype=np.int64), 1)
    return scale_exactly([given.get(number, default) for number in range(count)], describe)


class Element(NamedTuple):
    name: str
    type: str
    path: str = ""


def netlist_from(design: Design, elements: Sequence[Element]) -> Netlist:
    """A net for each wire on an element, but for those that only join the cells of one element."""
    circuit = Builder(design.name)
    for number, element in enumerate(elements):
        circuit.elements[element.name] = number
        circuit.labels["type"][number], circuit.labels["path"][number] = element.type, element.path
    leaving, entering = design.external(), design.on_ports("input", "inout")
    inside = _inner_wires(design) - leaving if len(design.cells) > len(elements) else set()
    wires: list[int] = []
    drivers: dict[int, int] = {}
    counts = []
    for cell, number in zip(design.cells, design.element_of, strict=True):
        before = len(wires)
        for port, on in cell.connections.items() if number != NO_ELEMENT else ():
            wires += on
            if port in cell.outputs:
                for wire in on:
                    if drivers.setdefault(wire, number) != number or wire in entering:
                        drivers[wire] = _NOBODY
        counts.append(len(wires) - before)
    kept = (wire for wire in dict.fromkeys(wires) if wire >= 0 and wire not in inside)
    nets = {wire: net for net, wire in enumerate(kept)}
    net_of = ints(list(map(nets.get, wires, repeat(-1))))
    circuit.connect_each(net_of[net_of >= 0], np.repeat(design.element_of, counts)[net_of >= 0])
    circuit.nets = {design.wires[wire]: net for wire, net in nets.items()}
    circuit.drivers = {nets[wire]: driver for wire, driver in drivers.items() if wire in nets}
    circuit.external = {nets[wire] for wire in leaving & nets.keys()}
    return replace(circuit.finish(), design=design)


def _inner_wires(design: Design) -> set[int]:
    """Those from a cell to another cell of its element, and to no other element."""
    drivers: dict[int, int] = {}
    readers: dict[int, set[int]] = {}
    for index, cell in enumerate(design.cells):
        for port, wires in cell.connections.items():
            for wire in wires:
                if port not in cell.outputs or drivers.setdefault(wire, index) != index:
                    readers.setdefault(wire, set()).add(index)
    owner = design.element_of
    return {
        wire
        for wire, driver in drivers.items()
        if {owner[index] for index in readers.get(wire, ())} == {owner[driver]}
        and driver not in readers[wire]
    }


def chosen(top: str | None, defaults: Iterable[str], names: Iterable[str], kind: str) -> str:
    """The module or problem that the user named, or else the only one that can be meant."""
    choices, likely = list(names), list(defaults)
    if top is None and len(likely) == 1:
        return likely[0]
    if not choices:
        raise InputError(f"the file holds no {kind}")
    if top is None:
        raise InputError(f"choose a {kind} with --top, from: {some_of(likely or choices)}")
    if top not in choices:
        cause = f"there is no {kind} {top!r}{suggestion(top, choices)}"
        raise InputError(f"{cause}; the file has: {some_of(choices)}")
    return top

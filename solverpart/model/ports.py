"""Choosing elements by what their ports are connected to."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import members_of
from solverpart.model.design import NO_ELEMENT, OPEN, Cell
from solverpart.model.errors import InputError
from solverpart.model.netlist import Netlist
from solverpart.model.selectors import Selector, matching

Wires = tuple[int, ...]


class Terminals(NamedTuple):
    """Some ports of the selected elements: any that a glob of `port` names, or all of `ports`.

    With neither, they are an element's outputs where a connection starts, else its inputs.
    """

    selector: Selector
    port: tuple[str, ...] = ()
    ports: tuple[str, ...] = ()


class Connection(NamedTuple):
    """From `source` to `target`, where both are on the same wires, of at most `max_loads` each."""

    source: Terminals
    target: Terminals
    max_loads: int | None = None


def ends_of(netlist: Netlist, connection: Connection) -> Iterator[tuple[list[int], list[int]]]:
    """For each wire, or row of wires, that makes the connection: its sources and its targets."""
    sources = elements_on(netlist, connection.source, drives=True)
    targets = elements_on(netlist, connection.target)
    most = connection.max_loads
    loads = {} if most is None else _loads(netlist)
    for wires, found in sources.items():
        is_light = most is None or all(loads.get(wire, 0) <= most for wire in wires)
        if wires in targets and max(wires) >= 0 and is_light:  # constants alone join nothing
            yield found, targets[wires]


def elements_on(
    netlist: Netlist, terminals: Terminals, drives: bool = False
) -> dict[Wires, list[int]]:
    """The elements, by the wires at their terminals. Without a design, the nets are the wires."""
    selector, design = terminals.selector, netlist.design
    if design is None and (terminals.port or terminals.ports):
        raise InputError(
            f"{selector.origin} names a port, but this circuit's format has none: use a Yosys, "
            "BLIF, Verilog or KiCad netlist"
        )
    chosen = selector.select(netlist)
    on: dict[Wires, list[int]] = defaultdict(list)
    if design is None:
        for net, driver in enumerate(netlist.graph.driver.tolist()):
            for v in members_of(netlist.graph, net).tolist():
                if chosen[v] and (v == driver) == drives:
                    on[(net,)].append(v)
        return dict(on)
    pairs = zip(design.cells, design.element_of, strict=True)
    cells = [(cell, v) for cell, v in pairs if v != NO_ELEMENT and chosen[v]]
    names = list({port: None for cell, _ in cells for port in cell.connections})
    origin = selector.complainant if cells else None
    hits = matching(terminals.port or terminals.ports, names, "port", origin)
    named = [names[index] for index in np.flatnonzero(hits)]
    for cell, v in cells:
        if terminals.ports:
            bits = (cell.connections.get(port) or [OPEN] for port in terminals.ports)
            has_any = not cell.connections.keys().isdisjoint(terminals.ports)
            rows = [tuple(chain.from_iterable(bits))] if has_any else []
        else:
            ports = named if terminals.port else _ports_of(cell, drives)
            rows = [(wire,) for port in ports for wire in cell.connections.get(port, ())]
        for wires in dict.fromkeys(rows):
            on[wires].append(v)
    return dict(on)


def _ports_of(cell: Cell, drives: bool) -> list[str]:
    return [port for port in cell.connections if (port in cell.outputs) == drives]


def _loads(netlist: Netlist) -> Mapping[int, int]:
    """The inputs on each wire. The world outside the circuit counts as one."""
    design = netlist.design
    if design is None:
        graph = netlist.graph
        sinks = np.diff(graph.net_start) - (graph.driver >= 0) + graph.external
        return dict(enumerate(sinks.tolist()))
    loads = Counter(design.on_ports("output", "inout"))
    for cell in design.cells:
        loads.update(
            w for port in _ports_of(cell, drives=False) for w in cell.connections[port] if w >= 0
        )
    return loads

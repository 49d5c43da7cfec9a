"""Blocks as plain circuits, with no cells or ports, and the circuit whose elements they are."""

from collections.abc import Collection, Sequence

import numpy as np

from solverpart.formats.building import Builder
from solverpart.formats.emitting.crossings import NO_BLOCK, Crossing
from solverpart.formats.emitting.cutting import block_name
from solverpart.model.arrays import flatten, hypergraph, ints, nets_of
from solverpart.model.design import Cell, Design, Port
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import unscaled


def as_design(netlist: Netlist) -> Design:
    """A cell for each element, and a wire for each net. A net with no driver runs both ways."""
    graph, cells = netlist.graph, []
    drivers = graph.driver.tolist()
    for element, name in enumerate(netlist.elements):
        on: dict[str, list[int]] = {"I": [], "O": []}
        for net in nets_of(graph, element).tolist():
            on["O" if drivers[net] == element else "I"].append(net)
        cells.append(Cell(name, "", on, ("O",), guessed=True))
    ports = [
        Port(netlist.net_names[net], "input" if drivers[net] < 0 else "output", [net])
        for net in np.flatnonzero(graph.external).tolist()
    ]
    return Design("", netlist.name, netlist.net_names, ports, cells, range(len(cells)))


def part_of(
    netlist: Netlist, elements: Sequence[int], leaving: Collection[str], name: str
) -> Netlist:
    """Those elements on their own. The nets that are `leaving` are external."""
    graph, place = netlist.graph, {element: number for number, element in enumerate(elements)}
    element_of, on = flatten([nets_of(graph, element).tolist() for element in elements])
    nets, net_of = np.unique(on, return_inverse=True)
    names = tuple(netlist.net_names[net] for net in nets)
    drivers = [place.get(driver, -1) for driver in graph.driver[nets].tolist()]
    external = [net in leaving for net in names]
    conflicts = netlist.conflicts[np.isin(netlist.conflicts, elements).all(axis=1)]

    def theirs(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(texts[element] for element in elements) if texts else ()

    return Netlist(
        elements=theirs(netlist.elements),
        net_names=names,
        graph=hypergraph(len(place), net_of, element_of, graph.net_weight[nets], external, drivers),
        weights={
            r: one._replace(values=one.values[elements]) for r, one in netlist.weights.items()
        },
        net_scale=netlist.net_scale,
        types=theirs(netlist.types),
        footprints=theirs(netlist.footprints),
        paths=theirs(netlist.paths),
        capacity=netlist.capacity,
        conflicts=ints([place[v] for v in conflicts.ravel().tolist()]).reshape(-1, 2),
        name=name,
    )


def next_rank(
    netlist: Netlist, wires: Sequence[str], crossings: Sequence[Crossing], types: Sequence[str]
) -> Netlist:
    """An element of weight 1 for each block, and the nets of `netlist` that leave a block."""
    circuit, numbers = Builder("blocks"), {name: net for net, name in enumerate(netlist.net_names)}
    for block, kind in enumerate(types):
        circuit.labels["type"][circuit.element(block_name(block))] = kind
    for crossing in crossings:
        if (old := numbers.get(wires[crossing.wire])) is None:
            continue
        net = circuit.net(wires[crossing.wire])
        circuit.connect_all(net, crossing.receivers)
        if crossing.home != NO_BLOCK:
            circuit.connect(net, crossing.home, drives=True)
        circuit.net_weights[net] = unscaled(netlist.graph.net_weight[old], netlist.net_scale)
        if netlist.graph.external[old]:
            circuit.external.add(net)
    return circuit.finish()

"""A circuit as a directed graph: an element points to the nets it drives, a net to its readers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solverpart.cover.library.gates import FLIP_FLOP, Gate, with_ports
from solverpart.cover.library.spellings import gate_of, with_numbers
from solverpart.model.arrays import Bools, Ints, flatten, grouped, nets_of
from solverpart.model.circuit import Circuit, Namer, netlist_of
from solverpart.model.design import NO_ELEMENT, Cell
from solverpart.model.netlist import Netlist


@dataclass(frozen=True, eq=False)
class Wiring:
    """The first nodes are the elements, one for each of `gates`; the others are the nets.

    Each node has one of `names`. A `hidden` node is a net that is not external.
    """

    gates: Sequence[Gate]
    names: Sequence[str]
    hidden: Bools

    @property
    def size(self) -> int:
        return len(self.gates)

    @property
    def node_count(self) -> int:
        return len(self.hidden)

    @cached_property
    def kinds(self) -> NDArray[np.object_]:
        return np.array([gate.kind for gate in self.gates], dtype=object)

    @cached_property
    def arcs(self) -> tuple[Ints, Ints]:
        """The tail and the head of each."""
        readers, read = flatten([{net for net in gate.inputs if net >= 0} for gate in self.gates])
        drivers, driven = flatten([set(gate.outputs) for gate in self.gates])
        return np.concatenate([read, drivers]), np.concatenate([readers, driven])

    @cached_property
    def successors(self) -> list[list[int]]:
        return self._lists(*self.arcs)

    @cached_property
    def predecessors(self) -> list[list[int]]:
        return self._lists(*self.arcs[::-1])

    @cached_property
    def degrees(self) -> tuple[Ints, Ints]:
        """The arcs into, and out of, each node."""
        (tail, head), count = self.arcs, self.node_count
        return np.bincount(head, minlength=count), np.bincount(tail, minlength=count)

    def neighbours(self, node: int) -> list[int]:
        return self.predecessors[node] + self.successors[node]

    def induced(self, gates: Mapping[int, Gate]) -> tuple["Wiring", list[int]]:
        """Some elements, as these gates, with their nets. Also returns our node for each of its."""
        nets = {net for gate in gates.values() for net in gate.inputs + gate.outputs if net >= 0}
        nodes = [*gates, *sorted(nets)]
        number = {node: place for place, node in enumerate(nodes)}
        kept = [gate.renumbered(number) for gate in gates.values()]
        return Wiring(kept, [self.names[node] for node in nodes], self.hidden[nodes]), nodes

    def clocked(self, groups: Iterable[Iterable[int]]) -> "Wiring":
        """With a new input for the flip-flops of each group that have no clock, as in bench."""
        gates, names, namer = list(self.gates), list(self.names), Namer()
        for name in names[self.size :]:
            namer(name)
        for group in groups:
            stores = [v for v in group if gates[v].function == FLIP_FLOP]
            for v in (unclocked := [v for v in stores if gates[v].ports == ("D",)]):
                pins = {"C": len(names), "D": gates[v].inputs[0]}
                gates[v] = with_ports(gates[v].type, FLIP_FLOP, pins, gates[v].outputs)
            names += [namer("CLK")] if unclocked else []
        return Wiring(gates, names, np.pad(self.hidden, (0, len(names) - self.node_count)))

    def _lists(self, owners: Ints, entries: Ints) -> list[list[int]]:
        start, values = grouped(owners, entries, self.node_count)
        flat = values.tolist()
        return [flat[low:high] for low, high in pairwise(start.tolist())]


def wiring_of(circuit: Circuit, types: Mapping[str, str] = {}, by_ports: bool = True) -> Wiring:
    """`types` tells what other spellings mean. Unless `by_ports`, any inputs may trade places.

    Where there is a design, a gate whose function is known keeps the nets that rules ignore.
    """
    netlist = netlist_of(circuit)
    size, design = len(netlist.elements), netlist.design
    by_nets = (_without_ports(netlist, v, types) for v in range(size))
    names: Sequence[str]
    if design is None:
        gates, names, external = list(by_nets), netlist.net_names, netlist.graph.external
    else:
        cells: list[list[Cell]] = [[] for _ in range(size)]
        for cell, element in zip(design.cells, design.element_of, strict=True):
            if element != NO_ELEMENT:
                cells[element].append(with_numbers(cell, design.format))
        wire_of = {name: wire for wire, name in enumerate(design.wires)}
        wires = dict(enumerate(wire_of[name] for name in netlist.net_names))
        ignored = set(wire_of.values()).difference(wires.values())
        gates, names = [gate_of(own, types, ignored) for own in cells], design.wires
        if not by_ports:
            gates = [
                gate if _needs_no_ports(gate) else plain.renumbered(wires)
                for gate, plain in zip(gates, by_nets, strict=True)
            ]
        external = np.isin(np.arange(len(names)), list(design.external()))
    shifted = {net: size + net for net in range(len(names))}
    hidden = np.concatenate([np.zeros(size, dtype=np.bool_), ~external])
    whole = Wiring([], [*netlist.elements, *names], hidden)
    return whole.induced({v: gate.renumbered(shifted) for v, gate in enumerate(gates)})[0]


def _without_ports(netlist: Netlist, element: int, types: Mapping[str, str]) -> Gate:
    """From the element's type and nets alone."""
    graph, type = netlist.graph, netlist.types[element]
    nets = nets_of(graph, element)
    drives = graph.driver[nets] == element
    inputs, outputs = nets[~drives].tolist(), nets[drives].tolist()
    cell = Cell("", type, {"I": inputs, "O": outputs}, ("O",), "gate")
    if _needs_no_ports(gate := gate_of([cell], types, ())):
        return gate
    return Gate(type, types.get(type, type), tuple(inputs), tuple(outputs))


def _needs_no_ports(gate: Gate) -> bool:
    return gate.orders is None or gate.ports == ("D",)

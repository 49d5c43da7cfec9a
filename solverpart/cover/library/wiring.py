"""A circuit as a directed graph: an element points to the nets it drives, a net to its readers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import Bools, Ints, grouped, ints, row_numbers
from solverpart.model.circuit import Circuit, netlist_of


@dataclass(frozen=True, eq=False)
class Wiring:
    """The first nodes are the elements, one for each of `types`; the others are the nets.

    Arc i runs from `tail[i]` to `head[i]`. A `hidden` node is a net that is not external.
    """

    types: NDArray[np.object_]
    hidden: Bools
    tail: Ints
    head: Ints

    @property
    def size(self) -> int:
        return len(self.types)

    @property
    def node_count(self) -> int:
        return len(self.hidden)

    @cached_property
    def successors(self) -> list[list[int]]:
        return self._lists(self.tail, self.head)

    @cached_property
    def predecessors(self) -> list[list[int]]:
        return self._lists(self.head, self.tail)

    @cached_property
    def degrees(self) -> tuple[Ints, Ints]:
        """The arcs into, and out of, each node."""
        count = self.node_count
        return np.bincount(self.head, minlength=count), np.bincount(self.tail, minlength=count)

    def neighbours(self, node: int) -> list[int]:
        return self.predecessors[node] + self.successors[node]

    def induced(self, nodes: Iterable[int]) -> "Wiring":
        """These nodes, in their order, with the arcs among them."""
        kept = np.zeros(self.node_count, dtype=np.bool_)
        kept[list(nodes)] = True
        number, arcs = np.cumsum(kept) - 1, kept[self.tail] & kept[self.head]
        tail, head = number[self.tail[arcs]], number[self.head[arcs]]
        return Wiring(self.types[kept[: self.size]], self.hidden[kept], tail, head)

    def _lists(self, owners: Ints, entries: Ints) -> list[list[int]]:
        start, values = grouped(owners, entries, self.node_count)
        flat = values.tolist()
        return [flat[low:high] for low, high in pairwise(start.tolist())]


def wiring_of(circuit: Circuit) -> Wiring:
    netlist = netlist_of(circuit)
    graph, size = netlist.graph, len(netlist.elements)
    net, element = row_numbers(graph.net_start), graph.members
    drives = netlist.graph.driver[net] == element
    return Wiring(
        np.array(netlist.types, dtype=object),
        np.concatenate([np.zeros(size, dtype=np.bool_), ~graph.external]),
        ints(np.where(drives, element, size + net)),
        ints(np.where(drives, size + net, element)),
    )

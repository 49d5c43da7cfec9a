"""A circuit as plain tuples: easy to generate, to change and to shrink."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from numpy.random import Generator

from solverpart.formats.rows import numbered
from solverpart.model.arrays import flatten, ints
from solverpart.model.circuit import Circuit, circuit_of, netlist_of
from solverpart.model.netlist import DEFAULT_RESOURCE
from solverpart.model.quantities import Scaled


class Net(NamedTuple):
    members: tuple[int, ...]
    weight: int = 1
    external: bool = False


@dataclass(frozen=True)
class PlainCircuit:
    """Elements count from 0 here, and are named from "1" in the circuit."""

    weights: tuple[int, ...]
    nets: tuple[Net, ...] = ()
    conflicts: tuple[tuple[int, ...], ...] = ()
    capacity: int | None = None

    def circuit(self) -> Circuit:
        netlist = numbered(
            len(self.weights),
            {DEFAULT_RESOURCE: Scaled(ints(self.weights))},
            flatten([net.members for net in self.nets]),
            Scaled(ints([net.weight for net in self.nets])),
            capacity=self.capacity,
            conflicts=ints(self.conflicts).reshape(-1, 2),
        )
        netlist.graph.external[:] = [net.external for net in self.nets]
        return circuit_of(netlist)

    def of_elements(self, kept: Sequence[int]) -> Self:
        """With these elements alone, numbered in the order given."""
        number = {old: new for new, old in enumerate(kept)}

        def renamed(members: Iterable[int]) -> tuple[int, ...]:
            return tuple(sorted(number[v] for v in members if v in number))

        nets = (net._replace(members=renamed(net.members)) for net in self.nets)
        return replace(
            self,
            weights=tuple(self.weights[v] for v in kept),
            nets=tuple(net for net in nets if net.members),
            conflicts=tuple(pair for pair in map(renamed, self.conflicts) if len(pair) == 2),
        )

    def shuffled(self, rng: Generator) -> tuple[Self, list[int]]:
        """In an order that hides how it was built; and the old number of each element."""
        order: list[int] = rng.permutation(len(self.weights)).tolist()
        nets = tuple(self.nets[net] for net in rng.permutation(len(self.nets)))
        return replace(self, nets=nets).of_elements(order), order


class Generated(NamedTuple):
    """`optimum`, attained by `blocks`, holds for the family's problem under just these `limits`."""

    plain: PlainCircuit
    limits: Mapping[str, Any] = {}
    optimum: int | None = None
    blocks: list[list[str]] | None = None


def with_drivers(circuit: Circuit) -> Circuit:
    """The first element of each net drives it, as when its hgr file is read with --directed."""
    netlist = netlist_of(circuit)
    graph = netlist.graph._replace(driver=netlist.graph.members[netlist.graph.net_start[:-1]])
    return circuit_of(replace(netlist, graph=graph))


def some(rng: Generator, size: int, count: int) -> tuple[int, ...]:
    """So many distinct elements, or all if there are fewer."""
    return tuple(sorted(rng.choice(size, min(count, size), replace=False).tolist()))


def up_to(rng: Generator, most: int, count: int) -> tuple[int, ...]:
    return tuple(rng.integers(1, most + 1, count).tolist())

"""An instance for the tree search: its sets of elements, and of nets, as the bits of integers."""

from collections.abc import Iterable
from operator import add, le
from typing import NamedTuple

import numpy as np

from solverpart.bounds.bit_graphs import graph_of_matrix, graph_of_pairs, members
from solverpart.model.arrays import nets_of
from solverpart.model.instance import Instance


class Load(NamedTuple):
    """A growing block, with all that matters for the limits that its subsets inherit."""

    block: int
    weights: tuple[int, ...]
    nets: int
    conflicts: int
    allowed: int  # the allowed sets that hold it


class BitCircuit:
    def __init__(self, instance: Instance) -> None:
        graph, tables = instance.graph, instance.tables(instance.k or 1)
        self.everyone = (1 << instance.size) - 1
        self.max_weight: list[list[int]] = tables.max_weight.tolist()
        self.min_weight: list[list[int]] = tables.min_weight.tolist()
        self.max_nets: list[int] = tables.max_nets.tolist()
        self.max_pins: list[int] = tables.max_pins.tolist()
        self.external = graph_of_matrix(graph.external[None, :])[0]
        digits = np.arange(int(graph.net_weight.max(initial=0)).bit_length())
        self._weight_digits = graph_of_matrix((graph.net_weight >> digits[:, None] & 1) > 0)
        self._limits_nets = "max-nets" in instance.features

        anywhere = np.ones((1, instance.size), dtype=np.bool_)
        allowed = instance.allowed if len(instance.allowed) else anywhere
        self.allowed_sets = graph_of_matrix(allowed)
        conflicts, homes = graph_of_pairs(instance.apart, instance.size), graph_of_matrix(allowed.T)
        self.empty = Load(0, (0,) * tables.weights.shape[1], 0, 0, -1)
        self.alone = [
            Load(
                1 << v, tuple(weights), bits_of(nets_of(graph, v).tolist()), conflicts[v], homes[v]
            )
            for v, weights in enumerate(tables.weights.tolist())
        ]

    def weigh(self, nets: int) -> int:
        total = 0
        for digit, having in enumerate(self._weight_digits):
            total += (nets & having).bit_count() << digit
        return total

    def nets(self, elements: int) -> int:
        touched = 0
        for v in members(elements):
            touched |= self.alone[v].nets
        return touched

    def leaving(self, elements: int) -> int:
        """The nets that are pins of any subset of these elements that they touch."""
        return self.external | self.nets(self.everyone & ~elements)

    def pins(self, block: int) -> int:
        return self.weigh(self.nets(block) & self.leaving(block))

    def joined(self, load: Load, other: Load, row: int = 0) -> Load | None:
        """The union, unless it breaks a limit other than those on pins and least weight."""
        weights = tuple(map(add, load.weights, other.weights))
        nets, allowed = load.nets | other.nets, load.allowed & other.allowed
        if (
            load.conflicts & other.block
            or not allowed
            or not all(map(le, weights, self.max_weight[row]))
            or (self._limits_nets and self.weigh(nets) > self.max_nets[row])
        ):
            return None
        return Load(
            load.block | other.block, weights, nets, load.conflicts | other.conflicts, allowed
        )


def bits_of(numbers: Iterable[int]) -> int:
    """The set of these numbers, which must differ."""
    return sum(1 << number for number in numbers)

"""Type II: k ordered blocks. The paper gives it no φ, ψ or F0, and those of type I are unsound."""

from collections.abc import Iterator
from operator import add, le, sub

import numpy as np

from solverpart.model.arrays import UNLIMITED, members_of, nets_of
from solverpart.model.instance import Instance
from solverpart.model.quantities import unscaled
from solverpart.papers.tree_search.bit_circuit import BitCircuit, Load
from solverpart.papers.tree_search.tree import Node, SearchTree
from solverpart.runtime.budget import Budget, require_time
from solverpart.runtime.incumbent import Incumbent


class OrderedPartition(SearchTree):
    """φ lists every feasible next block that could still lead below the best cost; F0 is 0.

    Each net is charged as soon as its share of the objective is certain, so F is monotone.
    """

    title = "ordered partition"
    k: int

    def __init__(self, instance: Instance, budget: Budget, best: Incumbent, prunes: bool) -> None:
        super().__init__(instance.names, budget)
        self.k, self.circuit = instance.k or 1, BitCircuit(instance)
        self._instance, self._best, self._prunes = instance, best, prunes
        self._fixed: list[int] = instance.fixed.tolist()
        self._order = _connected_order(instance)
        circuit = self.circuit
        limits = circuit.max_weight, circuit.min_weight, circuit.max_nets, circuit.max_pins
        rows = list(zip(*limits, strict=True))
        self._alike_from = max((b + 1 for b in range(self.k) if rows[b] != rows[-1]), default=0)

    def candidates(self, node: Node) -> Iterator[int]:
        circuit, row = self.circuit, len(node.blocks)
        elements = [v for v in self._order if node.remainder >> v & 1]
        ahead = [circuit.empty.weights]  # the weight of the last so many elements
        for v in reversed(elements):
            ahead.append(tuple(map(add, ahead[-1], circuit.alone[v].weights)))
        least, most = self._weight_range(row, ahead[-1])
        # Where the blocks left are interchangeable, this one may as well hold the first element.
        anchored = row >= self._alike_from and all(self._fixed[v] < 0 for v in elements)
        placed = circuit.nets(circuit.everyone & ~node.remainder)

        stack: list[tuple[int, Load, int]] = [(0, circuit.empty, 0)]
        while stack:
            require_time(self.budget)
            place, load, later = stack.pop()  # `later` has the nets of the elements left out
            if not (
                all(map(le, load.weights, most))
                and all(map(le, least, map(add, load.weights, ahead[len(elements) - place])))
                and self._pins(load.nets, placed, later) <= circuit.max_pins[row]
            ) or (self._prunes and self._cost(node, load.nets, placed, later) >= self._best.cutoff):
                continue
            if place == len(elements):
                yield load.block
                continue
            one, fixed = circuit.alone[elements[place]], self._fixed[elements[place]]
            if row < self.k - 1 and fixed != row and not (anchored and place == 0):
                stack.append((place + 1, load, later | one.nets))
            if fixed in (-1, row) and (grown := circuit.joined(load, one, row)):
                stack.append((place + 1, grown, later))

    def cost(self, node: Node, block: int) -> int:
        nets, placed = self.circuit.nets, self.circuit.everyone & ~node.remainder
        return self._cost(node, nets(block), nets(placed), nets(node.remainder & ~block))

    def bound(self, remainder: int) -> int:
        return 0

    def shown(self, cost: int) -> int | float:
        return unscaled(cost, self._instance.net_scale)

    def _cost(self, node: Node, nets: int, placed: int, later: int) -> int:
        """F, from the nets of the block, of the blocks before it, and of the elements after it."""
        match self._instance.objective:
            case "cut":
                return node.cost + self.circuit.weigh(nets & later & ~placed)
            case "km1":
                return node.cost + self.circuit.weigh(nets & later)
            case "pins":
                return node.cost + self._pins(nets, placed, later)
        return max(node.cost, self._pins(nets, placed, later))

    def _pins(self, nets: int, placed: int, later: int) -> int:
        return self.circuit.weigh(nets & (self.circuit.external | placed | later))

    def _weight_range(self, row: int, total: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """What this block must take, and may, for the later ones to meet their limits."""
        circuit = self.circuit
        least, most = list(total), list(total)
        for later in range(row + 1, self.k):
            least = list(map(sub, least, circuit.max_weight[later]))
            most = list(map(sub, most, circuit.min_weight[later]))
        return list(map(max, least, circuit.min_weight[row])), most


def _connected_order(instance: Instance) -> list[int]:
    """A maximum-adjacency order of the elements, so that cut nets show early."""
    graph = instance.graph
    ties = np.where(instance.fixed >= 0, UNLIMITED, 0)
    reached = np.zeros(instance.net_count, dtype=np.bool_)
    order = []
    for _ in range(instance.size):
        order.append(element := int(ties.argmax()))
        ties[element] = -UNLIMITED
        for net in nets_of(graph, element):
            if not reached[net]:
                ties[members_of(graph, net)] += graph.net_weight[net]
                reached[net] = True
    return order

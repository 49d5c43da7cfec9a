"""The paper's third application, (q, w) graph partition, widened to every limit of a pack."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from operator import or_

from solverpart.bounds.bit_graphs import members
from solverpart.model.instance import Instance
from solverpart.papers.minimal_groups.finding import groups_by
from solverpart.papers.tree_search.bit_circuit import BitCircuit, Load, bits_of
from solverpart.papers.tree_search.number_partition import classes_needed
from solverpart.papers.tree_search.tree import Node, SearchTree
from solverpart.runtime.budget import Budget, require_time

_MOST_SEEN = 100_000


class GraphPartition(SearchTree):
    """Branches on unions of dense sets (minimal groups) inside the maximal sets that fit.

    Pins can fall as a block grows, so φ2 ignores them, and φ3 looks inside each of its sets.
    Moving a dense set wholly into a block that it meets raises no block's pins. So some optimum
    has a first block that is a union of the maximal dense subsets of one of φ2's sets.
    """

    def __init__(self, instance: Instance, budget: Budget, with_groups: bool = True) -> None:
        super().__init__(instance.names, budget)
        self.circuit = BitCircuit(instance)
        self._limits_pins = "max-pins" in instance.features
        self._only_conflicts = instance.features == {"apart"}
        self.title = "colouring" if self._only_conflicts else "(q, w) graph partition"
        keys = [(one.weights, one.conflicts.bit_count()) for one in self.circuit.alone]
        self._order = sorted(range(instance.size), key=keys.__getitem__, reverse=True)
        self._dense: list[int] = []  # the largest first
        if self._limits_pins and with_groups:
            groups = list(groups_by("polynomial", instance.graph, budget))[::-1]
            self._dense = [bits_of(group.elements.tolist()) for group in groups if not group.quasi]

    def candidates(self, node: Node) -> Iterable[int]:
        elements = self._heaviest_first(node.remainder)
        maximal = self._maximal_sets(elements)
        return self._unions(maximal, 1 << elements[0]) if self._limits_pins else maximal

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        if not self._limits_pins:
            return candidates
        # Not sound pair by pair; but the largest superset with the fewest pins always stays.
        pins = lru_cache(maxsize=1024)(self.circuit.pins)
        return self.undominated(candidates, lambda a, b: not b & ~a and pins(a) <= pins(b))

    def bound(self, remainder: int) -> int:
        """The paper's F0 in each resource, and the like for nets, allowed sets and conflicts."""
        circuit, clique, joinable = self.circuit, 0, remainder
        loads = [circuit.alone[v] for v in self._heaviest_first(remainder)]
        for load in loads:
            if load.block & joinable:
                clique, joinable = clique + 1, joinable & load.conflicts
        columns = zip(*(load.weights for load in loads), strict=True)
        widest = max((allowed & remainder).bit_count() for allowed in circuit.allowed_sets)
        return max(
            clique,
            -(-len(loads) // max(widest, 1)),
            -(-circuit.weigh(circuit.nets(remainder)) // max(circuit.max_nets[0], 1)),
            *(
                classes_needed(sorted(column, reverse=True), capacity)
                for column, capacity in zip(columns, circuit.max_weight[0], strict=True)
            ),
        )

    def _heaviest_first(self, elements: int) -> list[int]:
        return [v for v in self._order if elements >> v & 1]

    def _maximal_sets(self, elements: list[int]) -> Iterator[int]:
        """φ2: the sets with the first element to which no other can be added."""
        circuit = self.circuit
        first, *others = (circuit.alone[v] for v in elements)
        stack: list[tuple[Load, list[Load], list[Load]]] = [(first, others, [])]
        while stack:
            require_time(self.budget)
            load, free, left_out = stack.pop()
            free = [one for one in free if circuit.joined(load, one)]
            left_out = [one for one in left_out if circuit.joined(load, one)]
            whole: Load | None = load
            for one in free:
                whole = whole and circuit.joined(whole, one)
            if whole:
                if not any(circuit.joined(whole, one) for one in left_out):
                    yield whole.block
                continue
            undecided = reduce(or_, (one.block for one in free))
            if self._only_conflicts and any(not one.conflicts & undecided for one in left_out):
                continue  # that one can be added to every set from here on
            stack.append((load, free[1:], [*left_out, free[0]]))
            if grown := circuit.joined(load, free[0]):
                stack.append((grown, free[1:], left_out))

    def _unions(self, maximal_sets: Iterable[int], anchor: int) -> Iterator[int]:
        """φ3: unions of each set's maximal dense subsets, with the anchor and few enough pins."""
        circuit = self.circuit
        seen: set[int] = set()
        for whole in maximal_sets:
            parts = sorted(self._dense_subsets(whole), key=lambda part: not part & anchor)
            nets = [circuit.nets(part) for part in parts]
            if len(seen) > _MOST_SEEN:
                seen.clear()
            stack = [(1, parts[0], nets[0], circuit.leaving(whole))]
            while stack:
                require_time(self.budget)
                place, block, touched, leaving = stack.pop()
                # These nets reach elements that are left out for good, so they stay pins.
                if circuit.weigh(touched & leaving) > circuit.max_pins[0]:
                    continue
                if place < len(parts):
                    stack.append((place + 1, block, touched, leaving | nets[place]))
                    stack.append((place + 1, block | parts[place], touched | nets[place], leaving))
                elif block not in seen:
                    seen.add(block)
                    yield block

    def _dense_subsets(self, whole: int) -> list[int]:
        """The maximal dense subsets. Dense sets, single elements too, are nested or disjoint."""
        parts = []
        for group in self._dense:
            if not group & ~whole:
                parts.append(group)
                whole ^= group
        return parts + [1 << v for v in members(whole)]

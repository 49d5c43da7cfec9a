"""The two algorithms of the minimal-groups paper, which builds on Luccio and Sami (1969).

Both look for groups of n elements, for rising n, and contract those found. Both are exponential.
Unlike in the paper, external nets stay pins, step 6 backtracks, and n stops at the circuit's size.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from solverpart.model.arrays import Hypergraph, ints, members_of
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import Trace, braced
from solverpart.runtime.budget import Budget, require_time


class Contracted:
    """A circuit whose groups are contracted as they are found, each into its first element."""

    def __init__(self, graph: Hypergraph, names: Sequence[str]) -> None:
        self.names = names
        self.weight: list[int] = graph.net_weight.tolist()
        self.external: list[bool] = graph.external.tolist()
        self.parts = {element: [element] for element in range(len(graph.element_start) - 1)}
        self.nets: dict[int, set[int]] = {element: set() for element in self.parts}
        self.members: dict[int, set[int]] = {}
        for net, weight in enumerate(self.weight):
            members = set(members_of(graph, net).tolist())
            if weight and (len(members) > 1 or self.external[net]):
                self.members[net] = members
                for element in members:
                    self.nets[element].add(net)

    def leaving(self, elements: Collection[int]) -> set[int]:
        """The nets that are pins of these elements as a group."""
        touched = set[int]().union(*(self.nets[element] for element in elements))
        return {
            net for net in touched if self.external[net] or not self.members[net].issubset(elements)
        }

    def weigh(self, nets: Collection[int]) -> int:
        return sum(self.weight[net] for net in nets)

    def pins(self, elements: Collection[int]) -> int:
        return self.weigh(self.leaving(elements))

    def contract(self, elements: Collection[int], quasi: bool = False) -> Group:
        leaving, merged = self.leaving(elements), min(elements)
        for net in set[int]().union(*(self.nets.pop(element) for element in elements)):
            rest = self.members.pop(net).difference(elements)
            if net in leaving:
                self.members[net] = rest | {merged}
        self.nets[merged] = leaving
        self.parts[merged] = [v for element in elements for v in self.parts.pop(element)]
        return Group(ints(self.parts[merged]), self.weigh(leaving), quasi)

    def spelled(self, elements: Collection[int]) -> str:
        return braced(self.names, (v for element in elements for v in self.parts[element]))


def basic(circuit: Contracted, budget: Budget, trace: Trace) -> Iterator[Group]:
    """Test every set of n elements.

    Smaller groups are contracted by then, so a set is minimal exactly when each of its elements has
    more pins than the set (Theorem 4).
    """
    n = 2
    while n <= len(circuit.parts):
        if trace:
            trace(f"n = {n}, with {len(circuit.parts)} elements")
        own_pins = {element: circuit.pins([element]) for element in sorted(circuit.parts)}
        hits = []
        for elements in combinations(own_pins, n):
            require_time(budget)
            if circuit.pins(elements) < min(map(own_pins.__getitem__, elements)):
                hits.append(elements)
        for elements in hits:
            if trace:
                trace(f"  {circuit.spelled(elements)} is minimal: contract it")
            yield circuit.contract(elements)
        n = 2 if hits else n + 1


def main(circuit: Contracted, budget: Budget, trace: Trace) -> Iterator[Group]:
    """Grow connected sets of n elements from the one with the fewest pins.

    A marked net is a pin of whatever group is being formed. Quasi-minimal groups are contracted
    too: none of them crosses a minimal one (Theorem 1′), so no minimal group is lost.
    """
    n = 0
    while inner := [net for net in circuit.members if not circuit.external[net]]:
        n = n or min(len(circuit.members[net]) for net in inner)
        if n > len(circuit.parts):
            return
        unmarked = {net for net in inner if len(circuit.members[net]) <= n}
        if trace:
            marked = len(circuit.members) - len(unmarked)
            trace(f"n = {n}, with {len(circuit.parts)} elements; nets marked: {marked}")
        before = len(circuit.parts)
        yield from _one_pass(circuit, n, unmarked, budget, trace)
        n = 0 if len(circuit.parts) < before else n + 1


def _one_pass(
    circuit: Contracted, n: int, unmarked: set[int], budget: Budget, trace: Trace
) -> Iterator[Group]:
    """Try each seed once: steps 5 to 8."""
    for least, seed in sorted((circuit.pins([element]), element) for element in circuit.parts):
        if not circuit.nets.get(seed, set()) & unmarked:
            continue
        group = _grown(circuit, seed, n, least, unmarked, budget)
        quasi = group is not None and circuit.pins(group) == least
        if trace:
            outcome = "no group; mark its nets"
            if group:
                kind = "quasi-minimal" if quasi else "minimal"
                outcome = f"{circuit.spelled(group)}, b = {circuit.pins(group)}, is {kind}"
            trace(f"  seed {circuit.spelled([seed])}, k° = {least}: {outcome}")
        for element in group or [seed]:
            unmarked -= circuit.nets[element]
        if group:
            yield circuit.contract(group, quasi)


def _grown(
    circuit: Contracted, seed: int, n: int, least: int, unmarked: set[int], budget: Budget
) -> frozenset[int] | None:
    """Grow a group: step 6. Each net that leaves it is absorbed, or stays a pin (Theorem 6)."""
    branches = [(frozenset([seed]), frozenset[int]())]
    while branches:
        require_time(budget)
        group, fixed = branches.pop()
        leaving = circuit.leaving(group)
        if len(group) == n:
            if circuit.weigh(leaving) <= least:
                return group
            continue
        undecided = (leaving & unmarked) - fixed
        if undecided and circuit.weigh(leaving - undecided) <= least:
            net = min(undecided)
            branches.append((group, fixed | {net}))
            if len(larger := group | circuit.members[net]) <= n:
                branches.append((larger, fixed))
    return None

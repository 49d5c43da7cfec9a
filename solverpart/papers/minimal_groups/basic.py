"""The paper's basic algorithm: test every set of n elements, for rising n.

Smaller groups are contracted by then, so a set is minimal exactly when each of its elements has
more pins than the set (Theorem 4).
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from solverpart.model.arrays import Hypergraph
from solverpart.papers.minimal_groups.contracted import Contracted
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import Trace
from solverpart.runtime.budget import Budget, require_time


def minimal_groups(
    graph: Hypergraph, budget: Budget, trace: Trace = None, names: Sequence[str] = ()
) -> Iterator[Group]:
    circuit, n = Contracted(graph, names), 2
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

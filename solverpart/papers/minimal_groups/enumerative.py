"""The paper's main algorithm: grow connected sets of n elements from the one with fewest pins.

A marked net is a pin of whatever group is being formed. Quasi-minimal groups are contracted too:
none of them crosses a minimal one (Theorem 1′), so no minimal group is lost.
"""

from collections.abc import Iterator, Sequence

from solverpart.model.arrays import Hypergraph
from solverpart.papers.minimal_groups.contracted import Contracted
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import Trace
from solverpart.runtime.budget import Budget, require_time


def minimal_groups(
    graph: Hypergraph, budget: Budget, trace: Trace = None, names: Sequence[str] = ()
) -> Iterator[Group]:
    """Every minimal group, and the quasi-minimal ones that it meets on the way."""
    circuit, n = Contracted(graph, names), 0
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
    """Steps 5 to 8."""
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
    """Step 6. Each net that leaves the set is absorbed, or stays a pin for good (Theorem 6)."""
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

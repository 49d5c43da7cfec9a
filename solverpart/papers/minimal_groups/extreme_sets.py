"""All minimal groups in polynomial time, as the extreme sets of the cut function (Nagamochi).

No minimal group holds just one of the last two vertices of a minimum-degree order. So merging
those two, again and again, forms every minimal group on the way; and a merged vertex is one
exactly when its degree is below that of everything merged into it. Unlike in the source, the order
is repaired after a merge and not begun again, and one more vertex stands for the outside.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from solverpart.model.arrays import Hypergraph, hypergraph, ints, only_nets, row_numbers, sums_by
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.minimal_groups.ordering import Ordering, merge_last_pairs
from solverpart.papers.tracing import Trace, braced
from solverpart.runtime.budget import Budget, require_time

_CONNECTIONS_PER_CALL = 2_000_000


def minimal_groups(
    graph: Hypergraph, budget: Budget, trace: Trace = None, names: Sequence[str] = ()
) -> Iterator[Group]:
    """List them, with the quasi-minimal ones formed. They stand even if the time runs out."""
    size = outside = len(graph.element_start) - 1
    graph = _with_outside(graph)
    low = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], size + 1).tolist()
    parts = {vertex: [vertex] for vertex in range(size + 1)}
    found: list[tuple[int, int, int, bool]] = []
    try:
        for kept, absorbed, degree in _merges(graph, budget):
            parts[kept] += parts.pop(absorbed)
            outside = kept if absorbed == outside else outside
            least = min(low[kept], low[absorbed])
            low[kept] = min(least, degree)
            if kept == outside:
                continue
            # Parts that have no pins at all are not connected, and make no group.
            kind = "minimal" if degree < least else "quasi-minimal" if 0 < degree == least else ""
            if kind:
                found.append((kept, len(parts[kept]), degree, degree == least))
            if trace:
                verdict = f": {kind}" if kind else ""
                trace(f"merge the last two of the order into {braced(names, parts[kept])}{verdict}")
    finally:
        # Deeply nested groups would fill the memory, were they not stretches of one array.
        order = ints([v for part in parts.values() for v in part])
        place = np.argsort(order)
        for head, length, pins, quasi in found:
            yield Group(order[place[head] : place[head] + length], pins, quasi)


def _with_outside(graph: Hypergraph) -> Hypergraph:
    """Add a vertex that lies on the external nets, so that a set's pins are its degree."""
    size, external = len(graph.element_start) - 1, np.flatnonzero(graph.external)
    joined = hypergraph(
        size + 1,
        np.concatenate([row_numbers(graph.net_start), external]),
        np.concatenate([graph.members, np.full(len(external), size)]),
        graph.net_weight,
        graph.external,
    )
    return only_nets(joined, (np.diff(joined.net_start) > 1) & (joined.net_weight > 0))


def _merges(graph: Hypergraph, budget: Budget) -> Iterator[list[int]]:
    count, connections = len(graph.element_start) - 1, len(graph.nets)
    used = np.diff(graph.element_start) > 0
    following = np.arange(1, connections + 1)
    following[graph.element_start[1:][used] - 1] = -1
    state = Ordering(
        net_start=graph.net_start,
        net_size=np.diff(graph.net_start),
        net_weight=graph.net_weight,
        members=graph.members.copy(),
        first=np.where(used, graph.element_start[:-1], -1),
        following=following,
        net_of=graph.nets,
        vertex_at=np.arange(count),
        place_of=np.arange(count),
        key_at=np.zeros(count, dtype=np.int64),
        held=np.zeros(len(graph.net_weight), dtype=np.int64),
        key=np.zeros(count, dtype=np.int64),
        contender=np.zeros(count, dtype=np.int64),
        winner=np.zeros(2 * count, dtype=np.int64),
        fall=np.zeros(count, dtype=np.int64),
    )
    ordered = 0
    while count > 1:
        require_time(budget)
        batch = min(count - 1, 1 + _CONNECTIONS_PER_CALL // (connections + count))
        merges = np.empty((batch, 3), dtype=np.int64)
        ordered = merge_last_pairs(state, count, ordered, merges)
        count -= len(merges)
        yield from merges.tolist()

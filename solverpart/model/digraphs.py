"""Directed graphs given as two arrays, the `tails` and `heads` of their arcs."""

import heapq

import numpy as np

from solverpart.model.arrays import Bools, Ints, ints, starts_of


def mutual(tails: Ints, heads: Ints) -> Bools:
    """For each arc, whether another runs the opposite way between two different nodes."""
    width = int(max(tails.max(initial=0), heads.max(initial=0))) + 1
    return np.asarray(np.isin(tails * width + heads, heads * width + tails) & (tails != heads))


def strong_components(count: int, tails: Ints, heads: Ints) -> Ints:
    """A label for each of so many nodes, shared by those that reach each other."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(tails), dtype=np.bool_), (tails, heads)), shape=(count, count))
    return ints(connected_components(links, connection="strong")[1])


def mutual_classes(count: int, tails: Ints, heads: Ints) -> Ints:
    """A label for each node, after merging two with arcs both ways for as long as there are any.

    Each merger may cause the next, so it looks only at the arcs of the node that has fewer.
    """
    is_mutual, leader = mutual(tails, heads), list(range(count))
    pending = np.column_stack([tails, heads])[is_mutual].tolist()
    if not pending:
        return ints(leader)
    later, earlier = ([set[int]() for _ in leader] for _ in range(2))
    for tail, head in np.column_stack([tails, heads])[tails != heads].tolist():
        later[tail].add(head)
        earlier[head].add(tail)

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    while pending:
        lost, kept = sorted(map(find, pending.pop()), key=lambda v: len(later[v]) + len(earlier[v]))
        if lost == kept:
            continue
        leader[lost] = kept
        for forth, back in ((later, earlier), (earlier, later)):
            for other in forth[lost]:
                back[other].remove(lost)
                if other != kept:
                    forth[kept].add(other)
                    back[other].add(kept)
                    if other in back[kept]:
                        pending.append([kept, other])
    return ints([find(node) for node in range(count)])


def topological_ranks(count: int, tails: Ints, heads: Ints) -> Ints:
    """Each node's place in an order in which the arcs run forward, by Kahn's algorithm.

    Of the nodes that could come next, the lowest does. Where a cycle leaves none, it is a node with
    the fewest arcs still to come in.
    """
    tails, heads = tails[tails != heads], heads[tails != heads]
    start = starts_of(np.bincount(tails, minlength=count)).tolist()
    successors = heads[np.argsort(tails, kind="stable")].tolist()
    waiting = np.bincount(heads, minlength=count).tolist()
    queue, ranks, placed = sorted(zip(waiting, range(count), strict=True)), [-1] * count, 0
    while placed < count:
        node = heapq.heappop(queue)[1]
        if ranks[node] < 0:
            ranks[node], placed = placed, placed + 1
            for successor in successors[start[node] : start[node + 1]]:
                waiting[successor] -= 1
                heapq.heappush(queue, (waiting[successor], successor))
    return ints(ranks)

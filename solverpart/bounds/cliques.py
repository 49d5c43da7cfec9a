"""The clique bound: each of a set of elements in mutual conflict needs a block of its own."""

import numpy as np

from solverpart.bounds.bit_graphs import BitGraph, everyone, graph_of_matrix, members
from solverpart.model.arrays import Bools, Ints, ints, row_numbers
from solverpart.model.constraints.apart import Apart
from solverpart.model.instance import Instance

_QUICK_EFFORT = 20_000
_MOST_CANDIDATES = 1500
_MOST_NETS = 3000


def searched_clique(instance: Instance, effort: int = _QUICK_EFFORT) -> list[int]:
    """A large clique among the elements of most conflicts, or a larger `apart` group.

    A million of `effort` take about half a second.
    """
    elements, adjacent = _conflict_graph(instance)
    order = np.argsort(-adjacent.sum(axis=1), kind="stable")
    graph = graph_of_matrix(adjacent[np.ix_(order, order)])
    greedy, candidates = [], everyone(graph)
    while candidates:
        greedy.append(next(members(candidates)))
        candidates &= graph[greedy[-1]]
    clique = largest_clique(graph, everyone(graph), effort, beat=len(greedy)) or greedy
    group: list[int] = apart.clique.tolist() if (apart := instance.constraint(Apart)) else []
    return max(elements[order[clique]].tolist(), group, key=len)


def largest_clique(graph: BitGraph, within: int, effort: int, beat: int = 0) -> list[int]:
    """The largest clique above `beat` that is found after colouring `effort` vertices, or [].

    Branch and bound after Tomita and Seki (2003): a clique has at most one vertex of each colour
    of a greedy colouring. It is fastest when the vertices come by falling degree.
    """
    largest: list[int] = []
    clique: list[int] = []
    levels = [(within, _coloured(graph, within))]
    while levels and (effort > 0 or not (largest or beat)):
        candidates, queue = levels.pop()
        if not queue or len(clique) + queue[-1][1] <= max(beat, len(largest)):
            del clique[-1:]
            continue
        vertex, _ = queue.pop()
        levels.append((candidates & ~(1 << vertex), queue))
        clique.append(vertex)
        candidates &= graph[vertex]
        if not candidates and len(clique) > max(beat, len(largest)):
            largest = clique.copy()
        levels.append((candidates, _coloured(graph, candidates)))
        effort -= 3 + candidates.bit_count()
    return largest


def _coloured(graph: BitGraph, vertices: int) -> list[tuple[int, int]]:
    """Each vertex with its colour, from 1, by rising colour."""
    coloured, colour = [], 0
    while free := vertices:
        colour += 1
        while lowest := free & -free:
            vertex = lowest.bit_length() - 1
            coloured.append((vertex, colour))
            vertices ^= lowest
            free &= ~(graph[vertex] | lowest)
    return coloured


def _conflict_graph(instance: Instance) -> tuple[Ints, Bools]:
    """Some elements, and which pairs must be apart, are too heavy, or have too many nets."""
    start, _ = instance.conflicts
    busiest = ints(np.argsort(-np.diff(start), kind="stable")[:_MOST_CANDIDATES])
    number = np.full(instance.size, -1)
    number[busiest] = np.arange(len(busiest))
    pairs = number[instance.apart]
    pairs = pairs[(pairs >= 0).all(axis=1)]
    adjacent = np.zeros((len(busiest), len(busiest)), dtype=np.bool_)
    adjacent[pairs[:, 0], pairs[:, 1]] = adjacent[pairs[:, 1], pairs[:, 0]] = True
    for weights, cap in zip(
        instance.weights[busiest].T, instance.max_weight.max(axis=0), strict=True
    ):
        adjacent |= weights[:, None] + weights > cap
    if "max-nets" in instance.features and instance.net_count <= _MOST_NETS:
        graph = instance.graph
        on = np.zeros((len(busiest) + 1, instance.net_count))  # the last row takes the others
        on[number[graph.members], row_numbers(graph.net_start)] = 1
        weighed = on[:-1] * graph.net_weight  # totals are exact in a double
        own, cap = weighed.sum(axis=1), instance.max_nets.max()
        if 2 * own.max() > cap:
            adjacent |= own[:, None] + own - weighed @ on[:-1].T > cap
    np.fill_diagonal(adjacent, False)
    return busiest, adjacent

"""Algorithm 2: gains from the columns of the incidence matrix Q, summed within each block.

Rules 2 and 3 depend only on an element and the block that it moves to, so one table holds them for
every pair. Rule 1 can only lower the sum of a pair's two entries, so that sum bounds its gain, and
most pairs need no look at all.
"""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Flag, Hypergraph, Ints, starts_of
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.papers.pairwise_exchange.swaps import Swaps, make, permitted
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine


class Space(NamedTuple):
    ones: Ints  # net x block: the ones of that column in that block's submatrix
    gain: Ints  # element x block: for moving there alone
    best_gain: Ints  # of each element
    block_start: Ints  # swaps keep the sizes, so each block keeps its stretch of `elements`
    elements: Ints
    place: Ints
    heaps: Ints  # row N has each block's stretch as a heap, by the gain for moving to N
    heaped_at: Ints  # N x M: the number of the swap for which that heap was built


def cells(instance: Instance) -> int:
    k = instance.k or 1
    return k * (instance.net_count + 2 * instance.size + k)


def space_for(instance: Instance, start: Ints) -> Space:
    size, k = instance.size, instance.k or 1
    elements = np.argsort(start, kind="stable")
    return Space(
        ones=np.empty((instance.net_count, k), dtype=np.int64),
        gain=np.empty((size, k), dtype=np.int64),
        best_gain=np.empty(size, dtype=np.int64),
        block_start=starts_of(np.bincount(start, minlength=k)),
        elements=elements,
        place=np.argsort(elements),
        heaps=np.empty((k, size), dtype=np.int64),
        heaped_at=np.empty((k, k), dtype=np.int64),
    )


@kernel
def exchange(graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, flag: Flag) -> int:
    """Swap until nothing gains or `swaps.made` is full. Returns the number of swaps."""
    space.ones[:] = 0
    space.heaped_at[:] = -1
    for net in range(len(space.ones)):
        for entry in range(graph.net_start[net], graph.net_start[net + 1]):
            space.ones[net, swaps.block_of[graph.members[entry]]] += 1
    for element in range(len(swaps.block_of)):
        _rate(graph, swaps, space, element)
    for number in range(len(swaps.made)):
        gain, i, j = _best_pair(graph, tables, swaps, space, number, flag)
        if gain == 0 or stopped(flag):
            return number
        make(tables, swaps, number, i, j, gain)
        space.place[i], space.place[j] = space.place[j], space.place[i]
        space.elements[space.place[i]], space.elements[space.place[j]] = i, j
        for moved, other in ((i, j), (j, i)):
            for at in range(graph.element_start[moved], graph.element_start[moved + 1]):
                space.ones[graph.nets[at], swaps.block_of[other]] -= 1
                space.ones[graph.nets[at], swaps.block_of[moved]] += 1
        for moved, other in ((i, j), (j, i)):
            _rate_around(graph, swaps, space, moved, swaps.block_of[other])
    return len(swaps.made)


@subroutine
def _rate(graph: Hypergraph, swaps: Swaps, space: Space, i: int) -> None:
    """Rules 2 and 3: what the nets of i gain if it moves to each other block."""
    n, k = swaps.block_of[i], space.gain.shape[1]
    leaving = 0
    for m in range(k):
        space.gain[i, m] = 0
    for at in range(graph.element_start[i], graph.element_start[i + 1]):
        net = graph.nets[at]
        others = graph.net_start[net + 1] - graph.net_start[net] - 1
        per_block, if_cut = swaps.per_block[net], swaps.if_cut[net]
        leaving -= per_block * (space.ones[net, n] > 1) + if_cut * (space.ones[net, n] > others)
        for m in range(k):
            ones = space.ones[net, m]
            space.gain[i, m] += per_block * (ones > 0) + if_cut * (ones == others)
    greatest = space.gain[i, n] = 0
    for m in range(k):
        greatest = max(greatest, space.gain[i, m] + leaving)
        space.gain[i, m] += leaving
    space.best_gain[i] = greatest


@subroutine
def _rate_around(graph: Hypergraph, swaps: Swaps, space: Space, moved: int, source: int) -> None:
    """Rate the moved element and its neighbours, but for nets with many ones on both sides."""
    _rate(graph, swaps, space, moved)
    for at in range(graph.element_start[moved], graph.element_start[moved + 1]):
        net = graph.nets[at]
        if space.ones[net, source] <= 1 or space.ones[net, swaps.block_of[moved]] <= 2:
            for entry in range(graph.net_start[net], graph.net_start[net + 1]):
                if graph.members[entry] != moved:
                    _rate(graph, swaps, space, graph.members[entry])


@subroutine
def _best_pair(
    graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, number: int, flag: Flag
) -> tuple[int, int, int]:
    """Find the gain and the pair. Only an element with half the best gain seeks a partner."""
    best = (0, -1, -1)
    for i in range(len(swaps.block_of)):
        if 2 * space.best_gain[i] < max(best[0], 1) or tables.fixed[i] >= 0 or stopped(flag):
            continue
        n = swaps.block_of[i]
        for m in range(space.gain.shape[1]):
            if 2 * space.gain[i, m] < max(best[0], 1):
                continue
            base, count = space.block_start[m] - 1, space.block_start[m + 1] - space.block_start[m]
            if space.heaped_at[n, m] != number:
                space.heaped_at[n, m] = number
                _heapify(space, n, base, count)
            node = 1
            while node:
                if node <= count:
                    j = space.heaps[n, base + node]
                    gain = space.gain[i, m] + space.gain[j, n]
                    if _beats(gain, i, j, best):
                        gain -= _shared_credit(graph, swaps, space, i, j)
                        if _beats(gain, i, j, best) and permitted(tables, swaps, i, j):
                            best = (gain, min(i, j), max(i, j))
                        node *= 2
                        continue
                while node & 1:  # nothing below this node can beat the best: on to the next
                    node >>= 1
                node += node > 0
    return best


@inlined
def _beats(gain: int, i: int, j: int, best: tuple[int, int, int]) -> bool:
    if gain != best[0]:
        return gain > best[0]
    return min(i, j) < best[1] or (min(i, j) == best[1] and max(i, j) < best[2])


@inlined
def _shared_credit(graph: Hypergraph, swaps: Swaps, space: Space, i: int, j: int) -> int:
    """Rule 1: what the table credits to the nets that hold both, though they stay as they are."""
    credit, other = 0, graph.element_start[j]
    for at in range(graph.element_start[i], graph.element_start[i + 1]):
        net = graph.nets[at]
        while other < graph.element_start[j + 1] and graph.nets[other] < net:
            other += 1
        if other < graph.element_start[j + 1] and graph.nets[other] == net:
            others = graph.net_start[net + 1] - graph.net_start[net] - 1
            for ones in (space.ones[net, swaps.block_of[i]], space.ones[net, swaps.block_of[j]]):
                credit += swaps.per_block[net] * (ones == 1) + swaps.if_cut[net] * (ones == others)
    return credit


@inlined
def _heapify(space: Space, n: int, base: int, count: int) -> None:
    """Build a heap with nodes from 1: the greater gain above, on a tie the earlier element."""
    for top in range(count, 0, -1):
        element, node = space.elements[base + top], top
        while 2 * node <= count:
            child = base + 2 * node
            if 2 * node < count:
                child += _above(space, n, space.heaps[n, child + 1], space.heaps[n, child])
            if _above(space, n, element, space.heaps[n, child]):
                break
            space.heaps[n, base + node], node = space.heaps[n, child], child - base
        space.heaps[n, base + node] = element


@inlined
def _above(space: Space, n: int, a: int, b: int) -> bool:
    lead = space.gain[a, n] - space.gain[b, n]
    return bool(lead > 0 or (lead == 0 and a < b))

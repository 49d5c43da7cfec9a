"""Algorithm 2: gains from the columns of the incidence matrix Q, summed within each block.

Rules 2 and 3 depend only on an element and the block that it moves to, so one table holds them for
every pair. Rule 1 can only lower the sum of a pair's two entries, so that sum bounds its gain, and
most pairs need no look at all.
"""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Flag, Hypergraph, Ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.papers.pairwise_exchange.swaps import Swaps, make, permitted
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine


class Space(NamedTuple):
    ones: Ints  # net x block: the ones of that column in that block's submatrix
    gain: Ints  # element x block: for moving there alone
    best_gain: Ints  # N x M: the greatest for moving a free element of N to M


def cells(instance: Instance) -> int:
    k = instance.k or 1
    return k * (instance.net_count + instance.size + k)


def space_for(instance: Instance) -> Space:
    k = instance.k or 1
    lengths = instance.net_count, instance.size, k
    return Space(*(np.empty((length, k), dtype=np.int64) for length in lengths))


@kernel
def exchange(graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, flag: Flag) -> int:
    """Swap until nothing gains or `swaps.made` is full. Returns the number of swaps."""
    space.ones[:] = 0
    for net in range(len(space.ones)):
        for entry in range(graph.net_start[net], graph.net_start[net + 1]):
            space.ones[net, swaps.block_of[graph.members[entry]]] += 1
    for element in range(len(swaps.block_of)):
        _rate(graph, swaps, space, element)
    for number in range(len(swaps.made)):
        gain, i, j = _best_pair(graph, tables, swaps, space, flag)
        if gain == 0 or stopped(flag):
            return number
        make(tables, swaps, number, i, j, gain)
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
    for m in range(k):
        space.gain[i, m] = 0 if m == n else space.gain[i, m] + leaving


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
    graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, flag: Flag
) -> tuple[int, int, int]:
    """Find the gain and the pair. An element seeks a partner only if the best one could do."""
    block_of, gain, best_gain, k = swaps.block_of, space.gain, space.best_gain, len(space.best_gain)
    best_gain[:] = -UNLIMITED
    for i, n in enumerate(block_of):
        for m in range(k if tables.fixed[i] < 0 else 0):
            best_gain[n, m] = max(best_gain[n, m], gain[i, m])
    greatest = first = second = 0
    for i, n in enumerate(block_of):
        most = 0
        for m in range(k if tables.fixed[i] < 0 else 0):
            most = max(most, gain[i, m] + best_gain[m, n])
        if most <= greatest or stopped(flag):
            continue
        for j in range(i + 1, len(block_of)):
            both = gain[i, block_of[j]] + gain[j, n]
            if both > greatest and permitted(tables, swaps, i, j):
                both -= _shared_credit(graph, swaps, space, i, j)
                if both > greatest:
                    greatest, first, second = both, i, j
    return greatest, first, second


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

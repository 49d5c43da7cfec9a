"""Algorithm 1: a table of every pair's gain, from conditions on the nets as sets of elements."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Flag, Hypergraph, Ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.papers.pairwise_exchange.swaps import Swaps, make, permitted
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine


class Space(NamedTuple):
    gain: Ints  # i x j, for i < j
    stale: Ints


def cells(instance: Instance) -> int:
    return instance.size**2


def space_for(instance: Instance) -> Space:
    size = instance.size
    return Space(np.empty((size, size), dtype=np.int64), np.empty(size, dtype=np.int64))


@kernel
def exchange(graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, flag: Flag) -> int:
    """Swap until nothing gains or `swaps.made` is full. Returns the number of swaps."""
    size = len(swaps.block_of)
    space.stale[:] = 1
    for number in range(len(swaps.made)):
        _refresh(graph, swaps, space, flag)
        if stopped(flag):
            return number
        greatest = first = second = 0
        for i in range(size):
            for j in range(i + 1, size):
                if space.gain[i, j] > greatest and permitted(tables, swaps, i, j):
                    greatest, first, second = space.gain[i, j], i, j
        if greatest == 0:
            return number
        make(tables, swaps, number, first, second, greatest)
        for moved in (first, second):
            space.stale[moved] = 1
            for at in range(graph.element_start[moved], graph.element_start[moved + 1]):
                net = graph.nets[at]
                for entry in range(graph.net_start[net], graph.net_start[net + 1]):
                    space.stale[graph.members[entry]] = 1
    return len(swaps.made)


@subroutine
def _refresh(graph: Hypergraph, swaps: Swaps, space: Space, flag: Flag) -> None:
    """Rate each pair of which a member was swapped, or shares a net with one that was."""
    size = len(swaps.block_of)
    for i in range(size):
        if space.stale[i] and not stopped(flag):
            for j in range(size):
                if not space.stale[j]:  # else the pair has its turn with j
                    gain = 0
                    if swaps.block_of[i] != swaps.block_of[j]:
                        gain = _share(graph, swaps, i, j) + _share(graph, swaps, j, i)
                    space.gain[min(i, j), max(i, j)] = gain
            space.stale[i] = 0


@inlined
def _share(graph: Hypergraph, swaps: Swaps, i: int, j: int) -> int:
    """What the nets of i, in block N, gain when it changes places with j, in block M."""
    n, m, gain = swaps.block_of[i], swaps.block_of[j], 0
    for at in range(graph.element_start[i], graph.element_start[i + 1]):
        net = graph.nets[at]
        leaves_n, enters_m, reaches_third = 1, 1, 0
        for entry in range(graph.net_start[net], graph.net_start[net + 1]):
            other = graph.members[entry]
            block = swaps.block_of[other]
            leaves_n &= other != j and (block != n or other == i)  # condition (1)
            enters_m &= block != m  # condition (2)
            reaches_third |= block != n and block != m
        weight = swaps.per_block[net] + (0 if reaches_third else swaps.if_cut[net])
        gain += weight * (leaves_n - enters_m)
    return gain

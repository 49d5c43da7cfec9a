"""The standard algorithm, which is the paper's baseline: try each pair, and count all nets anew."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Flag, Hypergraph, Ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.papers.pairwise_exchange.swaps import Swaps, make, permitted
from solverpart.runtime.kernel import kernel, stopped, subroutine


class Space(NamedTuple):
    last_net: Ints  # for each block, the last net that was seen to touch it


def cells(instance: Instance) -> int:
    return instance.k or 1


def space_for(instance: Instance) -> Space:
    return Space(np.empty(instance.k or 1, dtype=np.int64))


@kernel
def exchange(graph: Hypergraph, tables: Tables, swaps: Swaps, space: Space, flag: Flag) -> int:
    """Swap until nothing gains or `swaps.made` is full. Returns the number of swaps."""
    block_of = swaps.block_of
    for number in range(len(swaps.made)):
        before = _count(graph, swaps, space)
        greatest = first = second = 0
        for i in range(len(block_of)):
            for j in range(i + 1, len(block_of)):
                if stopped(flag):
                    return number
                if block_of[i] != block_of[j] and permitted(tables, swaps, i, j):
                    block_of[i], block_of[j] = block_of[j], block_of[i]
                    gain = before - _count(graph, swaps, space)
                    block_of[i], block_of[j] = block_of[j], block_of[i]
                    if gain > greatest:
                        greatest, first, second = gain, i, j
        if greatest == 0:
            return number
        make(tables, swaps, number, first, second, greatest)
    return len(swaps.made)


@subroutine
def _count(graph: Hypergraph, swaps: Swaps, space: Space) -> int:
    """The objective, but for a constant."""
    total = 0
    for block in range(len(space.last_net)):
        space.last_net[block] = -1
    for net in range(len(graph.net_weight)):
        touched = 0
        for entry in range(graph.net_start[net], graph.net_start[net + 1]):
            block = swaps.block_of[graph.members[entry]]
            touched += space.last_net[block] != net
            space.last_net[block] = net
        total += swaps.per_block[net] * touched + swaps.if_cut[net] * (touched > 1)
    return total

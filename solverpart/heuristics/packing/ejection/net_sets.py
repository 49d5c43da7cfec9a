"""Ejection search under a net limit alone, with row weighting (Gao, Yao, Weise and Li, 2015).

A block is a set of nets and holds every element whose nets it has, so blocks overlap, as in a set
cover. Only an element that no other block holds is lost with a net, which lets a block change in
ways that moves of elements cannot see. An element's penalty grows while it is left out.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.level import Indices, Level, indices
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Flag, Floats, Ints, grouped, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

SECONDS_PER_WORK = 6e-9


class NetSets(NamedTuple):
    """Block b has the nets `listed[b, :length[b]]`, and lacks `missing[b, v]` of element v's."""

    listed: Indices
    length: Ints
    room: Ints
    has: Indices  # block x net, and a last row for the nets of the element that comes in
    missing: Indices
    holders: Ints  # by element: how many blocks hold it
    holder_sum: Ints  # and the sum of their numbers
    penalty: Floats
    growth: float  # what a step outside adds to a penalty
    tabu_until: Ints  # the step from which an element may be ejected again
    first: Ints  # work space: by block, a linked list of those that it alone holds
    following: Ints
    at_stake: Ints  # work space, by element: the trial in which it still counts
    worth: Floats  # work space, by net: the penalty of those at stake on it
    drops: Indices  # work space: the nets to drop in this trial, and in the best one
    total: Counters
    random: Ints

    @property
    def block_of(self) -> Ints:
        """A block that holds each element, or -1."""
        return np.where(self.holders > 0, self.missing.argmin(axis=0), -1)


def new_state(instance: Instance, start: Ints, generator: np.random.Generator) -> NetSets:
    graph, size = instance.graph, instance.size
    block_count, elements = int(start.max()) + 1, row_numbers(graph.element_start)
    placed = start[elements] >= 0
    net_start, nets = grouped(start[elements[placed]], graph.nets[placed], block_count)
    blocks = row_numbers(net_start)
    listed = np.zeros((block_count, instance.net_count), dtype=np.uint32)
    listed[blocks, np.arange(len(nets)) - net_start[blocks]] = nets
    has = np.zeros((block_count + 1, instance.net_count), dtype=np.uint32)
    has[blocks, nets] = 1
    missing = indices([np.bincount(elements, 1 - row[graph.nets], size) for row in has[:-1]])
    return NetSets(
        listed=listed,
        length=np.diff(net_start),
        room=instance.max_nets - sums_by(blocks, graph.net_weight[nets], block_count),
        has=has,
        missing=missing,
        holders=(missing == 0).sum(axis=0),
        holder_sum=np.arange(block_count) @ (missing == 0),
        penalty=np.ones(size),
        growth=10 ** generator.uniform(-2, -0.5),
        tabu_until=np.zeros(size, dtype=np.int64),
        first=np.zeros(block_count + 1, dtype=np.int64),
        following=np.zeros(size, dtype=np.int64),
        at_stake=np.zeros(size, dtype=np.int64),
        worth=np.zeros(instance.net_count),
        drops=np.zeros((2, instance.net_count), dtype=np.uint32),
        total=counters("step", "work"),
        random=generator.integers(1 << 62, size=1),
    )


@subroutine
def _toggle(level: Level, sets: NetSets, block: int, net: int) -> None:
    """Add the net to the block, or take it out."""
    adding = not sets.has[block, net]
    sets.has[block, net], sign = adding, 1 if adding else -1
    if adding:
        sets.listed[block, sets.length[block]] = net
    else:
        place = 0
        while sets.listed[block, place] != net:
            place += 1
        sets.listed[block, place] = sets.listed[block, sets.length[block] - 1]
    sets.length[block] += sign
    sets.room[block] -= sign * level.net_weight[net]
    for connection in range(level.net_start[net], level.net_start[net + 1]):
        element = level.members[connection]
        if sets.missing[block, element] == adding:
            sets.holders[element] += sign
            sets.holder_sum[element] += sign * block
        sets.missing[block, element] -= sign
    sets.total.work += level.net_size[net]


@inlined
def _weigh(level: Level, sets: NetSets, element: int, sign: int) -> float:
    """Add the element's penalty to the worth of its nets, or take it off. Returns it."""
    is_tabu = sets.tabu_until[element] > sets.total.step and sets.holders[element] > 0
    penalty = sets.penalty[element] * (1000.0 if is_tabu else 1.0)
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        sets.worth[level.nets[connection]] += sign * penalty
    sets.total.work += level.element_start[element + 1] - level.element_start[element]
    return float(penalty)


@inlined
def _drop_nets(
    level: Level, sets: NetSets, element: int, block: int, trial: int, bound: float
) -> tuple[float, int]:
    """Drop the nets of least worth until the element fits. Returns the net loss and their count."""
    lack, loss, count, length = -sets.room[block], 0.0, 0, sets.length[block]
    for place in range(length):
        sets.worth[sets.listed[block, place]] = 0
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[connection]
        sets.worth[net] = 1e200
        lack += level.net_weight[net] * (not sets.has[block, net])
    other = sets.first[-1]  # those left out
    while other >= 0:
        follows = other != element
        for connection in range(level.element_start[other], level.element_start[other + 1]):
            net = level.nets[connection]
            if not follows or not (sets.has[block, net] or sets.has[-1, net]):
                follows = False
                break
        if follows:
            sets.at_stake[other] = trial
            loss -= _weigh(level, sets, other, 1)
        other = sets.following[other]
        sets.total.work += 3
    other = sets.first[block]
    while other >= 0:
        sets.at_stake[other] = trial
        _weigh(level, sets, other, 1)
        other = sets.following[other]
    while lack > 0:
        least, chosen = 1e199, -1
        place = random_below(sets.random, length)
        for _ in range(length):
            place = place + 1 if place + 1 < length else 0
            net = sets.listed[block, place]
            if sets.worth[net] < least * level.net_weight[net]:
                least, chosen = sets.worth[net] / level.net_weight[net], net + 0
                if least < 1e-6:
                    break
        sets.total.work += length
        if chosen < 0 or loss + sets.worth[chosen] >= bound:
            return 1e300, 0
        if least >= 1e-6:
            for connection in range(level.net_start[chosen], level.net_start[chosen + 1]):
                if sets.at_stake[level.members[connection]] == trial:
                    sets.at_stake[level.members[connection]] = 0
                    loss += _weigh(level, sets, level.members[connection] + 0, -1)
        sets.worth[chosen], sets.drops[0, count] = 1e200, chosen
        lack, count = lack - level.net_weight[chosen], count + 1
    return loss, count


@kernel
def run(level: Level, sets: NetSets, work_limit: int, flag: Flag) -> bool:
    """Insert random elements, each where it loses least. Says whether none is left out."""
    block_count, total = len(sets.length), sets.total
    while total.work < work_limit and not stopped(flag):
        total.step += 1
        for block in range(block_count + 1):
            sets.first[block] = -1
        element = left_out = 0
        for other in range(len(sets.holders)):
            if sets.holders[other] < 2:
                owner = sets.holder_sum[other] if sets.holders[other] else block_count
                sets.following[other], sets.first[owner] = sets.first[owner], other
            if sets.holders[other] == 0:
                sets.penalty[other] += sets.growth * (0.5 + random_unit(sets.random))
                left_out += 1
                element = other if random_below(sets.random, left_out) == 0 else element
        total.work += 2 * len(sets.holders)
        if left_out == 0:
            return True
        first, end = level.element_start[element], level.element_start[element + 1]
        for connection in range(first, end):
            sets.has[block_count, level.nets[connection]] = 1
        least, chosen, dropped = 1e299, -1, 0
        block = random_below(sets.random, block_count)
        for _ in range(block_count):
            block = block + 1 if block + 1 < block_count else 0
            trial = total.step * block_count + block
            loss, count = _drop_nets(level, sets, element, block, trial, least)
            if loss < least:
                least, chosen, dropped = loss, block, count
                for place in range(count):
                    sets.drops[1, place] = sets.drops[0, place]
        for place in range(dropped):
            _toggle(level, sets, chosen, sets.drops[1, place])
        for connection in range(first, end):
            sets.has[block_count, level.nets[connection]] = 0
            if chosen >= 0 and not sets.has[chosen, level.nets[connection]]:
                _toggle(level, sets, chosen, level.nets[connection])
        sets.tabu_until[element] = total.step + 1 + random_below(sets.random, 4)
    return False

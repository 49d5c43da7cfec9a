"""Ejection under a net limit alone, where a block is a set of nets.

It holds every element whose nets it has, so blocks overlap. Only an element that no other block
holds is lost with a net, which lets a block change in ways that moves of elements cannot see.
"""

from typing import NamedTuple

from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

STEP, LEFT_OUT, WORK = range(3)  # the entries of `Pages.totals`


class Pages(NamedTuple):
    """Block b has the nets `listed[b, :length[b]]`, and lacks `missing[b, v]` of element v's."""

    listed: Indices
    length: Ints
    room: Ints
    has: Indices  # block x net, and a last row for the nets of the element that comes in
    missing: Indices
    holders: Ints  # by element: how many blocks hold it
    holder_sum: Ints  # and the sum of their numbers
    price: Floats
    growth: float  # what a step outside adds to a price
    safe_until: Ints  # the step from which an element may be ejected again
    first: Ints  # work space: by block, a linked list of those that it alone holds
    following: Ints
    at_stake: Ints  # work space, by element: the trial in which it still counts
    worth: Floats  # work space, by net: the price of those at stake on it
    drops: Indices  # work space: the nets to drop in this trial, and in the best one
    totals: Ints
    random: Ints


@subroutine
def _toggle(level: Level, pages: Pages, block: int, net: int) -> None:
    """Add the net to the block, or take it out."""
    adding = not pages.has[block, net]
    pages.has[block, net], sign = adding, 1 if adding else -1
    if adding:
        pages.listed[block, pages.length[block]] = net
    else:
        place = 0
        while pages.listed[block, place] != net:
            place += 1
        pages.listed[block, place] = pages.listed[block, pages.length[block] - 1]
    pages.length[block] += sign
    pages.room[block] -= sign * level.net_weight[net]
    for pin in range(level.net_start[net], level.net_start[net + 1]):
        element = level.members[pin]
        if pages.missing[block, element] == adding:
            pages.holders[element] += sign
            pages.holder_sum[element] += sign * block
        pages.missing[block, element] -= sign
    pages.totals[WORK] += level.net_size[net]


@inlined
def _stake(level: Level, pages: Pages, element: int, sign: int) -> float:
    safe = pages.safe_until[element] > pages.totals[STEP] and pages.holders[element] > 0
    price = pages.price[element] * (1000.0 if safe else 1.0)
    for pin in range(level.element_start[element], level.element_start[element + 1]):
        pages.worth[level.nets[pin]] += sign * price
    pages.totals[WORK] += level.element_start[element + 1] - level.element_start[element]
    return float(price)


@inlined
def _try(
    level: Level, pages: Pages, element: int, block: int, trial: int, bound: float
) -> tuple[float, int]:
    """Drop the nets of least worth until the element fits. Returns the net loss and their count."""
    lack, loss, count, length = -pages.room[block], 0.0, 0, pages.length[block]
    for place in range(length):
        pages.worth[pages.listed[block, place]] = 0
    for pin in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[pin]
        pages.worth[net] = 1e200
        lack += level.net_weight[net] * (not pages.has[block, net])
    other = pages.first[-1]  # those left out
    while other >= 0:
        follows = other != element
        for pin in range(level.element_start[other], level.element_start[other + 1]):
            net = level.nets[pin]
            if not follows or not (pages.has[block, net] or pages.has[-1, net]):
                follows = False
                break
        if follows:
            pages.at_stake[other] = trial
            loss -= _stake(level, pages, other, 1)
        other = pages.following[other]
        pages.totals[WORK] += 3
    other = pages.first[block]
    while other >= 0:
        pages.at_stake[other] = trial
        _stake(level, pages, other, 1)
        other = pages.following[other]
    while lack > 0:
        least, chosen = 1e199, -1
        place = random_below(pages.random, length)
        for _ in range(length):
            place = place + 1 if place + 1 < length else 0
            net = pages.listed[block, place]
            if pages.worth[net] < least * level.net_weight[net]:
                least, chosen = pages.worth[net] / level.net_weight[net], net + 0
                if least < 1e-6:
                    break
        pages.totals[WORK] += length
        if chosen < 0 or loss + pages.worth[chosen] >= bound:
            return 1e300, 0
        for pin in range(level.net_start[chosen], level.net_start[chosen + 1] * (least >= 1e-6)):
            if pages.at_stake[level.members[pin]] == trial:
                pages.at_stake[level.members[pin]] = 0
                loss += _stake(level, pages, level.members[pin] + 0, -1)
        pages.worth[chosen], pages.drops[0, count] = 1e200, chosen
        lack, count = lack - level.net_weight[chosen], count + 1
    return loss, count


@kernel
def fill_pages(level: Level, pages: Pages, work_limit: int, flag: Flag) -> None:
    """Go on until every element is held.

    Each step puts one that is left out into the block that loses least by it. Elements grow
    dearer while outside, as in row weighting for set covers (Gao, Yao, Weise and Li, 2015).
    """
    block_count, totals = len(pages.length), pages.totals
    while totals[WORK] < work_limit and not stopped(flag):
        totals[STEP] += 1
        for block in range(block_count + 1):
            pages.first[block] = -1
        element = totals[LEFT_OUT] = 0
        for other in range(len(pages.holders)):
            if pages.holders[other] < 2:
                owner = pages.holder_sum[other] if pages.holders[other] else block_count
                pages.following[other], pages.first[owner] = pages.first[owner], other
            if pages.holders[other] == 0:
                pages.price[other] += pages.growth * (0.5 + random_unit(pages.random))
                totals[LEFT_OUT] += 1
                element = other if random_below(pages.random, totals[LEFT_OUT]) == 0 else element
        totals[WORK] += 2 * len(pages.holders)
        if totals[LEFT_OUT] == 0:
            return
        first_pin, end_pin = level.element_start[element], level.element_start[element + 1]
        for pin in range(first_pin, end_pin):
            pages.has[block_count, level.nets[pin]] = 1
        least, chosen, dropped = 1e299, -1, 0
        block = random_below(pages.random, block_count)
        for _ in range(block_count):
            block = block + 1 if block + 1 < block_count else 0
            trial = totals[STEP] * block_count + block
            loss, count = _try(level, pages, element, block, trial, least)
            if loss < least:
                least, chosen, dropped = loss, block, count
                for place in range(count):
                    pages.drops[1, place] = pages.drops[0, place]
        for place in range(dropped):
            _toggle(level, pages, chosen, pages.drops[1, place])
        for pin in range(first_pin, end_pin):
            pages.has[block_count, level.nets[pin]] = 0
            if chosen >= 0 and not pages.has[chosen, level.nets[pin]]:
                _toggle(level, pages, chosen, level.nets[pin])
        pages.safe_until[element] = totals[STEP] + 1 + random_below(pages.random, 4)

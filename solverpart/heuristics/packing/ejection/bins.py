"""Ejection under weight limits and apart pairs."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

STEP, LEFT_OUT, WORK = range(3)  # the entries of `Bins.totals`
_MOST_PAIRED = 12  # members of a block that are tried two at a time
_NEVER = 1e300


class Bins(NamedTuple):
    """The members of a block form a linked list. An element left out has block -1."""

    block_of: Ints
    first: Ints  # by block
    following: Ints
    room: Ints  # block x resource
    left_out: Ints
    kind: Ints  # elements of one kind are alike, so none ejects another
    price: Floats
    growth: Floats  # what a step outside adds to each price
    safe_until: Ints  # the step from which an element may be ejected again
    rival_of: Ints  # the last trial in which an element was a conflicting of those coming in
    loss: Floats  # work space, by block
    lack: Ints  # work space, by resource
    options: Ints  # work space
    totals: Ints
    random: Ints
    weighted: bool
    tenure: int
    trials: int


@subroutine
def _put(tables: Tables, bins: Bins, element: int, block: int) -> None:
    """Into a block from outside, or with block -1 out of its own."""
    source = bins.block_of[element]
    bins.block_of[element] = block
    for resource in range(len(bins.lack)):
        weight = tables.weights[element, resource]
        bins.room[max(source, block), resource] += weight if block < 0 else -weight
    if block >= 0:
        bins.following[element], bins.first[block] = bins.first[block], element
        place = bins.totals[LEFT_OUT] = bins.totals[LEFT_OUT] - 1
        while bins.left_out[place] != element:
            place -= 1
        bins.left_out[place] = bins.left_out[bins.totals[LEFT_OUT]]
        return
    bins.left_out[bins.totals[LEFT_OUT]] = element
    bins.totals[LEFT_OUT] += 1
    before = bins.first[source]
    if before == element:
        bins.first[source] = bins.following[element]
    else:
        while bins.following[before] != element:
            before = bins.following[before]
        bins.following[before] = bins.following[element]


@inlined
def _cost(bins: Bins, element: int) -> float:
    safe = bins.safe_until[element] > bins.totals[STEP]
    return float(bins.price[element] * (1e6 if safe else 1.0))


@inlined
def _mark_conflicts(tables: Tables, bins: Bins, element: int, trial: int) -> None:
    for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
        conflicting = np.uint64(tables.conflicts[place])
        if bins.rival_of[conflicting] != trial:
            bins.rival_of[conflicting] = trial
            bins.loss[bins.block_of[conflicting]] += _cost(bins, int(conflicting))
    bins.totals[WORK] += tables.conflict_start[element + 1] - tables.conflict_start[element]


@inlined
def _make_room(
    tables: Tables, bins: Bins, block: int, element: int, mate: int, trial: int, bound: float
) -> tuple[float, int, int]:
    """The cheapest one or two members that must go besides the conflicts, if below the bound."""
    weights, lack, count = tables.weights, bins.lack, 0
    for resource in range(len(lack)):
        coming = weights[element, resource] + (weights[mate, resource] if mate >= 0 else 0)
        lack[resource] = coming - bins.room[block, resource]
    member = bins.first[block]
    while member >= 0:
        if bins.rival_of[member] == trial:
            for resource in range(len(lack)):
                lack[resource] -= weights[member, resource]
        elif _cost(bins, member) < bound and bins.kind[member] != bins.kind[element]:
            bins.options[count] = member
            count += 1
        member = bins.following[member]
        bins.totals[WORK] += 2
    fits = True
    for resource in range(len(lack)):
        fits &= lack[resource] <= 0
    if fits:
        return 0.0, -1, -1
    least, chosen, second = _NEVER, -1, -1
    for place in range(count):
        one = bins.options[place]
        for other_place in range(place, max(min(count, _MOST_PAIRED), place + 1)):
            other, pair = bins.options[other_place], other_place > place
            cost, enough = _cost(bins, one) + pair * _cost(bins, other), True
            for resource in range(len(lack)):
                enough &= weights[one, resource] + pair * weights[other, resource] >= lack[resource]
            if enough and cost < least:
                least, chosen, second = cost, one, other
            bins.totals[WORK] += 2
            if enough and not pair:
                break
    return least, chosen, second


@kernel
def fill_bins(tables: Tables, bins: Bins, work_limit: int, flag: Flag) -> None:
    """Go on until no element is left out.

    Each step puts in one or two at the least net price of those that they eject. Elements grow
    dearer while outside, so the hard ones come to stay (after Nagata and Bräysy, 2009).
    """
    block_count, totals, outside = len(bins.first), bins.totals, int(np.int64(-1))
    while totals[LEFT_OUT] and totals[WORK] < work_limit and not stopped(flag):
        totals[STEP] += 1
        least, choice = _NEVER, (outside, outside, outside, outside, outside)
        offset = random_below(bins.random, totals[LEFT_OUT])
        for number in range(min(bins.trials, totals[LEFT_OUT]) + bins.weighted):
            trial = totals[STEP] * (bins.trials + 2) + number
            element, mate = bins.left_out[(offset + number) % totals[LEFT_OUT]], outside
            for block in range(block_count):
                bins.loss[block] = 0
            _mark_conflicts(tables, bins, element, trial)
            gain = bins.price[element]
            if number == min(bins.trials, totals[LEFT_OUT]):
                mate = bins.left_out[random_below(bins.random, totals[LEFT_OUT])]
                if mate == element or bins.rival_of[mate] == trial:
                    break
                _mark_conflicts(tables, bins, mate, trial)
                gain += bins.price[mate]
            block = random_below(bins.random, block_count)
            for _ in range(block_count):
                block = block + 1 if block + 1 < block_count else 0
                cost, one, other = bins.loss[block] - gain, outside, outside
                if bins.weighted and cost < least:
                    more, one, other = _make_room(
                        tables, bins, block, element, mate, trial, least - cost
                    )
                    cost += more
                if cost < least:
                    least, choice = cost, (element, mate, block, one, other)
            totals[WORK] += block_count + 5

        element, mate, block, one, other = choice
        if element < 0:  # it needs more than two out of the way
            element, block = bins.left_out[offset], random_below(bins.random, block_count)
        for ejected in (one, other):
            if ejected >= 0 and bins.block_of[ejected] >= 0:
                _put(tables, bins, ejected, outside)
        for coming in (element, mate):
            if coming >= 0:
                _push_in(tables, bins, coming, block)
        for place in range(totals[LEFT_OUT]):
            element = bins.left_out[place]
            bins.price[element] += bins.growth[element] * (0.5 + random_unit(bins.random))
        totals[WORK] += 10 + totals[LEFT_OUT]


@inlined
def _push_in(tables: Tables, bins: Bins, element: int, block: int) -> None:
    outside = int(np.int64(-1))  # a literal would compile `_put` once more
    for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
        if bins.block_of[tables.conflicts[place]] == block:
            _put(tables, bins, tables.conflicts[place], outside)
    for resource in range(len(bins.lack)):
        while (
            bins.room[block, resource] < tables.weights[element, resource]
            and bins.first[block] >= 0
        ):
            _put(tables, bins, bins.first[block], outside)
    _put(tables, bins, element, block)
    bins.safe_until[element] = bins.totals[STEP] + 2 + random_below(bins.random, bins.tenure)

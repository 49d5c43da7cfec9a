"""Guided ejection search under weight limits and apart pairs (after Nagata and Bräysy, 2009).

Each step inserts one or two of the elements left out, where the penalties of those ejected least
exceed their own. An element's penalty grows while it is out, so the hard ones come to stay.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.contraction import common_classes, conflict_classes
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Flag, Floats, Ints, sums_by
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
    penalty: Floats
    growth: Floats  # what a step outside adds to each penalty
    tabu_until: Ints  # the step from which an element may be ejected again
    conflict_mark: Ints  # the last trial in which an element conflicted with those coming in
    loss: Floats  # work space, by block
    lack: Ints  # work space, by resource
    options: Ints  # work space
    total: Counters
    random: Ints
    weighted: bool
    tenure: int
    trials: int  # elements that each step tries to insert


def new_state(instance: Instance, start: Ints, generator: np.random.Generator) -> Bins:
    tables, size, block_count = instance.tables(1), instance.size, int(start.max()) + 1
    order = np.argsort(start, kind="stable")
    outside, inside = np.split(order, [np.count_nonzero(start < 0)])
    first, following = np.full(block_count, -1), np.full(size, -1)
    leads = np.diff(start[inside], prepend=-1) != 0
    first[start[inside[leads]]] = inside[leads]
    following[inside[:-1]] = np.where(leads[1:], -1, inside[1:])
    weighted = "max-weight" in instance.features
    penalty = np.ones(size)
    if weighted:
        penalty = (tables.weights / np.maximum(tables.max_weight, 1)).sum(axis=1)
        penalty = penalty / max(penalty.mean(), 1e-12) + 1e-3
    total = counters("step", "left_out", "work")
    total.left_out = len(outside)
    return Bins(
        block_of=start.copy(),
        first=first,
        following=following,
        room=tables.max_weight - sums_by(start[inside], tables.weights[inside], block_count),
        left_out=order,
        kind=common_classes(conflict_classes(tables.conflict_start), *tables.weights.T),
        penalty=penalty,
        growth=penalty * (0.2 if weighted else 10 ** generator.uniform(-3.5, -1)),
        tabu_until=np.zeros(size, dtype=np.int64),
        conflict_mark=np.zeros(size, dtype=np.int64),
        loss=np.zeros(block_count + 1),
        lack=np.zeros(tables.weights.shape[1], dtype=np.int64),
        options=np.zeros(size, dtype=np.int64),
        total=total,
        random=generator.integers(1 << 62, size=1),
        weighted=weighted,
        tenure=5 if weighted else int(generator.integers(8, 30)),
        trials=int(generator.integers(2, 4)),
    )


@subroutine
def _put(level: Level, bins: Bins, element: int, block: int) -> None:
    """Insert an element that is left out; or, with block -1, eject one."""
    source = bins.block_of[element]
    bins.block_of[element] = block
    for resource in range(len(bins.lack)):
        weight = level.weights[element, resource]
        bins.room[max(source, block), resource] += weight if block < 0 else -weight
    if block >= 0:
        bins.following[element], bins.first[block] = bins.first[block], element
        place = bins.total.left_out = bins.total.left_out - 1
        while bins.left_out[place] != element:
            place -= 1
        bins.left_out[place] = bins.left_out[bins.total.left_out]
        return
    bins.left_out[bins.total.left_out] = element
    bins.total.left_out += 1
    before = bins.first[source]
    if before == element:
        bins.first[source] = bins.following[element]
    else:
        while bins.following[before] != element:
            before = bins.following[before]
        bins.following[before] = bins.following[element]


@inlined
def _cost(bins: Bins, element: int) -> float:
    is_tabu = bins.tabu_until[element] > bins.total.step
    return float(bins.penalty[element] * (1e6 if is_tabu else 1.0))


@inlined
def _mark_conflicts(level: Level, bins: Bins, element: int, trial: int) -> None:
    for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
        other = np.uint64(level.conflicts[place])
        if bins.conflict_mark[other] != trial:
            bins.conflict_mark[other] = trial
            bins.loss[bins.block_of[other]] += _cost(bins, int(other))
    bins.total.work += level.conflict_start[element + 1] - level.conflict_start[element]


@inlined
def _make_room(
    level: Level, bins: Bins, block: int, element: int, mate: int, trial: int, bound: float
) -> tuple[float, int, int]:
    """Find the cheapest one or two members that must go besides those in conflict."""
    weights, lack, count = level.weights, bins.lack, 0
    for resource in range(len(lack)):
        coming = weights[element, resource] + (weights[mate, resource] if mate >= 0 else 0)
        lack[resource] = coming - bins.room[block, resource]
    member = bins.first[block]
    while member >= 0:
        if bins.conflict_mark[member] == trial:
            for resource in range(len(lack)):
                lack[resource] -= weights[member, resource]
        elif _cost(bins, member) < bound and bins.kind[member] != bins.kind[element]:
            bins.options[count] = member
            count += 1
        member = bins.following[member]
        bins.total.work += 2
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
            bins.total.work += 2
            if enough and not pair:
                break
    return least, chosen, second


@kernel
def run(level: Level, bins: Bins, work_limit: int, flag: Flag) -> bool:
    """Go on until no element is left out. Says whether none is."""
    block_count, total = len(bins.first), bins.total
    while total.left_out and total.work < work_limit and not stopped(flag):
        total.step += 1
        least, choice = _NEVER, (-1, -1, -1, -1, -1)
        offset = random_below(bins.random, total.left_out)
        for number in range(min(bins.trials, total.left_out) + bins.weighted):
            trial = total.step * (bins.trials + 2) + number
            element, mate = bins.left_out[(offset + number) % total.left_out], -1
            for block in range(block_count):
                bins.loss[block] = 0
            _mark_conflicts(level, bins, element, trial)
            gain = bins.penalty[element]
            if number == min(bins.trials, total.left_out):
                mate = bins.left_out[random_below(bins.random, total.left_out)]
                if mate == element or bins.conflict_mark[mate] == trial:
                    break
                _mark_conflicts(level, bins, mate, trial)
                gain += bins.penalty[mate]
            block = random_below(bins.random, block_count)
            for _ in range(block_count):
                block = block + 1 if block + 1 < block_count else 0
                cost, one, other = bins.loss[block] - gain, -1, -1
                if bins.weighted and cost < least:
                    more, one, other = _make_room(
                        level, bins, block, element, mate, trial, least - cost
                    )
                    cost += more
                if cost < least:
                    least, choice = cost, (element, mate, block, one, other)
            total.work += block_count + 5

        element, mate, block, one, other = choice
        if element < 0:  # it needs more than two out of the way
            element, block = bins.left_out[offset], random_below(bins.random, block_count)
        for ejected in (one, other):
            if ejected >= 0 and bins.block_of[ejected] >= 0:
                _put(level, bins, ejected, -1)
        for coming in (element, mate):
            if coming >= 0:
                _insert(level, bins, coming, block)
        for place in range(total.left_out):
            element = bins.left_out[place]
            bins.penalty[element] += bins.growth[element] * (0.5 + random_unit(bins.random))
        total.work += 10 + total.left_out
    return bool(total.left_out == 0)


@inlined
def _insert(level: Level, bins: Bins, element: int, block: int) -> None:
    for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
        if bins.block_of[level.conflicts[place]] == block:
            _put(level, bins, level.conflicts[place], -1)
    for resource in range(len(bins.lack)):
        while (
            bins.room[block, resource] < level.weights[element, resource] and bins.first[block] >= 0
        ):
            _put(level, bins, bins.first[block], -1)
    _put(level, bins, element, block)
    bins.tabu_until[element] = bins.total.step + 2 + random_below(bins.random, bins.tenure)

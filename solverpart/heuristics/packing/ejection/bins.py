"""Guided ejection search under apart pairs and weight limits (after Nagata and Bräysy, 2009).

An element that comes into a block ejects those in conflict with it, and at most one more to make
room. Each step makes the insertion in which the penalties of those ejected least exceed its own.
An element's penalty grows while it is out, so the hard ones come to stay.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Flag, Floats, Ints, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import inlined, kernel, random_below, random_unit, stopped

SECONDS_PER_WORK = 6e-9


class Bins(NamedTuple):
    """An element left out has block -1, for which each table by block has a last row."""

    block_of: Ints
    room: Ints  # block x resource
    left_out: Ints
    penalty: Floats
    growth: float  # what a step outside adds to a penalty
    tabu_until: Ints  # the step from which an element may be ejected again
    tenure: int
    trials: int  # elements that each step tries to insert
    is_weighted: bool
    # Work space, for the element on trial:
    conflicts_with: Ints  # by element: the last one on trial that it conflicts with
    loss: Floats  # by block: the penalties of those that must go
    lack: Ints  # block x resource: the room that it lacks once its conflicts are gone
    displaced: Ints  # by block: the member that goes to make that room, or -1
    total: Counters
    random: Ints


def new_state(instance: Instance, start: Ints, generator: np.random.Generator) -> Bins:
    tables, size, rows = instance.tables(1), instance.size, int(start.max()) + 2
    total = counters("step", "left_out", "work")
    total.left_out = np.count_nonzero(start < 0)
    return Bins(
        block_of=start.copy(),
        room=tables.max_weight - sums_by(start, tables.weights, rows),
        left_out=np.argsort(start, kind="stable"),
        penalty=np.ones(size),
        growth=10 ** generator.uniform(-3.5, -1),
        tabu_until=np.zeros(size, dtype=np.int64),
        tenure=int(generator.integers(8, 30)),
        trials=int(generator.integers(2, 4)),
        is_weighted="max-weight" in instance.features,
        conflicts_with=np.full(size, -1),
        loss=np.zeros(rows),
        lack=np.zeros((rows, tables.weights.shape[1]), dtype=np.int64),
        displaced=np.full(rows, -1),
        total=total,
        random=generator.integers(1 << 62, size=1),
    )


@inlined
def _cost(bins: Bins, element: int) -> float:
    is_tabu = bins.tabu_until[element] > bins.total.step
    return float(bins.penalty[element] * (1e6 if is_tabu else 1.0))


@inlined
def _price_blocks(level: Level, bins: Bins, element: int) -> None:
    """Fill `loss` and `displaced` for this element. The loss is infinite where it cannot go."""
    for block in range(len(bins.loss)):
        bins.loss[block] = 0
    first, end = level.conflict_start[element], level.conflict_start[element + 1]
    for other in level.conflicts[first:end]:
        bins.loss[bins.block_of[other]] += _cost(bins, other)
    bins.total.work += end - first + len(bins.loss) + 5
    if not bins.is_weighted:
        return
    resources = range(level.weights.shape[1])
    for block in range(len(bins.loss)):
        bins.displaced[block] = -1
        for resource in resources:
            bins.lack[block, resource] = (
                level.weights[element, resource] - bins.room[block, resource]
            )
    for other in level.conflicts[first:end]:
        bins.conflicts_with[other] = element
        for resource in resources:
            bins.lack[bins.block_of[other], resource] -= level.weights[other, resource]
    for member, block in enumerate(bins.block_of):
        is_enough, cheapest = bins.conflicts_with[member] != element, bins.displaced[block]
        for resource in resources:
            is_enough &= level.weights[member, resource] >= bins.lack[block, resource]
        if is_enough and (cheapest < 0 or _cost(bins, member) < _cost(bins, cheapest)):
            bins.displaced[block] = member
    for block, member in enumerate(bins.displaced):
        fits = True
        for resource in resources:
            fits &= bins.lack[block, resource] <= 0
        if fits:
            bins.displaced[block] = -1
        else:
            bins.loss[block] += _cost(bins, member) if member >= 0 else np.inf
    bins.total.work += end - first + len(bins.loss) + len(bins.block_of)


@inlined
def _move(level: Level, bins: Bins, element: int, block: int) -> None:
    for resource in range(level.weights.shape[1]):
        bins.room[bins.block_of[element], resource] += level.weights[element, resource]
        bins.room[block, resource] -= level.weights[element, resource]
    bins.block_of[element] = block
    if block < 0:
        bins.left_out[bins.total.left_out] = element
        bins.total.left_out += 1


@inlined
def _insert(level: Level, bins: Bins, place: int, block: int, displaced: int) -> None:
    """Put the element at that place of `left_out` into the block."""
    element = bins.left_out[place]
    bins.total.left_out -= 1
    bins.left_out[place] = bins.left_out[bins.total.left_out]
    if displaced >= 0:
        _move(level, bins, displaced, -1)
    for other in level.conflicts[level.conflict_start[element] : level.conflict_start[element + 1]]:
        if bins.block_of[other] == block:
            _move(level, bins, other, -1)
    _move(level, bins, element, block)
    bins.tabu_until[element] = bins.total.step + 2 + random_below(bins.random, bins.tenure)


@kernel
def run(level: Level, bins: Bins, work_limit: int, flag: Flag) -> bool:
    """Go on until no element is left out. Says whether none is."""
    block_count, total = len(bins.loss) - 1, bins.total
    while total.left_out and total.work < work_limit and not stopped(flag):
        total.step += 1
        least, choice = np.inf, (-1, -1, -1)
        place = random_below(bins.random, total.left_out)
        for _ in range(min(bins.trials, total.left_out)):
            place = (place + 1) % total.left_out
            element, block = bins.left_out[place], random_below(bins.random, block_count)
            _price_blocks(level, bins, element)
            for _ in range(block_count):
                block = block + 1 if block + 1 < block_count else 0
                cost = bins.loss[block] - bins.penalty[element]
                if cost < least:
                    least, choice = cost, (place, block, bins.displaced[block])
        if least < np.inf:
            _insert(level, bins, choice[0], choice[1], choice[2])
        for element in bins.left_out[: total.left_out]:
            bins.penalty[element] += bins.growth * (0.5 + random_unit(bins.random))
        total.work += 10 + total.left_out
    return bool(total.left_out == 0)

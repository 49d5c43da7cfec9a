"""FM refinement of a bisection (Fiduccia and Mattheyses, 1982).

A pass moves the element of greatest gain, each at most once, and then goes back to its best state.
Here a pass starts from the boundary and stops early, there may be several resources, and a start
outside the weight window moves towards it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.level import Indices, Level, indices, with_fixed
from solverpart.heuristics.fm.heaps import ABSENT, LOCKED, Heaps, lock_top, put
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Flag, Floats, Ints, ints
from solverpart.runtime.kernel import inlined, kernel, random_unit, stopped, subroutine
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 2e-8
_SECONDS_PER_CALL = 1e-4
_OVERSHOOT = 3.0  # in mean element weights: how far one move may go beyond the window
_RECENCY = 1e-8  # among equal gains, the one that changed last goes first


class Sides(NamedTuple):
    """Side 1 should weigh from `least` to `most`. The rest is work space."""

    side: Indices
    least: Ints
    most: Ints
    scale: Floats  # by resource: 1 over the mean element weight
    weight: Ints  # of side 1
    inside: Indices  # net x side
    gain: Ints
    moved: Indices
    work: Ints
    random: Ints


def refine_by_fm(
    level: Level,
    window: tuple[Ints, Ints],
    starts: Sequence[Ints],
    generator: np.random.Generator,
    flag: Flag,
) -> Work[Outcome]:
    """Refine each start, and return the best. `window` has block 1's least and most weight."""
    size = len(level.fixed)
    scale = 1 / np.maximum(level.weights.sum(axis=0) / size, 1)
    heaps = Heaps(
        np.empty((2, size + 1), dtype=np.uint32),
        np.empty((2, size + 1)),
        np.zeros(2, dtype=np.int64),
        np.empty(size, dtype=np.int64),
    )
    outcomes, work = [], 0
    for start in starts:
        sides = Sides(
            indices(with_fixed(level, start)),
            *window,
            scale,
            weight=np.empty(len(scale), dtype=np.int64),
            inside=np.empty((len(level.net_size), 2), dtype=np.uint32),
            gain=np.empty(size, dtype=np.int64),
            moved=np.empty(size, dtype=np.uint32),
            work=np.zeros(1, dtype=np.int64),
            random=generator.integers(1 << 62, size=1),
        )
        patience = min(200 + size // 100, 20 + size // 5)
        excess, cut = _run_passes(level, sides, heaps, patience, flag)
        outcomes.append(Outcome(excess, cut, ints(sides.side)))
        work += int(sides.work[0]) + len(level.members)
    yield _SECONDS_PER_CALL * len(starts) + work * _SECONDS_PER_WORK
    return min(outcomes, key=lambda outcome: outcome.rank)


@inlined
def _imbalance(level: Level, sides: Sides, element: int, sign: int) -> tuple[float, float]:
    """How far side 1 is outside its window, and off its middle, with `sign` times the element."""
    outside = off_middle = 0.0
    for resource in range(len(sides.weight)):
        weight = sides.weight[resource] + sign * level.weights[element, resource]
        beyond = max(weight - sides.most[resource], sides.least[resource] - weight)
        outside += max(beyond, 0) * sides.scale[resource]
        off_middle += beyond * sides.scale[resource]
    return outside, off_middle


@subroutine
def _flip(level: Level, sides: Sides, heaps: Heaps, element: int, queue: bool) -> None:
    """Move an element across, and update the gains; with `queue`, also the heaps."""
    source = sides.side[element]
    target = source ^ 1
    sides.side[element] = target
    for resource in range(len(sides.weight)):
        sides.weight[resource] += (1 if target else -1) * level.weights[element, resource]
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[connection]
        sides.inside[net, source] -= 1
        left, there = sides.inside[net, source], sides.inside[net, target]
        sides.inside[net, target] += 1
        sides.work[0] += 1
        if left > 1 and there > 1:
            continue
        for_source = level.net_weight[net] * ((there == 0) + (left == 1))
        for_target = -level.net_weight[net] * ((left == 0) + (there == 1))
        for place in range(level.net_start[net], level.net_start[net + 1]):
            member = level.members[place]
            change = for_source if sides.side[member] == source else for_target
            if change and member != element:
                sides.gain[member] += change
                sides.work[0] += 2
                if queue and heaps.place[member] != LOCKED:
                    recency = min(sides.work[0] * _RECENCY, 0.4) + (0.5 if change > 0 else 0.0)
                    put(heaps, sides.side[member], member, sides.gain[member] + recency)
    sides.gain[element] = -sides.gain[element]


@inlined
def _count(level: Level, sides: Sides) -> int:
    cut = 0
    for resource in range(len(sides.weight)):
        sides.weight[resource] = 0
        for element in range(len(sides.side)):
            sides.weight[resource] += level.weights[element, resource] * (sides.side[element] == 1)
    for net in range(len(level.net_size)):
        count = 0
        for connection in range(level.net_start[net], level.net_start[net + 1]):
            count += sides.side[level.members[connection]] == 1
        sides.inside[net, 0], sides.inside[net, 1] = level.net_size[net] - count, count
        cut += level.net_weight[net] * (0 < count < level.net_size[net])
    for element in range(len(sides.side)):
        side, gain = sides.side[element], 0
        for connection in range(level.element_start[element], level.element_start[element + 1]):
            net = level.nets[connection]
            alone, uncut = sides.inside[net, side] == 1, sides.inside[net, side ^ 1] == 0
            gain += level.net_weight[net] * (alone - uncut)
        sides.gain[element] = gain
    return cut


@inlined
def _fill_heaps(level: Level, sides: Sides, heaps: Heaps, everything: bool) -> None:
    """With the elements on cut nets, and those that cost nothing to move."""
    heaps.sizes[0] = heaps.sizes[1] = 0
    for element in range(len(sides.side)):
        heaps.place[element] = ABSENT if level.fixed[element] < 0 else LOCKED
        sides.moved[element] = everything or sides.gain[element] >= 0
    for net in range(len(level.net_size)):
        if sides.inside[net, 0] and sides.inside[net, 1]:
            for connection in range(level.net_start[net], level.net_start[net + 1]):
                sides.moved[level.members[connection]] = 1
    for index in range(len(sides.side)):
        if sides.moved[index] and heaps.place[index] == ABSENT:
            sides.moved[index] = index
            key = sides.gain[index] + 0.01 * random_unit(sides.random)
            put(heaps, sides.side[index], sides.moved[index], key)


@kernel
def _run_passes(
    level: Level, sides: Sides, heaps: Heaps, patience: int, flag: Flag
) -> tuple[float, int]:
    """Improve `sides.side` in place. Returns how far it is outside the window, and its cut.

    A pass ends after `patience` moves without a gain.
    """
    cut, failures = _count(level, sides), 0
    outside, off_middle = _imbalance(level, sides, 0, 0)
    while failures < 2 and not stopped(flag):
        _fill_heaps(level, sides, heaps, outside > 0 and failures > 0)
        before, best, count, kept = (outside, cut), (outside, cut, off_middle), 0, 0
        while count - kept < patience and not stopped(flag):
            chosen, top = -1, -1e300
            for side in range(2):
                if heaps.sizes[side]:
                    after = _imbalance(level, sides, heaps.elements[side, 1], 1 - 2 * side)[0]
                    key = heaps.keys[side, 1] - (1e18 if after > outside > 0 else 0.0)
                    if key > top:
                        chosen, top = side, key
            if chosen < 0:
                break
            element = heaps.elements[chosen, 1]
            lock_top(heaps, chosen)
            after, off_middle = _imbalance(level, sides, element, 1 - 2 * chosen)
            if after > max(outside, _OVERSHOOT):
                continue
            cut, outside = cut - sides.gain[element], after
            _flip(level, sides, heaps, element, queue=True)
            sides.moved[count] = element
            count += 1
            if (outside, cut, off_middle) < best:
                best, kept = (outside, cut, off_middle), count
        for place in range(count - 1, kept - 1, -1):
            _flip(level, sides, heaps, sides.moved[place], queue=False)
        outside, cut, off_middle = best
        failures = 0 if (outside, cut) < before else failures + 1
        sides.work[0] += len(sides.side) + len(level.net_size)
    return outside, cut

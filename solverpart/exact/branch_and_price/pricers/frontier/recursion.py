"""The backward recursion: the best profit still to be had from a state, by pins and load left.

The low bits of an entry spell the choices that reach it, up to the next checkpoint, so that taking
a maximum also keeps its path; only those bits are stored, and only at the checkpoints.
"""

import numpy as np
from numpy.typing import NDArray

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.pricers.frontier.diagram import IN, OUT, BlockLimits, Layer
from solverpart.model.arrays import Ints, ints, starts_of
from solverpart.runtime.kernel import inlined, kernel
from solverpart.runtime.portfolio import Work

SECONDS_PER_CELL = 2e-9
_SPAN = 16  # layers between checkpoints
_NOTHING = -(1 << 60)

Checkpoints = dict[int, tuple[Ints, NDArray[np.uint16]]]


def cells_of(layer: Layer, limits: BlockLimits) -> int:
    rows = (limits.pins + 1) * len(layer.pins) - layer.pins.sum(dtype=np.int64)
    return int(rows * (limits.load + 1))


def blocks_above(
    layers: list[Layer], profits: Ints, weights: Ints, limits: BlockLimits, threshold: int
) -> Work[list[Ints]]:
    """Find the best feasible blocks above the threshold, each with a different first element.

    The best of all is among them. Elements are numbered by their place in the order.
    """
    pins, load = limits
    largest = max(cells_of(layer, limits) for layer in layers)
    table, later = np.zeros((2, largest), dtype=np.int64)
    later_starts = ints([0])
    checkpoints: Checkpoints = {}
    firsts = []
    for place in reversed(range(len(profits))):
        layer, weight = layers[place], int(weights[place])
        gain = int(profits[place]) << _SPAN | 1 << place % _SPAN
        if layer.successor[0, IN] >= 0:  # state 0 is that of the empty block
            cell = (pins - int(layer.paid[0, IN])) * (load + 1) + load - weight
            entry = int(later[later_starts[layer.successor[0, IN]] + cell]) + gain
            if entry >> _SPAN > threshold:
                firsts.append((entry, place))
        starts = starts_of((pins + 1 - ints(layer.pins)) * (load + 1))
        _recur(layer, starts, table, later_starts, later, gain, weight, load + 1)
        if place % _SPAN == 0:
            checkpoints[place] = starts, table[: starts[-1]].astype(np.uint16)
            table[: starts[-1]] &= -1 << _SPAN
        later_starts, later, table = starts, table, later
        yield 3e-5 + SECONDS_PER_CELL * int(starts[-1])
    best = sorted(firsts, reverse=True)[: p.MOST_FRONTIER_COLUMNS]
    return [_retrace(layers, checkpoints, weights, limits, *first) for first in best]


def _retrace(
    layers: list[Layer],
    checkpoints: Checkpoints,
    weights: Ints,
    limits: BlockLimits,
    choices: int,
    first: int,
) -> Ints:
    state, (pins, load), chosen = 0, limits, []
    for place in range(first, len(weights)):
        if place % _SPAN == 0 and place > first:
            starts, paths = checkpoints[place]
            choices = int(paths[starts[state] + pins * (limits.load + 1) + load])
        side = choices >> place % _SPAN & 1
        if side == IN:
            chosen.append(place)
            load -= int(weights[place])
        pins -= int(layers[place].paid[state, side])
        state = int(layers[place].successor[state, side])
    return ints(chosen)


@kernel
def _recur(
    layer: Layer,
    starts: Ints,
    table: Ints,
    later_starts: Ints,
    later: Ints,
    gain: int,
    weight: int,
    width: int,
) -> None:
    """Fill a layer's table. A state has a row of `width` loads for each number of pins left."""
    for state in range(len(layer.pins)):
        own = table[starts[state] : starts[state + 1]]
        without, within = layer.successor[state, OUT], layer.successor[state, IN]
        skipped = width * np.int64(layer.paid[state, OUT]) if without >= 0 else len(own)
        own[:skipped] = _NOTHING
        _copy(own[skipped:], later[later_starts[max(without, 0)] :])
        if within >= 0:
            source = later[later_starts[within] :]
            for row in range(width * np.int64(layer.paid[state, IN]), len(own), width):
                _maximise(own[row + weight : row + width], source, gain)
                source = source[width:]


@inlined
def _copy(target: Ints, source: Ints) -> None:
    for cell in range(len(target)):
        target[cell] = source[cell]


@inlined
def _maximise(target: Ints, source: Ints, gain: int) -> None:
    for cell in range(len(target)):
        target[cell] = max(target[cell], source[cell] + gain)

"""The best profit still to be had from each state, for each amount of pins and load left.

The low bits of an entry spell the choices that reach it, up to the next checkpoint, so that taking
a maximum also keeps its path; only those bits are stored, and only at the checkpoints.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from solverpart.exact.branch_and_price.pricers.frontier.diagram import IN, LOAD, OUT, PINS, Layer
from solverpart.model.arrays import Ints, ints, starts_of
from solverpart.runtime.kernel import inlined, kernel

SECONDS_PER_CELL = 2e-9
_SPAN = 16  # layers between checkpoints
_NOTHING = -(1 << 60)
_MOST_BLOCKS = 40

Checkpoints = dict[int, tuple[Ints, NDArray[np.uint16]]]


def cells_of(layer: Layer, limits: Ints) -> int:
    rows = (limits[PINS] + 1) * len(layer.spent) - layer.spent[:, PINS].sum(dtype=np.int64)
    return int(rows * (limits[LOAD] + 1))


def blocks_above(
    layers: list[Layer], profits: Ints, weights: Ints, limits: Ints, threshold: int
) -> Generator[float, None, list[Ints]]:
    """The best feasible blocks above the threshold, each with a different first element.

    The best of all is among them. Elements are numbered by their place in the order.
    """
    pins, load = limits.tolist()
    largest = max(cells_of(layer, limits) for layer in layers)
    table, later = np.zeros((2, largest), dtype=np.int64)
    later_starts = ints([0])
    checkpoints: Checkpoints = {}
    leads = []
    for place in reversed(range(len(profits))):
        layer, weight = layers[place], int(weights[place])
        gain = int(profits[place]) << _SPAN | 1 << place % _SPAN
        if layer.follower[0, IN] >= 0:  # state 0 is that of the empty block
            cell = (pins - int(layer.paid[0, IN])) * (load + 1) + load - weight
            entry = int(later[later_starts[layer.follower[0, IN]] + cell]) + gain
            if entry >> _SPAN > threshold:
                leads.append((entry, place))
        starts = starts_of((pins + 1 - ints(layer.spent[:, PINS])) * (load + 1))
        _recur(layer, starts, table, later_starts, later, gain, weight, load + 1)
        if place % _SPAN == 0:
            checkpoints[place] = starts, table[: starts[-1]].astype(np.uint16)
            table[: starts[-1]] &= -1 << _SPAN
        later_starts, later, table = starts, table, later
        yield 3e-5 + SECONDS_PER_CELL * int(starts[-1])
    best = sorted(leads, reverse=True)[:_MOST_BLOCKS]
    return [_retrace(layers, checkpoints, weights, limits, *lead) for lead in best]


def _retrace(
    layers: list[Layer],
    checkpoints: Checkpoints,
    weights: Ints,
    limits: Ints,
    choices: int,
    first: int,
) -> Ints:
    state, (pins, load), chosen = 0, limits.tolist(), []
    for place in range(first, len(weights)):
        if place % _SPAN == 0 and place > first:
            starts, paths = checkpoints[place]
            choices = int(paths[starts[state] + pins * (limits[LOAD] + 1) + load])
        side = choices >> place % _SPAN & 1
        if side == IN:
            chosen.append(place)
            load -= int(weights[place])
        pins -= int(layers[place].paid[state, side])
        state = int(layers[place].follower[state, side])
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
    """A state has a row of `width` loads for each number of pins that it may have left."""
    for state in range(len(layer.spent)):
        own = table[starts[state] : starts[state + 1]]
        without, within = layer.follower[state, OUT], layer.follower[state, IN]
        skipped = width * np.int64(layer.paid[state, OUT]) if without >= 0 else len(own)
        own[:skipped] = _NOTHING
        _copy(own[skipped:], later[later_starts[max(without, 0)] :])
        if within >= 0:
            source = later[later_starts[within] :]
            for row in range(width * np.int64(layer.paid[state, IN]), len(own), width):
                _raise(own[row + weight : row + width], source, gain)
                source = source[width:]


@inlined
def _copy(target: Ints, source: Ints) -> None:
    for cell in range(len(target)):
        target[cell] = source[cell]


@inlined
def _raise(target: Ints, source: Ints, gain: int) -> None:
    for cell in range(len(target)):
        target[cell] = max(target[cell], source[cell] + gain)

"""The shape of a fragment: the share of a block's pins and weight that it takes, on a grid.

Shares are rounded down, so the shapes of one block's fragments add up to at most the last shape.
"""

from typing import NamedTuple

import numpy as np

from solverpart.bounds.counting import fullest_resource
from solverpart.model.arrays import UNLIMITED, Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import inlined

_MOST_PIN_STEPS, _MOST_WEIGHT_STEPS = 24, 32


class Room(NamedTuple):
    """What a block may hold, of pins and of one resource, and the grid's steps up to each.

    A cut net with more than `widest` members connects nothing.
    """

    graph: Hypergraph
    weight: Ints
    max_weight: int
    max_pins: int
    weight_steps: int
    pin_steps: int
    widest: int


def room_of(instance: Instance, widest: int) -> Room:
    weight, cap = fullest_resource(instance)
    pins = int(instance.max_pins[0])
    weight_steps = min(cap, _MOST_WEIGHT_STEPS) if cap < UNLIMITED else 0
    pin_steps = _MOST_PIN_STEPS // max(pins, 1) * pins or _MOST_PIN_STEPS
    return Room(instance.graph, weight, cap, pins, weight_steps, pin_steps, widest)


def shape_count(room: Room) -> int:
    return (room.pin_steps + 1) * (room.weight_steps + 1)


@inlined
def shape_of(room: Room, own_pins: int, wide_pins: int, weight: int) -> int:
    """Pins on wide nets may be shared with other fragments. The block has at least as many as this
    fragment, so the own pins of all its fragments must fit into what they leave."""
    pins = own_pins * room.pin_steps // max(room.max_pins - wide_pins, 1)
    return pins * (room.weight_steps + 1) + weight * room.weight_steps // max(room.max_weight, 1)


def sums_of_shapes(room: Room) -> Ints:
    """Rows of two shapes and their sum, for all that have one, by rising sum."""
    pins, weight = np.divmod(np.arange(shape_count(room)), room.weight_steps + 1)
    fits = (pins[:, None] + pins <= room.pin_steps) & (
        weight[:, None] + weight <= room.weight_steps
    )
    first, second = np.nonzero(np.triu(fits)[1:])
    rows = np.column_stack([first + 1, second, first + 1 + second])
    return ints(rows[np.argsort(rows[:, 2], kind="stable")])

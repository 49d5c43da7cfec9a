"""What a node leaves to its children: its flow, and the sets of its best mixture.

Both are mere starting points, valid for any node. So a few slots serve all depths in turn.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.lawler import Wiring, pin_flow
from solverpart.exact.bisection.push_relabel import Network
from solverpart.exact.bisection.selection import TOUCHES_IN
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, subroutine

SLOTS = 16


class Memory(NamedTuple):
    """By slot: each net's `shape` in the network, the `flow` at its pins, and a bit for each set
    that holds an element."""

    shape: Ints
    flow: Ints
    sets: Flag


def empty_memory(size: int, net_count: int, pin_count: int) -> Memory:
    return Memory(
        np.zeros((SLOTS, net_count), dtype=np.int64),
        np.zeros((SLOTS, pin_count), dtype=np.int64),
        np.zeros((SLOTS, size), dtype=np.uint8),
    )


@subroutine
def save_flow(
    net_start: Ints, wiring: Wiring, network: Network, live: int, shape: Ints, flow: Ints
) -> None:
    spare = network.spare
    for net in range(len(shape)):
        shape[net] = 0
    for index in range(live):
        net, touch, handle = wiring.net[index], wiring.touch[index], wiring.handle[index]
        width, place = wiring.start[index + 1] - wiring.start[index], net_start[net]
        shape[net] = 4 * width + touch
        if width == 2 or (width == 3 and not touch):
            for side in range(2 * width - 3):
                arc = handle + side if side < 2 else network.twin[handle] + 1
                flow[place + side] = (spare[1, arc] - spare[0, arc]) >> 1
        elif width > 2:
            for end in range(width):
                flow[place + end] = pin_flow(wiring, network, index, end, 0)


@subroutine
def restore_flow(
    net_start: Ints, wiring: Wiring, network: Network, live: int, shape: Ints, flow: Ints
) -> None:
    """Put the flow back on the nets whose shape is the same, where it therefore fits."""
    for index in range(live):
        net, touch, handle = wiring.net[index], wiring.touch[index], wiring.handle[index]
        width, place = wiring.start[index + 1] - wiring.start[index], net_start[net]
        if shape[net] != 4 * width + touch:
            continue
        if width == 2 or (width == 3 and not touch):
            for side in range(2 * width - 3):
                arc = handle + side if side < 2 else network.twin[handle] + 1
                _move(network, arc, flow[place + side])
        elif width > 2:
            through = 0
            for end in range(width):
                amount, arc = flow[place + end], network.first[handle] + end
                if amount < 0 and touch != TOUCHES_IN:
                    arc = network.first[handle + 1] + 1 + end
                through += max(amount, 0)
                _move(network, arc, -amount)
            if not touch:
                # Pins may have sent more than the net can carry; that waits in its first node.
                arc = network.first[handle] + width
                _move(network, arc, min(through, network.spare[0, arc]))


@inlined
def _move(network: Network, arc: int, amount: int) -> None:
    twin, spare = network.twin[arc], network.spare
    spare[0, arc] = spare[1, twin] = spare[0, arc] - amount
    spare[1, arc] = spare[0, twin] = spare[1, arc] + amount
    network.balance[network.head[twin]] += amount
    network.balance[network.head[arc]] -= amount

"""A minimum cut between many small supplies and demands."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, stopped, subroutine

Indices = NDArray[np.uint32]  # unsigned, so that Numba skips its test for negative indices

_UNREACHED = 1 << 30
_MOST_WAVES = 300


class Network(NamedTuple):
    """A function of a set S of nodes: the `balance` of S plus the `spare` of the arcs that leave S.

    Node u has the arcs `first[u]` to `end[u]`; `spare[0, a]` is the room along arc a, and
    `spare[1, a]` the room against it. Moving flow never changes the function, and the sum of the
    negative balances is always a lower bound on it.
    """

    first: Indices
    end: Indices
    head: Indices
    twin: Indices
    spare: Ints
    balance: Ints
    order: Indices
    level: Indices
    queued: Indices


def empty_network(nodes: int, arcs: int) -> Network:
    first, end, order, level, queued = (np.zeros(nodes + 1, dtype=np.uint32) for _ in range(5))
    head, twin = np.zeros(arcs, dtype=np.uint32), np.zeros(arcs, dtype=np.uint32)
    spare, balance = np.zeros((2, arcs), dtype=np.int64), np.zeros(nodes, dtype=np.int64)
    return Network(first, end, head, twin, spare, balance, order, level, queued)


@inlined
def link(network: Network, u: int, v: int, along: int, against: int) -> int:
    """Add an arc from u to v, and return its number."""
    arc, twin = network.end[u], network.end[v]
    network.end[u], network.end[v] = arc + 1, twin + 1
    network.head[arc], network.head[twin] = v, u
    network.twin[arc], network.twin[twin] = twin, arc
    network.spare[0, arc] = network.spare[1, twin] = along
    network.spare[1, arc] = network.spare[0, twin] = against
    return int(arc)


@subroutine
def settle(
    network: Network, size: int, goal: int, fine: int, rough: int, inside: Flag, flag: Flag
) -> tuple[int, int, int]:
    """Move flow until the lower bound passes `goal`, or is near the least value of any set: within
    `fine`, or within `rough` while it is far from the goal.

    Push and relabel (Goldberg and Tarjan). Each wave takes exact labels by a breadth-first search
    from the rarer sign, then pushes the other sign downhill, so that small amounts merge early.

    Returns the lower bound, the value of the set marked in `inside`, and the arcs scanned.
    """
    balance, work, direction = network.balance, 0, 0
    arcs = network.end[size - 1] if size else 0
    for wave in range(_MOST_WAVES):
        lower = majority = 0
        for node in range(size):
            lower += min(balance[node], 0)
            majority += (balance[node] < 0) - (balance[node] > 0)
        if lower > goal:
            return lower, lower, work
        direction = direction if wave else int(majority < 0)
        reached, mobile = _label(network, size, direction)
        scanned = arcs * reached // (size + 1)
        work += size + scanned
        if mobile <= max(fine, min((goal - lower) // 4, rough)):
            break
        if wave == _MOST_WAVES - 1 or stopped(flag):
            break
        work += _discharge(network, reached, direction, scanned + 50)
    for node in range(size):
        inside[node] = (network.level[node] == _UNREACHED) != direction
    return lower, lower + mobile, work


@inlined
def _label(network: Network, size: int, direction: int) -> tuple[int, int]:
    """Distances to the targets. Returns how many nodes reach one, and the amount that they hold."""
    balance, level, order, head = network.balance, network.level, network.order, network.head
    against, sign = network.spare[1 - direction], 1 - 2 * direction
    reached = mobile = 0
    for node in range(size):
        is_target = sign * balance[node] > 0
        level[node] = 0 if is_target else _UNREACHED
        order[reached] = node
        reached += is_target
    targets, done = reached, 0
    while done < reached:
        node = order[done]
        done += 1
        farther = level[node] + 1
        for arc in range(network.first[node], network.end[node]):
            other = head[arc]
            # Without branches: which arcs lead somewhere new cannot be predicted.
            is_new = (against[arc] > 0) & (level[other] == _UNREACHED)
            level[other] = farther if is_new else level[other]
            order[reached] = other
            reached += is_new
    for place in range(targets, reached):
        mobile -= sign * balance[order[place]]
    return reached, mobile


@inlined
def _discharge(network: Network, reached: int, direction: int, effort: int) -> int:
    """The farthest nodes first, then those that got something later; `order` is their ring."""
    balance, level, head, order = network.balance, network.level, network.head, network.order
    along, against = network.spare[direction], network.spare[1 - direction]
    sign, queued = 1 - 2 * direction, network.queued
    for place in range(reached):
        queued[order[place]] = 1
    place = free = waiting = reached
    scanned = 0
    while waiting and scanned < effort:
        place = (place or reached) - 1
        node = order[place]
        waiting -= 1
        queued[node] = 0
        amount = -sign * balance[node]
        while amount > 0:
            height, lowest = level[node], _UNREACHED
            scanned += 2 + network.end[node] - network.first[node]
            for arc in range(network.first[node], network.end[node]):
                if along[arc] > 0:
                    other = head[arc]
                    if level[other] >= height:
                        lowest = min(lowest, level[other])
                        continue
                    moved, twin = min(amount, along[arc]), network.twin[arc]
                    along[arc] = against[twin] = along[arc] - moved
                    against[arc] = along[twin] = against[arc] + moved
                    balance[other] -= sign * moved
                    amount -= moved
                    if not queued[other] and sign * balance[other] < 0:
                        free = (free or reached) - 1
                        order[free], queued[other] = other, 1
                        waiting += 1
                    if amount == 0:
                        break
            balance[node] = -sign * amount
            if amount:
                level[node] = min(lowest + 1, _UNREACHED)
                if lowest == _UNREACHED:
                    break
    return scanned

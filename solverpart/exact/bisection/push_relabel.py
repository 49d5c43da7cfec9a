"""Minimum cut by push-relabel with global relabelling (Goldberg and Tarjan).

There is no source or sink: nodes have signed balances, as in a pseudoflow. So a flow stays valid
when the balances change, every flow gives a bound, and the method can stop long before the maximum.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.exact.deepening import parameters as p
from solverpart.exact.deepening.records import Index, IntPair, Records, records
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, stopped, subroutine

Indices = NDArray[np.uint32]

ALONG, AGAINST = 0, 1
_UNREACHED = 1 << 30


class Arc:
    head: Index
    reverse: Index
    residual: IntPair  # ALONG the arc and AGAINST it; the reverse arc has the same, swapped


class Network(NamedTuple):
    """A cut function: a set of nodes is worth its `balance` plus the residual of the arcs leaving.

    Node u has the arcs from `first[u]` to before `end[u]`. Pushing flow never changes the function,
    and the sum of the negative balances is always a lower bound on it.
    """

    first: Indices
    end: Indices
    arcs: Records[Arc]
    balance: Ints
    order: Indices
    level: Indices
    queued: Flag


def empty_network(nodes: int, arcs: int) -> Network:
    first, end, order, level = np.zeros((4, nodes + 1), dtype=np.uint32)
    balance, queued = np.zeros(nodes, dtype=np.int64), np.zeros(nodes, dtype=np.uint8)
    return Network(first, end, records(Arc, arcs), balance, order, level, queued)


@inlined
def add_arc(network: Network, u: int, v: int, along: int, against: int) -> int:
    """Add an arc from u to v with those capacities, and its reverse. Returns the arc's number."""
    number, reverse = network.end[u], network.end[v]
    network.end[u], network.end[v] = number + 1, reverse + 1
    arc, back = network.arcs[number], network.arcs[reverse]
    arc.head, arc.reverse, back.head, back.reverse = v, reverse, u, number
    arc.residual[ALONG] = back.residual[AGAINST] = along
    arc.residual[AGAINST] = back.residual[ALONG] = against
    return int(number)


@inlined
def push(network: Network, number: int, amount: int) -> None:
    arc = network.arcs[number]
    back = network.arcs[arc.reverse]
    arc.residual[ALONG] = back.residual[AGAINST] = arc.residual[ALONG] - amount
    arc.residual[AGAINST] = back.residual[ALONG] = arc.residual[AGAINST] + amount
    network.balance[back.head] += amount
    network.balance[arc.head] -= amount


@subroutine
def minimum_cut(
    network: Network, size: int, goal: int, fine: int, rough: int, inside: Flag, flag: Flag
) -> tuple[int, int, int]:
    """Push flow until the lower bound passes `goal`, or is near the minimum cut: within `fine`, or
    within `rough` while it is far from the goal.

    Each phase labels from the nodes of the rarer sign and pushes the other sign towards them, so
    that the many small amounts merge early.

    Returns the lower bound, the value of the set marked in `inside`, and the work done.
    """
    balance, work, direction = network.balance, 0, 0
    arcs = network.end[size - 1] if size else 0
    for phase in range(p.MOST_FLOW_PHASES):
        lower = majority = 0
        for node in range(size):
            lower += min(balance[node], 0)
            majority += (balance[node] < 0) - (balance[node] > 0)
        if lower > goal:
            return lower, lower, work
        direction = direction if phase else int(majority < 0)
        reached, excess = _global_relabel(network, size, direction)
        scanned = arcs * reached // (size + 1)
        work += size + scanned
        if excess <= max(fine, min((goal - lower) // 4, rough)):
            break
        if phase == p.MOST_FLOW_PHASES - 1 or stopped(flag):
            break
        work += _discharge(network, reached, direction, scanned + 50)
    for node in range(size):
        inside[node] = (network.level[node] == _UNREACHED) != direction
    return lower, lower + excess, work


@inlined
def _global_relabel(network: Network, size: int, direction: int) -> tuple[int, int]:
    """Label nodes by distance to a deficit. Returns how many reach one, and their total excess."""
    balance, level, order, sign = network.balance, network.level, network.order, 1 - 2 * direction
    reached = done = excess = 0
    for node in range(size):
        has_deficit = sign * balance[node] > 0
        level[node] = 0 if has_deficit else _UNREACHED
        order[np.uint32(reached)] = node
        reached += has_deficit
    while done < reached:
        node = order[done]
        done += 1
        excess -= min(sign * balance[node], 0)
        farther = level[node] + 1
        for number in range(network.first[node], network.end[node]):
            arc = network.arcs[number]
            other = arc.head
            # Without branches: which arcs lead somewhere new cannot be predicted.
            is_new = (arc.residual[1 - direction] > 0) & (level[other] == _UNREACHED)
            level[other] = farther if is_new else level[other]
            order[np.uint32(reached)] = other
            reached += is_new
    return reached, excess


@inlined
def _discharge(network: Network, reached: int, direction: int, most_work: int) -> int:
    """Discharge nodes first in, first out, beginning with the farthest. Returns the work done.

    `order` serves as a circular queue that runs backwards.
    """
    balance, level, order, queued = network.balance, network.level, network.order, network.queued
    along, against, sign = direction, 1 - direction, 1 - 2 * direction
    for place in range(reached):
        queued[order[place]] = 1
    place = free = waiting = reached
    work = 0
    while waiting and work < most_work:
        place = (place or reached) - 1
        node = order[place]
        waiting -= 1
        queued[node] = 0
        excess = -sign * balance[node]
        while excess > 0:
            height, lowest = level[node], _UNREACHED
            work += 2 + network.end[node] - network.first[node]
            for number in range(network.first[node], network.end[node]):
                arc = network.arcs[number]
                if arc.residual[along] > 0:
                    other = arc.head
                    if level[other] >= height:
                        lowest = min(lowest, level[other])
                        continue
                    moved, back = min(excess, arc.residual[along]), network.arcs[arc.reverse]
                    arc.residual[along] = back.residual[against] = arc.residual[along] - moved
                    arc.residual[against] = back.residual[along] = arc.residual[against] + moved
                    balance[other] -= sign * moved
                    excess -= moved
                    if not queued[other] and sign * balance[other] < 0:
                        free = (free or reached) - 1
                        order[free], queued[other] = other, 1
                        waiting += 1
                    if excess == 0:
                        break
            balance[node] = -sign * excess
            if excess:
                level[node] = min(lowest + 1, _UNREACHED)
                if lowest == _UNREACHED:
                    break
    return work

"""The flow network of a node, whose cuts cost what the nets do."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.push_relabel import Network, link
from solverpart.exact.bisection.selection import (
    CUT,
    TOUCHES_BOTH,
    TOUCHES_IN,
    TOUCHES_OUT,
    WHOLE,
    Selection,
)
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.kernel import inlined, subroutine


class Wiring(NamedTuple):
    """The nets that can still go either way, numbered from 0.

    Live net i is net `net[i]`, on the clusters `ends[start[i]:start[i + 1]]`, which it meets at
    `pins`. `touch[i]` tells the side that it touches, and `handle[i]` is its first arc, or its
    first node if it has nodes. `rise[s, c]` is the cost of moving cluster c alone to side s.
    """

    net: Ints
    start: Ints
    ends: Ints
    pins: Ints
    touch: Ints
    handle: Ints
    rise: Ints
    seen: Ints


def empty_wiring(size: int, net_count: int, pin_count: int) -> Wiring:
    net, start, touch, handle = np.zeros((4, net_count + 1), dtype=np.int64)
    ends, pins = np.zeros((2, pin_count + 1), dtype=np.int64)
    rise, seen = np.zeros((2, size), dtype=np.int64), np.zeros(size, dtype=np.int64)
    return Wiring(net, start, ends, pins, touch, handle, rise, seen)


@subroutine
def wire(
    problem: Selection, state: Ints, cluster_of: Ints, count: int, wiring: Wiring, network: Network
) -> tuple[int, int, int]:
    """Returns the counts of live nets and of nodes, and the cost with all clusters out.

    A net with two ends is an edge, and one with three a triangle of half edges. A larger one gets
    Lawler's pair of nodes, or just one of them if it touches a side.
    """
    live, constant = _list_live_nets(problem, state, cluster_of, count, wiring, network)
    slots = 0
    for cluster in range(count):
        network.first[cluster], slots = slots, slots + network.end[cluster]
        network.end[cluster] = network.first[cluster]
        network.balance[cluster] = wiring.rise[0, cluster] = wiring.rise[1, cluster] = 0

    size, ends = count, wiring.ends
    for index in range(live):
        begin, touch = wiring.start[index], wiring.touch[index]
        width = wiring.start[index + 1] - begin
        cost = problem.net_cost[wiring.net[index]] * problem.scale
        signed = cost if touch == TOUCHES_OUT else -cost
        constant += cost if touch == TOUCHES_IN else 0
        for pin in range(begin, begin + width):
            wiring.rise[0, ends[pin]] += cost if touch != TOUCHES_OUT else -cost * (width == 1)
            wiring.rise[1, ends[pin]] += cost if touch != TOUCHES_IN else -cost * (width == 1)
        a, b = ends[begin], ends[begin + 1]
        if width == 1:
            network.balance[a] += signed
        elif width == 2:
            share = cost // 2 if touch else cost
            wiring.handle[index] = link(network, a, b, share, share)
            network.balance[a] += signed // 2 if touch else 0
            network.balance[b] += signed // 2 if touch else 0
        elif width == 3 and not touch:
            wiring.handle[index] = link(network, a, b, cost // 2, cost // 2)
            link(network, a, ends[begin + 2], cost // 2, cost // 2)
            link(network, b, ends[begin + 2], cost // 2, cost // 2)
        else:
            wiring.handle[index] = size
            for role in (TOUCHES_OUT, TOUCHES_IN):  # "some end is in", then "all ends are in"
                if touch & ~role:
                    continue
                network.first[size] = network.end[size] = slots
                network.balance[size] = signed if touch else 0
                if not touch and role == TOUCHES_IN:
                    link(network, size - 1, size, cost, 0)
                toward = UNLIMITED if role == TOUCHES_OUT else 0
                for pin in range(begin, begin + width):
                    link(network, ends[pin], size, toward, UNLIMITED - toward)
                slots += width + 1
                size += 1
    return live, size, constant


@inlined
def _list_live_nets(
    problem: Selection, state: Ints, cluster_of: Ints, count: int, wiring: Wiring, network: Network
) -> tuple[int, int]:
    """Also counts each cluster's arcs in `network.end`. Returns the cost of the cut nets too."""
    for cluster in range(count):
        wiring.seen[cluster], network.end[cluster] = -1, 0
    live = filled = constant = 0
    for net in range(len(state)):
        if state[net] == WHOLE or problem.net_cost[net] == 0:
            continue
        touch, begin = TOUCHES_BOTH if state[net] == CUT else problem.net_touch[net], filled
        for pin in range(problem.net_start[net], problem.net_start[net + 1]):
            cluster = cluster_of[problem.members[pin]]
            if cluster < 0:
                touch |= -cluster
            elif wiring.seen[cluster] != net:
                wiring.seen[cluster], wiring.ends[filled], wiring.pins[filled] = net, cluster, pin
                filled += 1
        if touch == TOUCHES_BOTH or filled - begin + (touch != 0) < 2:
            constant += problem.net_cost[net] * problem.scale if touch == TOUCHES_BOTH else 0
            filled = begin
            continue
        for pin in range(begin, filled):
            network.end[wiring.ends[pin]] += 1 + (touch == 0 and filled - begin > 2)
        wiring.net[live], wiring.touch[live], wiring.start[live + 1] = net, touch, filled
        live += 1
    return live, constant


@inlined
def unused(wiring: Wiring, network: Network, index: int) -> int:
    """The capacity of a live net that carries no flow: what cutting it adds to the bound."""
    width, touch = wiring.start[index + 1] - wiring.start[index], wiring.touch[index]
    handle, spare = wiring.handle[index], network.spare
    if touch:
        if width < 3:
            return 0
        return int(max(0, network.balance[handle] * (1 if touch == TOUCHES_OUT else -1)))
    if width == 2:
        return int(min(spare[0, handle], spare[1, handle]))
    if width > 3:
        return int(spare[1, network.first[handle + 1]])
    least = UNLIMITED
    for arc in (handle, np.int64(network.twin[handle]), np.int64(network.twin[handle + 1])):
        least = min(least, spare[0, arc] + spare[0, arc + 1], spare[1, arc] + spare[1, arc + 1])
    return least


@inlined
def pin_flow(wiring: Wiring, network: Network, index: int, end: int, cost: int) -> int:
    """What one end of a live net sends into it."""
    width, touch = wiring.start[index + 1] - wiring.start[index], wiring.touch[index]
    handle, spare = wiring.handle[index], network.spare
    if width > 3 or (width == 3 and touch):
        arc = network.first[handle] + end
        if touch:
            return int(spare[0, arc] if touch == TOUCHES_OUT else -spare[1, arc])
        return int(spare[0, arc] - spare[1, network.first[handle + 1] + 1 + end])
    flow = (cost if touch == TOUCHES_OUT else -cost) // width if touch else 0
    first = network.twin[handle + end - 1] if end else handle
    for arc in range(first, first + width - 1):
        flow += (spare[1, arc] - spare[0, arc]) >> 1
    return flow

"""The kernel of FlowCutter (Hamann and Strasser), which seeks a balanced minimum cut."""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.level import Indices
from solverpart.model.arrays import UNLIMITED, Flag, Ints
from solverpart.runtime.kernel import inlined, kernel, random_below, stopped, subroutine

FREE = 2


class Network(NamedTuple):
    """Nodes 0 and 1 are the first terminals of the sides. Elements come before the nets' nodes."""

    arc_start: Indices
    head: Indices
    reverse: Indices
    room: Ints  # 2 x arc: what it, and what its reverse, can still carry
    weight: Ints  # by node
    leaning: Ints  # by element: its distance from the old cut, negative on side 0


class Cutter(NamedTuple):
    """Each side reaches its terminals, and the free nodes that have a `distance` from them."""

    owner: Indices  # a side, or FREE
    distance: Indices  # side x node
    reached: Indices  # side x place
    rim: Indices  # side x place: the terminals that may have other neighbours
    reached_count: Ints
    rim_count: Ints
    owned_weight: Ints
    reached_weight: Ints
    next_arc: Indices
    path: Indices
    work: Ints
    random: Ints


@subroutine
def _explore(network: Network, cutter: Cutter, side: int, first_rim: int) -> None:
    """Extend what the side reaches from its rim; if from all of it, start afresh."""
    distance, reached, room = cutter.distance[side], cutter.reached[side], network.room[side]
    count, weight = cutter.reached_count[side], cutter.reached_weight[side]
    if first_rim == 0:
        for place in range(count):
            distance[reached[place]] = 0
        count = weight = 0
    rim_end, first = cutter.rim_count[side], count
    place = first_rim
    while place < rim_end + count - first:
        on_rim = place < rim_end
        node = cutter.rim[side, place] if on_rim else reached[first + place - rim_end]
        further = 1 if on_rim else distance[node] + 1
        place += 1
        cutter.work[0] += 2 + network.arc_start[node + 1] - network.arc_start[node]
        for arc in range(network.arc_start[node], network.arc_start[node + 1]):
            head = network.head[arc]
            if room[arc] > 0 and distance[head] == 0 and cutter.owner[head] == FREE:
                distance[head], reached[count] = further, head
                cutter.next_arc[head] = network.arc_start[head]
                count += 1
                weight += network.weight[head]
    cutter.reached_count[side], cutter.reached_weight[side] = count, weight


@inlined
def _augment(network: Network, cutter: Cutter, side: int, origin: int) -> int:
    """Send flow from one terminal down the other side's distances, as far as they lead."""
    distance, room, back = cutter.distance[1 - side], network.room[side], network.room[1 - side]
    cutter.next_arc[origin] = network.arc_start[origin]
    sent = depth = 0
    while depth >= 0:
        node = network.head[cutter.path[depth - 1]] if depth else origin
        if cutter.owner[node] == 1 - side:
            amount = UNLIMITED
            for step in range(depth):
                amount = min(amount, room[cutter.path[step]])
            for step in range(depth):
                arc = cutter.path[step]
                room[arc] -= amount
                back[arc] += amount
                room[network.reverse[arc]] += amount
                back[network.reverse[arc]] -= amount
            sent, depth = sent + amount, 0
            continue
        depth -= 1
        for arc in range(cutter.next_arc[node], network.arc_start[node + 1]):
            head = network.head[arc]
            cutter.next_arc[node] = arc
            cutter.work[0] += 1
            nearer = distance[head] > 0 and (node == origin or distance[head] < distance[node])
            if room[arc] > 0 and (
                cutter.owner[head] == 1 - side or (nearer and cutter.owner[head] == FREE)
            ):
                cutter.path[depth + 1] = arc
                depth += 2
                break
        else:
            distance[node] = 0
    return sent


@inlined
def _own(network: Network, cutter: Cutter, side: int, node: int) -> None:
    cutter.owner[node], cutter.rim[side, cutter.rim_count[side]] = side, node
    cutter.rim_count[side] += 1
    cutter.owned_weight[side] += network.weight[node]


@inlined
def _pierce(network: Network, cutter: Cutter, side: int, deficit: int) -> tuple[int, bool]:
    """Own all that the side reaches, and an element beyond its cut; several, if they are free.

    Returns where they start in its rim, and whether the flow will rise.
    """
    for place in range(cutter.reached_count[side]):
        _own(network, cutter, side, cutter.reached[side, place])
    cutter.reached_count[side] = cutter.reached_weight[side] = 0
    kept = options = 0
    for place in range(cutter.rim_count[side]):
        node, exposed = cutter.rim[side, place], False
        cutter.work[0] += network.arc_start[node + 1] - network.arc_start[node]
        for arc in range(network.arc_start[node], network.arc_start[node + 1]):
            head = network.head[arc]
            exposed |= cutter.owner[head] != side
            if (
                cutter.owner[head] == FREE
                and head < len(network.leaning)
                and options < len(cutter.path)
            ):
                cutter.path[options] = head
                options += 1
        cutter.rim[side, kept] = node
        kept += exposed
    cutter.rim_count[side] = kept
    chosen, highest, enough = 0, -UNLIMITED, cutter.owned_weight[side] + deficit // 4
    for place in range(options):
        element = cutter.path[place]
        if cutter.distance[1 - side, element]:
            score = network.leaning[element] * (2 * side - 1) * 64 + random_below(cutter.random, 96)
            if score > highest:
                chosen, highest = element, score
        elif cutter.owner[element] == FREE and cutter.owned_weight[side] <= enough:
            _own(network, cutter, side, element)
    rises = cutter.rim_count[side] == kept and chosen > 0
    if rises:
        _own(network, cutter, side, chosen)
    return kept, rises


@kernel
def balanced_cut(
    network: Network, cutter: Cutter, most: Ints, limit: int, work_limit: int, flag: Flag
) -> tuple[int, int]:
    """A side whose reach is a block of a cut of at most `limit`, and that cut. -1 if none is found.

    While neither minimum cut is balanced, the side that lacks more gains a terminal.
    """
    total = 0
    for element in range(len(network.leaning)):
        total += network.weight[element]
    for side in range(2):
        _own(network, cutter, side, side)
    flow = side = first = 0
    afresh = int(np.int64(0))  # a literal would compile `_explore` once more
    rises = True
    while flow <= limit and cutter.work[0] < work_limit and not stopped(flag):
        if rises:
            if first == 0:
                _explore(network, cutter, 1 - side, first)
            sent = 0
            for place in range(first, cutter.rim_count[side]):
                sent += _augment(network, cutter, side, cutter.rim[side, place])
            flow += sent
            _explore(network, cutter, 1 - side, afresh)
            if sent:
                continue
        _explore(network, cutter, side, first)
        deficit = -UNLIMITED
        for one in range(2):
            weight = cutter.owned_weight[one] + cutter.reached_weight[one]
            lack = total - most[1 - one] - weight
            if lack <= 0 and weight <= most[one]:
                return one, flow
            if lack > deficit:
                side, deficit = one, lack
        first, rises = _pierce(network, cutter, side, deficit)
        if first == cutter.rim_count[side]:
            break
    return -1, flow

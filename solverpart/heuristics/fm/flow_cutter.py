"""FlowCutter (Hamann and Strasser): incremental maximum flows, until a minimum cut is balanced.

While neither minimum cut is balanced, the side that lacks more weight gains a terminal (piercing).
It prefers elements that open no augmenting path, and takes several of those at once.
"""

from typing import NamedTuple

from solverpart.heuristics.coarsening.level import Indices
from solverpart.model.arrays import UNLIMITED, Flag, Ints
from solverpart.runtime.kernel import inlined, kernel, random_below, stopped, subroutine

FREE = 2


class Network(NamedTuple):
    """Nodes 0 and 1 are the first terminals of the sides. Elements come before the nets' nodes."""

    arc_start: Indices
    head: Indices
    reverse: Indices
    residual: Ints  # 2 x arc: what it, and what its reverse, can still carry
    weight: Ints  # by node
    depth: Ints  # by element: its distance from the old cut, negative on side 0


class Search(NamedTuple):
    """Each side reaches its terminals, and the free nodes that have a `distance` from them."""

    owner: Indices  # a side, or FREE
    distance: Indices  # side x node
    reached: Indices  # side x place
    frontier: Indices  # side x place: the terminals that may have other neighbours
    reached_count: Ints
    frontier_size: Ints
    terminal_weight: Ints
    reached_weight: Ints
    next_arc: Indices
    path: Indices
    work: Ints
    random: Ints


@subroutine
def _explore(network: Network, search: Search, side: int, first_terminal: int) -> None:
    """Extend what the side reaches from its frontier; if from all of it, start afresh."""
    distance, reached = search.distance[side], search.reached[side]
    residual = network.residual[side]
    count, weight = search.reached_count[side], search.reached_weight[side]
    if first_terminal == 0:
        for place in range(count):
            distance[reached[place]] = 0
        count = weight = 0
    terminals, first = search.frontier_size[side], count
    place = first_terminal
    while place < terminals + count - first:
        is_terminal = place < terminals
        node = search.frontier[side, place] if is_terminal else reached[first + place - terminals]
        further = 1 if is_terminal else distance[node] + 1
        place += 1
        search.work[0] += 2 + network.arc_start[node + 1] - network.arc_start[node]
        for arc in range(network.arc_start[node], network.arc_start[node + 1]):
            head = network.head[arc]
            if residual[arc] > 0 and distance[head] == 0 and search.owner[head] == FREE:
                distance[head], reached[count] = further, head
                search.next_arc[head] = network.arc_start[head]
                count += 1
                weight += network.weight[head]
    search.reached_count[side], search.reached_weight[side] = count, weight


@subroutine
def _augment(network: Network, search: Search, side: int, origin: int) -> int:
    """Send flow from one terminal down the other side's distances, as far as they lead."""
    distance = search.distance[1 - side]
    residual, back = network.residual[side], network.residual[1 - side]
    search.next_arc[origin] = network.arc_start[origin]
    sent = depth = 0
    while depth >= 0:
        node = network.head[search.path[depth - 1]] if depth else origin
        if search.owner[node] == 1 - side:
            amount = UNLIMITED
            for step in range(depth):
                amount = min(amount, residual[search.path[step]])
            for step in range(depth):
                arc = search.path[step]
                residual[arc] -= amount
                back[arc] += amount
                residual[network.reverse[arc]] += amount
                back[network.reverse[arc]] -= amount
            sent, depth = sent + amount, 0
            continue
        depth -= 1
        for arc in range(search.next_arc[node], network.arc_start[node + 1]):
            head = network.head[arc]
            search.next_arc[node] = arc
            search.work[0] += 1
            nearer = distance[head] > 0 and (node == origin or distance[head] < distance[node])
            if residual[arc] > 0 and (
                search.owner[head] == 1 - side or (nearer and search.owner[head] == FREE)
            ):
                search.path[depth + 1] = arc
                depth += 2
                break
        else:
            distance[node] = 0
    return sent


@inlined
def _make_terminal(network: Network, search: Search, side: int, node: int) -> None:
    search.owner[node], search.frontier[side, search.frontier_size[side]] = side, node
    search.frontier_size[side] += 1
    search.terminal_weight[side] += network.weight[node]


@subroutine
def _pierce(network: Network, search: Search, side: int, deficit: int) -> tuple[int, bool]:
    """Make terminals of all that the side reaches, and of one or more elements beyond its cut.

    Returns where they start in its frontier, and whether the flow will rise.
    """
    for place in range(search.reached_count[side]):
        _make_terminal(network, search, side, search.reached[side, place])
    search.reached_count[side] = search.reached_weight[side] = 0
    kept = options = 0
    for place in range(search.frontier_size[side]):
        node, exposed = search.frontier[side, place], False
        search.work[0] += network.arc_start[node + 1] - network.arc_start[node]
        for arc in range(network.arc_start[node], network.arc_start[node + 1]):
            head = network.head[arc]
            exposed |= search.owner[head] != side
            is_free_element = search.owner[head] == FREE and head < len(network.depth)
            if is_free_element and options < len(search.path):
                search.path[options] = head
                options += 1
        search.frontier[side, kept] = node
        kept += exposed
    search.frontier_size[side] = kept
    chosen, highest, enough = 0, -UNLIMITED, search.terminal_weight[side] + deficit // 4
    for place in range(options):
        element = search.path[place]
        if search.distance[1 - side, element]:
            score = network.depth[element] * (2 * side - 1) * 64 + random_below(search.random, 96)
            if score > highest:
                chosen, highest = element, score
        elif search.owner[element] == FREE and search.terminal_weight[side] <= enough:
            _make_terminal(network, search, side, element)
    rises = search.frontier_size[side] == kept and chosen > 0
    if rises:
        _make_terminal(network, search, side, chosen)
    return kept, rises


@kernel
def balanced_cut(
    network: Network, search: Search, most: Ints, limit: int, work_limit: int, flag: Flag
) -> tuple[int, int]:
    """Find a cut of at most `limit`.

    Returns the side whose reach is one block of it, or -1, and the flow.
    """
    total = 0
    for element in range(len(network.depth)):
        total += network.weight[element]
    for side in range(2):
        _make_terminal(network, search, side, side)
    flow = side = first = 0
    rises = True
    while flow <= limit and search.work[0] < work_limit and not stopped(flag):
        if rises:
            if first == 0:
                _explore(network, search, 1 - side, first)
            sent = 0
            for place in range(first, search.frontier_size[side]):
                sent += _augment(network, search, side, search.frontier[side, place])
            flow += sent
            _explore(network, search, 1 - side, 0)
            if sent:
                continue
        _explore(network, search, side, first)
        deficit = -UNLIMITED
        for one in range(2):
            weight = search.terminal_weight[one] + search.reached_weight[one]
            lack = total - most[1 - one] - weight
            if lack <= 0 and weight <= most[one]:
                return one, flow
            if lack > deficit:
                side, deficit = one, lack
        first, rises = _pierce(network, search, side, deficit)
        if first == search.frontier_size[side]:
            break
    return -1, flow

"""Lists every fragment: a connected set of elements within a block's limits.

The search starts from each element in turn, with the earlier ones out. It decides the nets that
touch the set, whole or cut. When all are decided, the set is a fragment; then each element on a cut
net comes in, or stays out. So each fragment is met once, and the work is all near its start.
"""

from typing import NamedTuple

import numpy as np

from solverpart.bounds.fragments.row_pool import Shelf, is_full, shelve
from solverpart.bounds.fragments.shapes import Room, shape_of
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.runtime.kernel import inlined, kernel, stopped

FREE, IN, OUT = range(3)
OPEN, WHOLE, CUT = range(3)
# A frame saves the first counters, and then holds a net or the complement of an element.
PINS, WEIGHT, SIZE, TOUCHED, TRAIL, SUBJECT, _FRAME_FIELDS = range(7)
DEPTH, STARTED, STAMP, WORK, MET_BEFORE, _COUNTER_FIELDS = range(SUBJECT, SUBJECT + 6)
_LARGEST_TREE = 100


class Search(NamedTuple):
    """`inside` and `outside` count each net's members; the circuit's outside is one more.

    The `trail` holds what to undo: a decided net, or the complement of a placed element.
    """

    order: Ints
    side: Ints
    state: Ints
    inside: Ints
    outside: Ints
    chosen: Ints
    touched: Ints
    trail: Ints
    frames: Ints
    counters: Ints
    net_stamp: Ints
    element_stamp: Ints
    stack: Ints


def new_search(room: Room) -> Search:
    size, net_count = len(room.weight), len(room.graph.net_weight)
    side, chosen, element_stamp, stack = np.zeros((4, size), dtype=np.int64)
    state, inside, touched, net_stamp = np.zeros((4, net_count), dtype=np.int64)
    return Search(
        ints(np.argsort(-np.diff(room.graph.element_start), kind="stable")),
        side,
        state,
        inside,
        ints(room.graph.external),
        chosen,
        touched,
        np.zeros(size + net_count, dtype=np.int64),
        np.zeros((size + net_count, _FRAME_FIELDS), dtype=np.int64),
        np.zeros(_COUNTER_FIELDS, dtype=np.int64),
        net_stamp,
        element_stamp,
        stack,
    )


@kernel
def list_fragments(
    room: Room, fewest: int, most: int, search: Search, shelf: Shelf, work: int, flag: Flag
) -> bool:
    """Shelve those with `fewest` to `most` pins. Returns whether the list is complete: the search
    pauses after that much `work`, and when the shelf is full."""
    counters = search.counters
    counters[WORK] = 0
    while counters[WORK] < work and not is_full(shelf) and not stopped(flag):
        counters[WORK] += 10 + counters[TOUCHED]
        net = element = -1
        if not counters[SIZE]:
            if counters[STARTED] == len(search.order):
                return True
            element = search.order[counters[STARTED]]
            counters[STARTED] += 1
        elif counters[MET_BEFORE] or not _is_hopeless(room, search, most):
            net = _widest_open_net(room, search)
            if net < 0 and not counters[MET_BEFORE] and counters[PINS] >= fewest:
                shelve(
                    shelf, search.chosen[: counters[SIZE]], len(room.weight) + _shape(room, search)
                )
            element = _neighbour(room, search) if net < 0 else -1
        counters[MET_BEFORE] = 0
        if net >= 0 or element >= 0:
            _take_first_branch(room, search, net if net >= 0 else ~element)
        else:
            _take_second_branch(room, search)
    return False


@inlined
def _take_first_branch(room: Room, search: Search, subject: int) -> None:
    """The net is whole, or the element in."""
    graph, counters = room.graph, search.counters
    frame = search.frames[counters[DEPTH]]
    for field in range(SUBJECT):
        frame[field] = counters[field]
    frame[SUBJECT] = subject
    counters[DEPTH] += 1
    if subject < 0:
        _take(room, search, ~subject)
        return
    search.state[subject] = WHOLE
    _note(search, subject)
    for pin in range(graph.net_start[subject], graph.net_start[subject + 1]):
        if counters[WEIGHT] > room.max_weight:
            break
        if search.side[graph.members[pin]] == FREE:
            _take(room, search, graph.members[pin])


@inlined
def _take_second_branch(room: Room, search: Search) -> None:
    """Of the deepest frame. An element goes out only while no net is open, so that cuts none."""
    graph, counters = room.graph, search.counters
    counters[DEPTH] -= 1
    frame = search.frames[counters[DEPTH]]
    _undo(room, search, frame)
    if frame[SUBJECT] >= 0:
        _cut(room, search, frame[SUBJECT])
        return
    element = ~frame[SUBJECT]
    search.side[element], counters[MET_BEFORE] = OUT, 1
    _note(search, ~element)
    for entry in range(graph.element_start[element], graph.element_start[element + 1]):
        search.outside[graph.nets[entry]] += 1


@inlined
def _note(search: Search, entry: int) -> None:
    search.trail[search.counters[TRAIL]] = entry
    search.counters[TRAIL] += 1


@inlined
def _width(room: Room, net: int) -> int:
    return int(room.graph.net_start[net + 1] - room.graph.net_start[net])


@inlined
def _take(room: Room, search: Search, element: int) -> None:
    graph, counters = room.graph, search.counters
    search.side[element], search.chosen[counters[SIZE]] = IN, element
    counters[SIZE] += 1
    counters[WEIGHT] += room.weight[element]
    _note(search, ~element)
    for entry in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[entry]
        search.inside[net] += 1
        if search.inside[net] == 1:
            search.touched[counters[TOUCHED]] = net
            counters[TOUCHED] += 1
            if search.outside[net]:
                _cut(room, search, net)
        if search.inside[net] == _width(room, net) and not search.outside[net]:
            if search.state[net] == CUT:
                counters[PINS] = room.max_pins + 1  # this set lies in the branch where it is whole
            elif search.state[net] == OPEN:
                search.state[net] = WHOLE
                _note(search, net)


@inlined
def _cut(room: Room, search: Search, net: int) -> None:
    search.state[net] = CUT
    search.counters[PINS] += room.graph.net_weight[net]
    _note(search, net)


@inlined
def _undo(room: Room, search: Search, frame: Ints) -> None:
    graph, counters = room.graph, search.counters
    for entry in search.trail[frame[TRAIL] : counters[TRAIL]]:
        if entry >= 0:
            search.state[entry] = OPEN
            continue
        counts = search.inside if search.side[~entry] == IN else search.outside
        search.side[~entry] = FREE
        for pin in range(graph.element_start[~entry], graph.element_start[~entry + 1]):
            counts[graph.nets[pin]] -= 1
    for field in range(SUBJECT):
        counters[field] = frame[field]


@inlined
def _widest_open_net(room: Room, search: Search) -> int:
    chosen, most = -1, 0
    for net in search.touched[: search.counters[TOUCHED]]:
        if search.state[net] == OPEN and _width(room, net) > most:
            chosen, most = net, _width(room, net)
    return chosen


@inlined
def _neighbour(room: Room, search: Search) -> int:
    """A free element on a cut net that connects, or -1. A net's last one would make it whole."""
    graph = room.graph
    for net in search.touched[: search.counters[TOUCHED]]:
        placed = search.inside[net] + max(search.outside[net], 1) - graph.external[net]
        if placed < _width(room, net) <= room.widest:
            for pin in range(graph.net_start[net], graph.net_start[net + 1]):
                if search.side[graph.members[pin]] == FREE:
                    return int(graph.members[pin])
    return -1


@inlined
def _shape(room: Room, search: Search) -> int:
    counters, wide = search.counters, 0
    for net in search.touched[: counters[TOUCHED]]:
        if search.state[net] == CUT and _width(room, net) > room.widest:
            wide += room.graph.net_weight[net]
    return shape_of(room, counters[PINS] - wide, wide, counters[WEIGHT])


@inlined
def _is_hopeless(room: Room, search: Search, most: int) -> bool:
    """Whether the limits are broken, or must be: trees from the open nets that share no net, and
    cannot be taken in whole, cost a pin each."""
    counters, net_weight = search.counters, room.graph.net_weight
    spare, unsettled = most - counters[PINS], 0
    if spare < 0 or counters[WEIGHT] > room.max_weight:
        return True
    for net in search.touched[: counters[TOUCHED]]:
        unsettled += net_weight[net] * (search.state[net] == OPEN)
    epoch = counters[STAMP] + 1
    for place in range(counters[TOUCHED] - 1, -1, -1):
        net = search.touched[place]
        if not 0 <= spare < unsettled:
            break
        if search.state[net] == OPEN:
            unsettled -= net_weight[net]
            spare -= _tree_toll(room, search, net, epoch)
    return bool(spare < 0)


@inlined
def _tree_toll(room: Room, search: Search, net: int, epoch: int) -> int:
    """Grow a tree depth first, over nets not stamped since `epoch`, until it is too heavy to take
    in or touches the outside. Returns the weight of its lightest net, or 0 if it never does."""
    graph, counters, stack = room.graph, search.counters, search.stack
    counters[STAMP] += 1
    stamp, left = counters[STAMP], room.max_weight - counters[WEIGHT]
    height, toll = 0, graph.net_weight[net]
    for _ in range(_LARGEST_TREE):
        search.net_stamp[net], toll = stamp, min(toll, graph.net_weight[net])
        counters[WORK] += 8
        for pin in range(graph.net_start[net], graph.net_start[net + 1]):
            element = graph.members[pin]
            if search.side[element] != FREE or search.element_stamp[element] == stamp:
                continue
            left -= room.weight[element]
            if left < 0:
                return int(toll)
            search.element_stamp[element], stack[height] = stamp, element
            height += 1
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                other = graph.nets[entry]
                if search.outside[other] and _is_unused(search, other, epoch):
                    search.net_stamp[other] = stamp
                    return int(min(toll, graph.net_weight[other]))
        net = -1
        while height and net < 0:
            element = stack[height - 1]
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                other = graph.nets[entry]
                if _is_unused(search, other, epoch) and (
                    net < 0 or _width(room, other) > _width(room, net)
                ):
                    net = other
            height -= net < 0
        if net < 0:
            break
    return 0


@inlined
def _is_unused(search: Search, net: int, epoch: int) -> bool:
    return bool(search.inside[net] == 0 and search.net_stamp[net] < epoch)

"""Enumerates the fragments, the connected sets within a block's limits, by binary partition.

The search starts from each element in turn, with the earlier ones out. It branches on the nets that
touch the set: whole or cut. When all are decided, the set is a fragment; then each element on a cut
net comes in, or stays out. So each fragment is met once, and the work is all near its start.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.bounds.fragments import parameters as p
from solverpart.bounds.fragments.row_pool import RowPool, add_row, is_full
from solverpart.bounds.fragments.shapes import BlockLimits, shape_of
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.runtime.kernel import inlined, kernel, stopped

FREE, IN, OUT = range(3)
OPEN, WHOLE, CUT = range(3)
# The set's pins and weight, and how much of `chosen`, `touched` and `trail` is filled.
_SAVED = ["pins", "weight", "chosen", "touched", "trail"]
# A frame saves those, and branches on a `subject`: a net, or the complement of an element.
_FRAME = np.dtype([(name, int) for name in [*_SAVED, "subject"]])
_COUNTS = [*_SAVED, "depth", "started", "stamp", "work", "met_before"]
_STATUS = np.dtype((np.record, [(name, int) for name in _COUNTS]))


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
    frames: NDArray[np.void]
    status: Any  # a record of `_STATUS`
    net_stamp: Ints
    element_stamp: Ints
    stack: Ints


def new_search(limits: BlockLimits) -> Search:
    size, net_count = len(limits.weight), len(limits.graph.net_weight)
    side, chosen, element_stamp, stack = np.zeros((4, size), dtype=np.int64)
    state, inside, touched, net_stamp = np.zeros((4, net_count), dtype=np.int64)
    return Search(
        order=ints(np.argsort(-np.diff(limits.graph.element_start), kind="stable")),
        side=side,
        state=state,
        inside=inside,
        outside=ints(limits.graph.external),
        chosen=chosen,
        touched=touched,
        trail=np.zeros(size + net_count, dtype=np.int64),
        frames=np.zeros(size + net_count, _FRAME),
        status=np.zeros(1, _STATUS)[0],
        net_stamp=net_stamp,
        element_stamp=element_stamp,
        stack=stack,
    )


@kernel
def list_fragments(
    limits: BlockLimits,
    fewest: int,
    most: int,
    search: Search,
    pool: RowPool,
    work: int,
    flag: Flag,
) -> bool:
    """Add a row for each fragment with `fewest` to `most` pins. Returns whether all are listed.

    The search pauses after that much `work`, and when the pool is full.
    """
    status = search.status
    status.work = 0
    while status.work < work and not is_full(pool) and not stopped(flag):
        status.work += 10 + status.touched
        net = element = -1
        if not status.chosen:
            if status.started == len(search.order):
                return True
            element = search.order[status.started]
            status.started += 1
        elif status.met_before or not _is_pruned(limits, search, most):
            net = _widest_open_net(limits, search)
            if net < 0 and not status.met_before and status.pins >= fewest:
                shape = len(limits.weight) + _shape(limits, search)
                add_row(pool, search.chosen[: status.chosen], shape)
            element = _neighbour(limits, search) if net < 0 else -1
        status.met_before = 0
        if net >= 0 or element >= 0:
            _take_first_branch(limits, search, net if net >= 0 else ~element)
        else:
            _take_second_branch(limits, search)
    return False


@inlined
def _take_first_branch(limits: BlockLimits, search: Search, subject: int) -> None:
    """Open a frame, and make the net whole or take the element in."""
    graph, status = limits.graph, search.status
    frame = search.frames[status.depth]
    frame.pins, frame.weight, frame.chosen = status.pins, status.weight, status.chosen
    frame.touched, frame.trail, frame.subject = status.touched, status.trail, subject
    status.depth += 1
    if subject < 0:
        _take(limits, search, ~subject)
        return
    search.state[subject] = WHOLE
    _push_trail(search, subject)
    for connection in range(graph.net_start[subject], graph.net_start[subject + 1]):
        if status.weight > limits.max_weight:
            break
        if search.side[graph.members[connection]] == FREE:
            _take(limits, search, graph.members[connection])


@inlined
def _take_second_branch(limits: BlockLimits, search: Search) -> None:
    """Close the deepest frame, and cut its net or put its element out.

    An element goes out only while no net is open, so that cuts none.
    """
    graph, status = limits.graph, search.status
    status.depth -= 1
    frame = search.frames[status.depth]
    _undo(limits, search, frame)
    if frame.subject >= 0:
        _cut(limits, search, frame.subject)
        return
    element = ~frame.subject
    search.side[element], status.met_before = OUT, 1
    _push_trail(search, ~element)
    for entry in range(graph.element_start[element], graph.element_start[element + 1]):
        search.outside[graph.nets[entry]] += 1


@inlined
def _push_trail(search: Search, entry: int) -> None:
    search.trail[search.status.trail] = entry
    search.status.trail += 1


@inlined
def _width(limits: BlockLimits, net: int) -> int:
    return int(limits.graph.net_start[net + 1] - limits.graph.net_start[net])


@inlined
def _take(limits: BlockLimits, search: Search, element: int) -> None:
    graph, status = limits.graph, search.status
    search.side[element], search.chosen[status.chosen] = IN, element
    status.chosen += 1
    status.weight += limits.weight[element]
    _push_trail(search, ~element)
    for entry in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[entry]
        search.inside[net] += 1
        if search.inside[net] == 1:
            search.touched[status.touched] = net
            status.touched += 1
            if search.outside[net]:
                _cut(limits, search, net)
        if search.inside[net] == _width(limits, net) and not search.outside[net]:
            if search.state[net] == CUT:
                status.pins = limits.max_pins + 1  # this set lies in the branch where it is whole
            elif search.state[net] == OPEN:
                search.state[net] = WHOLE
                _push_trail(search, net)


@inlined
def _cut(limits: BlockLimits, search: Search, net: int) -> None:
    search.state[net] = CUT
    search.status.pins += limits.graph.net_weight[net]
    _push_trail(search, net)


@inlined
def _undo(limits: BlockLimits, search: Search, frame: Any) -> None:
    graph, status = limits.graph, search.status
    for entry in search.trail[frame.trail : status.trail]:
        if entry >= 0:
            search.state[entry] = OPEN
            continue
        counts = search.inside if search.side[~entry] == IN else search.outside
        search.side[~entry] = FREE
        for connection in range(graph.element_start[~entry], graph.element_start[~entry + 1]):
            counts[graph.nets[connection]] -= 1
    status.pins, status.weight, status.chosen = frame.pins, frame.weight, frame.chosen
    status.touched, status.trail = frame.touched, frame.trail


@inlined
def _widest_open_net(limits: BlockLimits, search: Search) -> int:
    chosen, most = -1, 0
    for net in search.touched[: search.status.touched]:
        if search.state[net] == OPEN and _width(limits, net) > most:
            chosen, most = net, _width(limits, net)
    return chosen


@inlined
def _neighbour(limits: BlockLimits, search: Search) -> int:
    """A free element on a cut net that connects, or -1. A net's last one would make it whole."""
    graph = limits.graph
    for net in search.touched[: search.status.touched]:
        placed = search.inside[net] + max(search.outside[net], 1) - graph.external[net]
        if placed < _width(limits, net) <= limits.widest:
            for connection in range(graph.net_start[net], graph.net_start[net + 1]):
                if search.side[graph.members[connection]] == FREE:
                    return int(graph.members[connection])
    return -1


@inlined
def _shape(limits: BlockLimits, search: Search) -> int:
    status, wide = search.status, 0
    for net in search.touched[: status.touched]:
        if search.state[net] == CUT and _width(limits, net) > limits.widest:
            wide += limits.graph.net_weight[net]
    return shape_of(limits, status.pins - wide, wide, status.weight)


@inlined
def _is_pruned(limits: BlockLimits, search: Search, most: int) -> bool:
    """Whether the limits are broken, or must be.

    The bound packs net-disjoint trees from the open nets: each that cannot be taken in costs a pin.
    """
    status, net_weight = search.status, limits.graph.net_weight
    spare, undecided = most - status.pins, 0
    if spare < 0 or status.weight > limits.max_weight:
        return True
    for net in search.touched[: status.touched]:
        if search.state[net] == OPEN:
            undecided += net_weight[net]
    epoch = status.stamp + 1
    for place in range(status.touched - 1, -1, -1):
        net = search.touched[place]
        if not 0 <= spare < undecided:
            break
        if search.state[net] == OPEN:
            undecided -= net_weight[net]
            spare -= _tree_cost(limits, search, net, epoch)
    return bool(spare < 0)


@inlined
def _tree_cost(limits: BlockLimits, search: Search, net: int, epoch: int) -> int:
    """Grow a tree depth first, over nets not stamped since `epoch`, until it is too heavy to take
    in or touches the outside. Returns the weight of its lightest net, or 0 if it never does."""
    graph, status, stack = limits.graph, search.status, search.stack
    status.stamp += 1
    stamp, left = status.stamp, limits.max_weight - status.weight
    height, cost = 0, graph.net_weight[net]
    for _ in range(p.LARGEST_TREE):
        search.net_stamp[net], cost = stamp, min(cost, graph.net_weight[net])
        status.work += 8
        for connection in range(graph.net_start[net], graph.net_start[net + 1]):
            element = graph.members[connection]
            if search.side[element] != FREE or search.element_stamp[element] == stamp:
                continue
            left -= limits.weight[element]
            if left < 0:
                return int(cost)
            search.element_stamp[element], stack[height] = stamp, element
            height += 1
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                other = graph.nets[entry]
                if search.outside[other] and _is_unused(search, other, epoch):
                    search.net_stamp[other] = stamp
                    return int(min(cost, graph.net_weight[other]))
        net = -1
        while height and net < 0:
            element = stack[height - 1]
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                other = graph.nets[entry]
                if _is_unused(search, other, epoch) and (
                    net < 0 or _width(limits, other) > _width(limits, net)
                ):
                    net = other
            if net < 0:
                height -= 1
        if net < 0:
            break
    return 0


@inlined
def _is_unused(search: Search, net: int, epoch: int) -> bool:
    return bool(search.inside[net] == 0 and search.net_stamp[net] < epoch)

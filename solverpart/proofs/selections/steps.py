"""The steps of a selection's proof, which list a tree in preorder."""

from typing import NamedTuple

from solverpart.model.arrays import Flag, Ints
from solverpart.proofs.selections.propagation import (
    FREE,
    IN,
    NEVER,
    OUT,
    Node,
    Selection,
    decide,
    holds,
    propagate,
    whole,
)
from solverpart.proofs.stream import NUMBER_BYTES, InvalidCertificateError
from solverpart.runtime.kernel import inlined, kernel, subroutine

DEAD, ELEMENT, MIRROR, NET, FLOW, RING, QUOTA = range(7)
AT, STEPS, DEPTH, NESTING, ALLOWANCE, COUNTERS = range(6)
FACT, WIDTH, NEXT, FIELDS = range(4)
MOST_NESTED = 16
_HOLES, _RING = -1, -2  # in place of a frame's fact
_MOST_HOLES = 1 << 30
_MOST_MOVED = 1 << 60  # by the flows and tolls of one step, so that no sum leaves 64 bits


class Walk(NamedTuple):
    """A frame for each branching above the node, and the `holes` of those that have them.

    `flow` (by pin), `value` (by leader and side) and `owed` (by net) belong to one step.
    """

    counters: Ints
    frames: Ints
    holes: Ints
    flow: Ints
    value: Ints
    owed: Ints


@kernel
def check_steps(problem: Selection, node: Node, walk: Walk, data: Flag, until: int) -> bool:
    """Check the steps that begin before byte `until`. Returns whether the tree is complete."""
    counters = walk.counters
    while counters[AT] < until:
        counters[STEPS] += 1
        kind, depth = _read(data, counters, QUOTA), counters[DEPTH]
        if kind == ELEMENT:
            _open(walk, _read(data, counters, 2 * len(node.side) - 1), 2)
        elif kind == NET:
            _open(walk, whole(node, _read(data, counters, len(problem.cost) - 1)), 2)
        else:
            alive = propagate(problem, node, depth)
            if kind == DEAD and alive:
                raise InvalidCertificateError("the node is said to be contradictory, but is not")
            if kind == MIRROR:
                for side in node.side:
                    if alive and (side != FREE or not problem.symmetric):
                        raise InvalidCertificateError("the two sides are not interchangeable")
                decide(node, _read(data, counters, 2 * len(node.side) - 1), depth)
                continue
            width = 0
            if kind == QUOTA:
                width = _check_quota(problem, node, walk, data, alive)
            elif kind != DEAD:
                width = _check_flow(problem, node, walk, data, alive, kind == RING)
            if width == 1:
                _enter_hole(node, walk.holes[counters[NESTING]], 0, 1, depth)
                continue
            if width:
                _open(walk, _RING if kind == RING else _HOLES, width)
        if not _enter_next_child(node, walk):
            return True
    return False


@subroutine
def _read(data: Flag, counters: Ints, most: int) -> int:
    number = 0
    for place in range(NUMBER_BYTES):
        if counters[AT] >= len(data):
            raise InvalidCertificateError("the proof is cut off, or the step is too long")
        byte = data[counters[AT]]
        counters[AT] += 1
        number |= (byte & 127) << 7 * place
        if byte < 128:
            if number > most:
                break
            return int(number)
    raise InvalidCertificateError("a number is out of range")


@inlined
def _moved(counters: Ints, amount: int, unit: int) -> int:
    """The product, which is charged to the step's allowance."""
    if amount > counters[ALLOWANCE] // max(unit, 1):
        raise InvalidCertificateError("the flows and tolls are too large")
    counters[ALLOWANCE] -= amount * unit
    return amount * unit


@subroutine
def _check_flow(
    problem: Selection, node: Node, walk: Walk, data: Flag, alive: bool, is_ring: bool
) -> int:
    """Every set that lies in none of the step's children costs too much. Returns their number.

    In a ring, so does every set with as many cuts in the children's nets as there are children.
    """
    counters, value, holes = walk.counters, walk.value, walk.holes[walk.counters[NESTING]]
    counters[ALLOWANCE], bound = _MOST_MOVED, 0
    for element in range(len(value)):
        value[element, OUT] = value[element, IN] = 0
    for row, shift in enumerate(problem.shift):
        multiplier = _read(data, counters, problem.dearest[row])
        if multiplier and alive:
            bound -= multiplier * (node.room[row] >> shift)
            for element, side in enumerate(node.side):
                if side == FREE:
                    value[element, IN] += multiplier * (node.sums[element, row] >> shift)

    for pin in range(len(walk.flow)):
        walk.flow[pin] = 0
    unit, pin = 1 << _read(data, counters, 60), -1
    while True:
        gap = _read(data, counters, len(walk.flow) - 1 - pin)
        if not gap:
            break
        pin, code = pin + gap, _read(data, counters, _MOST_MOVED)
        flow = _moved(counters, (code + 1) >> 1, unit) * (-1 if code & 1 else 1)
        if node.side[problem.members[pin]] == FREE:
            walk.flow[pin] = flow
            value[node.leader[problem.members[pin]], IN] += flow

    for net in range(len(problem.cost)):
        holes[1, net] = walk.owed[net] = 0
    width, toll = _read(data, counters, _MOST_HOLES), 0
    if width:
        toll = _read(data, counters, _MOST_MOVED)
        bound += _moved(counters, width, toll) + _take_credit(walk, data)
        _read_sets(data, counters, holes, width)
        for uses in holes[1]:
            _moved(counters, uses, toll)
        while True:
            # A placement would be a way out of the ring that its count of cuts does not see.
            listed = _read(data, counters, 0 if is_ring else 2 * len(node.side))
            if not listed:
                break
            fact = listed - 1
            value[node.leader[fact >> 1], 1 - (fact & 1)] -= _moved(counters, width, toll)
            decide(node, fact, counters[DEPTH])  # for the children: `side` stays as it is

    if alive:
        for element, side in enumerate(node.side):
            least = min(value[element, OUT], value[element, IN])
            bound += least if side == FREE else value[element, side]
        for net, cost in enumerate(problem.cost):
            price = cost - holes[1, net] * toll - walk.owed[net]
            bound += _least_term(problem, node, walk.flow, net, price)
        if bound <= problem.goal:
            raise InvalidCertificateError("the flow does not prove the bound")
    return width


@inlined
def _take_credit(walk: Walk, data: Flag) -> int:
    """Each earlier child of the outermost holes has a cut net: its own proof covers all else.

    Only stored certificates of format 1 take credit.
    """
    counters, holes, earlier, width = walk.counters, walk.holes[0], 0, 1
    for depth in range(counters[DEPTH] - 1, -1, -1):
        frame = walk.frames[depth]
        if frame[FACT] < 0:
            # None from a ring: the cycle lemma's child need not be the first whole one.
            earlier, width = (frame[NEXT] - 1) * (frame[FACT] == _HOLES), frame[WIDTH]
    known = _read(data, counters, earlier)
    credit = _read(data, counters, _MOST_MOVED) if known else 0
    for net in range(holes.shape[1] if known else 0):
        walk.owed[net] = _moved(
            counters, _holding(holes, net, width, earlier - known, known), credit
        )
    return _moved(counters, known, credit)


@subroutine
def _check_quota(problem: Selection, node: Node, walk: Walk, data: Flag, alive: bool) -> int:
    """Every set that lies in none of the step's children has too many cuts in the k sets after this
    child of the ring. Returns their number."""
    counters, holes, price = walk.counters, walk.holes[walk.counters[NESTING]], walk.owed
    k, width = _read(data, counters, _MOST_HOLES), _read(data, counters, _MOST_HOLES)
    for net in range(len(price)):
        holes[1, net] = 0
    if width:
        _read_sets(data, counters, holes, width)
    cuts, nesting = width, 0
    for frame in walk.frames[: counters[DEPTH]]:
        if frame[FACT] >= 0:
            continue
        sets, child = walk.holes[nesting], frame[NEXT] - 1
        if (frame[FACT] == _RING) != (nesting == 0) or (not nesting and k >= frame[WIDTH]):
            raise InvalidCertificateError("there is no such quota")
        for net in range(len(price)):
            if nesting:
                price[net] -= _holding(sets, net, frame[WIDTH], 0, child)
            else:
                price[net] = _holding(sets, net, frame[WIDTH], child + 1, k) - holes[1, net]
        cuts, nesting = cuts + child * (nesting > 0), nesting + 1
    if not nesting:
        raise InvalidCertificateError("there is no such quota")
    for net in range(len(price) if alive else 0):
        if price[net] and _sides(problem, node, net) == (True, True):
            cuts += price[net]
        elif not holds(node, whole(node, net)):
            cuts += min(price[net], 0)
    if alive and cuts <= k:
        raise InvalidCertificateError("the quota does not prove the bound")
    return width


@subroutine
def _read_sets(data: Flag, counters: Ints, holes: Ints, width: int) -> None:
    while True:
        listed = _read(data, counters, holes.shape[1])
        if not listed:
            break
        holes[0, listed - 1] = _read(data, counters, width - 1)
        holes[1, listed - 1] = _read(data, counters, width)


@inlined
def _holding(holes: Ints, net: int, width: int, start: int, count: int) -> int:
    """How many of that many children, from `start` on and round the end, keep the net whole."""
    if not holes[1, net]:
        return 0
    first = (holes[0, net] - start) % width
    end = first + holes[1, net]
    return int(max(min(end, count) - first, 0) + min(max(end - width, 0), count))


@inlined
def _sides(problem: Selection, node: Node, net: int) -> tuple[bool, bool]:
    """Whether the facts make the net touch OUT, and IN. A cut one touches both."""
    if holds(node, whole(node, net) ^ 1):
        return True, True
    touches_out, touches_in = problem.anchored[net] != 0, False
    for pin in range(problem.net_start[net], problem.net_start[net + 1]):
        touches_out |= node.side[problem.members[pin]] == OUT
        touches_in |= node.side[problem.members[pin]] == IN
    return bool(touches_out), bool(touches_in)


@inlined
def _least_term(problem: Selection, node: Node, flow: Ints, net: int, price: int) -> int:
    """At most the least that this can be: the price if the net is cut, less its flow in S."""
    touches_out, touches_in = _sides(problem, node, net)
    total = gain = 0
    for pin in range(problem.net_start[net], problem.net_start[net + 1]):
        total += flow[pin]
        gain += max(flow[pin], 0)
    if touches_out and touches_in:
        return price - gain
    uncut = 0 if touches_out else -total if touches_in else min(0, -total)
    return uncut if holds(node, whole(node, net)) else min(uncut, price - gain)


@subroutine
def _open(walk: Walk, fact: int, width: int) -> None:
    counters = walk.counters
    counters[NESTING] += fact < 0
    if counters[DEPTH] == len(walk.frames) or counters[NESTING] > MOST_NESTED:
        raise InvalidCertificateError("the tree is too deep")
    frame = walk.frames[counters[DEPTH]]
    frame[FACT], frame[WIDTH], frame[NEXT] = fact, width, 0
    counters[DEPTH] += 1


@subroutine
def _enter_next_child(node: Node, walk: Walk) -> bool:
    """Of the deepest frame that has one left, if there is such a frame."""
    counters = walk.counters
    while counters[DEPTH]:
        depth = counters[DEPTH]
        frame = walk.frames[depth - 1]
        if frame[NEXT] < frame[WIDTH]:
            for fact, since in enumerate(node.since):
                node.since[fact] = since if since < depth else NEVER
            if frame[FACT] < 0:
                holes = walk.holes[counters[NESTING] - 1]
                _enter_hole(node, holes, frame[NEXT], frame[WIDTH], depth)
            else:
                decide(node, frame[FACT] ^ frame[NEXT], depth)
            frame[NEXT] += 1
            return True
        counters[NESTING] -= frame[FACT] < 0
        counters[DEPTH] -= 1
    return False


@inlined
def _enter_hole(node: Node, holes: Ints, hole: int, width: int, depth: int) -> None:
    for net in range(holes.shape[1]):
        if holes[1, net] and (hole - holes[0, net]) % width < holes[1, net]:
            decide(node, whole(node, net), depth)

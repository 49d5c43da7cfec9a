"""The search tree as the steps of a proof, written in preorder for a certificate.

Numbers take seven bits a byte, lowest first; signed ones are doubled, and complemented if negative.
An empty log means that no proof is wanted.
"""

from solverpart.exact.bisection.decomposition import FIRST, USES
from solverpart.exact.bisection.lawler import Wiring, pin_flow
from solverpart.exact.bisection.push_relabel import Network
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.state import WRITTEN
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import subroutine

DEAD, ELEMENT, MIRROR, NET, FLOW, RING, QUOTA = range(7)


@subroutine
def longest_step(problem: Selection) -> int:
    """No node writes more bytes."""
    return 10 * (
        2 * len(problem.members)
        + 6 * len(problem.net_cost)
        + len(problem.rows)
        + len(problem.limits)
        + 18
    )


@subroutine
def put(log: Flag, counters: Ints, number: int) -> None:
    if len(log):
        while number >= 128:
            log[counters[WRITTEN]], number = number & 127 | 128, number >> 7
            counters[WRITTEN] += 1
        log[counters[WRITTEN]] = number
        counters[WRITTEN] += 1


@subroutine
def put_flow(
    log: Flag,
    counters: Ints,
    kind: int,
    problem: Selection,
    wiring: Wiring,
    network: Network,
    multipliers: Ints,
    live: int,
    margin: int,
) -> None:
    """The head of a FLOW or RING step. Flows lose as many low bits as cost `margin` in all."""
    if not len(log):
        return
    put(log, counters, kind)
    for multiplier in multipliers:
        put(log, counters, multiplier)
    bits = 0
    while 2 << bits <= margin // (wiring.start[live] + 1):
        bits += 1
    put(log, counters, bits)
    previous = -1
    for index in range(live):
        cost = problem.net_cost[wiring.net[index]] * problem.scale
        for end in range(wiring.start[index + 1] - wiring.start[index]):
            amount = (pin_flow(wiring, network, index, end, cost) + (1 << bits >> 1)) >> bits
            if amount:
                pin = wiring.pins[wiring.start[index] + end]
                put(log, counters, pin - previous)
                put(log, counters, 2 * amount if amount > 0 else ~(2 * amount))
                previous = pin
    put(log, counters, 0)


@subroutine
def put_ring(log: Flag, counters: Ints, width: int, toll: int, dealt: Ints) -> None:
    """The tail of a RING step."""
    put(log, counters, width)
    put(log, counters, toll)
    put(log, counters, 0)  # no credit
    _put_sets(log, counters, dealt)
    put(log, counters, 0)  # no placements


@subroutine
def put_quota(log: Flag, counters: Ints, k: int, width: int, dealt: Ints) -> None:
    put(log, counters, QUOTA)
    put(log, counters, k)
    put(log, counters, width)
    if width:
        _put_sets(log, counters, dealt)


@subroutine
def _put_sets(log: Flag, counters: Ints, dealt: Ints) -> None:
    for net in range(dealt.shape[1] if len(log) else 0):
        if dealt[USES, net]:
            put(log, counters, net + 1)
            put(log, counters, dealt[FIRST, net])
            put(log, counters, dealt[USES, net])
    put(log, counters, 0)

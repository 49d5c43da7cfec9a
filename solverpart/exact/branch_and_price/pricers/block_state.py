"""One block that changes by an element at a time, and what each change would do to it."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Floats, Hypergraph, Ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, subroutine

PINS, NETS, NEAR = range(3)  # the places in `totals`; the load in each resource follows
LOADS = 3
_LARGE_NET = 64  # touching one does not make all its elements worth a look


class Walker(NamedTuple):
    """`sign` is 1 for an element outside the block and -1 inside; the changes are those of a flip.

    `near` lists the elements with `reasons` to be looked at: the block and its neighbours.
    """

    sign: Ints
    pin_change: Ints
    net_change: Ints
    rival_profit: Floats
    held: Ints
    outside: Ints
    totals: Ints
    near: Ints
    place: Ints
    reasons: Ints


def empty_walker(instance: Instance, tables: Tables) -> Walker:
    graph, size = instance.graph, instance.size
    can_be_pin = graph.external | (np.diff(graph.net_start) > 1)
    owners = row_numbers(graph.element_start)
    return Walker(
        np.ones(size, dtype=np.int64),
        sums_by(owners, (graph.net_weight * can_be_pin)[graph.nets], size),
        sums_by(owners, graph.net_weight[graph.nets], size),
        np.zeros(size),
        *(
            np.zeros(length, dtype=np.int64)
            for length in (
                instance.net_count,
                len(instance.allowed),
                LOADS + tables.weights.shape[1],
                *[size] * 3,
            )
        ),
    )


@inlined
def notice(walker: Walker, element: int, reasons: int) -> None:
    """Add to, or take from, the reasons to look at an element."""
    walker.reasons[element] += reasons
    if walker.reasons[element] == 0:
        walker.totals[NEAR] -= 1
        last = walker.near[walker.totals[NEAR]]
        walker.near[walker.place[element]] = last
        walker.place[last] = walker.place[element]
    elif walker.reasons[element] == reasons:
        walker.near[walker.totals[NEAR]] = element
        walker.place[element] = walker.totals[NEAR]
        walker.totals[NEAR] += 1


@subroutine
def flip(graph: Hypergraph, tables: Tables, walker: Walker, profits: Floats, element: int) -> None:
    sign, pins, nets = walker.sign[element], walker.pin_change[element], walker.net_change[element]
    walker.totals[PINS] += pins
    walker.totals[NETS] += nets
    for resource in range(tables.weights.shape[1]):
        walker.totals[LOADS + resource] += sign * tables.weights[element, resource]
    for allowed_set in range(len(walker.outside)):
        walker.outside[allowed_set] += sign * tables.forbidden[element, allowed_set]
    for conflicting in tables.conflicts[
        tables.conflict_start[element] : tables.conflict_start[element + 1]
    ]:
        walker.rival_profit[conflicting] += sign * profits[element]
    notice(walker, element, sign)
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        members = graph.members[graph.net_start[net] : graph.net_start[net + 1]]
        others = walker.held[net] - (sign < 0)
        walker.held[net] += sign
        weight = sign * graph.net_weight[net]
        closing = 0 if graph.external[net] else weight
        # Only the first two and the last two elements to join a net change what a flip costs.
        nets_out, nets_in = -weight * (others == 0), weight * (others == 1)
        pins_out = nets_out - closing * (others == len(members) - 2)
        pins_in = nets_in + closing * (others == len(members) - 1)
        if others > 1 and pins_out == 0 and pins_in == 0:
            continue
        for member in members:
            outside = walker.sign[member] > 0
            walker.pin_change[member] += pins_out if outside else pins_in
            walker.net_change[member] += nets_out if outside else nets_in
            if others == 0 and len(members) <= _LARGE_NET:
                notice(walker, member, sign)
    walker.sign[element] = -sign
    walker.pin_change[element], walker.net_change[element] = -pins, -nets


@inlined
def is_allowed(tables: Tables, outside: Ints, element: int) -> bool:
    """Whether some allowed set holds the element and the block, which has `outside` out of each."""
    for allowed_set in range(len(outside)):
        if outside[allowed_set] + tables.forbidden[element, allowed_set] == 0:
            return True
    return len(outside) == 0

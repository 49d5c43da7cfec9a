"""The incremental state of one block, with the gain of each flip as in Fiduccia and Mattheyses.

A flip moves one element into the block or out of it.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.model.arrays import Floats, Hypergraph, Ints, row_numbers, sums_by
from solverpart.model.instance import DIRECTED_MEASURES, Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, subroutine

# `totals` has these counts, and from LOADS on the load in each resource.
PINS, NETS, INPUTS, OUTPUTS, CANDIDATES, LOADS = range(6)


class BlockState(NamedTuple):
    """`sign` is 1 for an element outside the block and -1 inside; the changes are those of a flip.

    `conflict_profit` is that of an element's conflicts in the block. `inside` counts the block's
    elements on each net, and `outside` those out of each allowed set. The `candidates` for a flip
    are the block and its neighbours: each stays at its `position` while it has `references`.
    """

    sign: Ints
    pin_change: Ints
    net_change: Ints
    output_change: Ints  # empty, unless inputs or outputs are limited
    conflict_profit: Floats
    inside: Ints
    outside: Ints
    totals: Ints
    candidates: Ints
    position: Ints
    references: Ints


def empty_block(instance: Instance, tables: Tables) -> BlockState:
    graph, size = instance.graph, instance.size
    can_be_pin = graph.external | (np.diff(graph.net_start) > 1)
    owners = row_numbers(graph.element_start)
    outputs = sums_by(graph.driver + 1, graph.net_weight * can_be_pin, size + 1)[1:]
    return BlockState(
        sign=np.ones(size, dtype=np.int64),
        pin_change=sums_by(owners, (graph.net_weight * can_be_pin)[graph.nets], size),
        net_change=sums_by(owners, graph.net_weight[graph.nets], size),
        output_change=outputs if instance.features & DIRECTED_MEASURES else outputs[:0],
        conflict_profit=np.zeros(size),
        inside=np.zeros(instance.net_count, dtype=np.int64),
        outside=np.zeros(len(instance.allowed), dtype=np.int64),
        totals=np.zeros(LOADS + tables.weights.shape[1], dtype=np.int64),
        candidates=np.zeros(size, dtype=np.int64),
        position=np.zeros(size, dtype=np.int64),
        references=np.zeros(size, dtype=np.int64),
    )


@inlined
def refer(state: BlockState, element: int, change: int) -> None:
    """Change an element's references, and list or unlist it as a candidate."""
    state.references[element] += change
    if state.references[element] == 0:
        state.totals[CANDIDATES] -= 1
        last = state.candidates[state.totals[CANDIDATES]]
        state.candidates[state.position[element]] = last
        state.position[last] = state.position[element]
    elif state.references[element] == change:
        state.candidates[state.totals[CANDIDATES]] = element
        state.position[element] = state.totals[CANDIDATES]
        state.totals[CANDIDATES] += 1


@subroutine
def flip(graph: Hypergraph, tables: Tables, state: BlockState, profit: float, element: int) -> None:
    """Flip an element, which has that profit, and update the state."""
    sign, pins, nets = state.sign[element], state.pin_change[element], state.net_change[element]
    state.totals[PINS] += pins
    state.totals[NETS] += nets
    if len(state.output_change):
        state.totals[OUTPUTS] += state.output_change[element]
        state.totals[INPUTS] = state.totals[PINS] - state.totals[OUTPUTS]
        _count_output_changes(graph, state, element, -1)
    for resource in range(tables.weights.shape[1]):
        state.totals[LOADS + resource] += sign * tables.weights[element, resource]
    for allowed_set in range(len(state.outside)):
        state.outside[allowed_set] += sign * tables.forbidden[element, allowed_set]
    for entry in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
        state.conflict_profit[tables.conflicts[entry]] += sign * profit
    refer(state, element, sign)
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        members = graph.members[graph.net_start[net] : graph.net_start[net + 1]]
        others = state.inside[net] - (sign < 0)
        state.inside[net] += sign
        weight = sign * graph.net_weight[net]
        closing = 0 if graph.external[net] else weight
        # Only the first two and the last two elements to join a net change what a flip costs.
        nets_out, nets_in = -weight if others == 0 else 0, weight if others == 1 else 0
        pins_out = nets_out - closing if others == len(members) - 2 else nets_out
        pins_in = nets_in + closing if others == len(members) - 1 else nets_in
        if others > 1 and pins_out == 0 and pins_in == 0:
            continue
        for member in members:
            is_out = state.sign[member] > 0
            state.pin_change[member] += pins_out if is_out else pins_in
            state.net_change[member] += nets_out if is_out else nets_in
            if others == 0 and len(members) <= p.LARGE_NET:
                refer(state, member, sign)
    state.sign[element] = -sign
    state.pin_change[element], state.net_change[element] = -pins, -nets
    if len(state.output_change):
        _count_output_changes(graph, state, element, 1)


@subroutine
def _count_output_changes(graph: Hypergraph, state: BlockState, element: int, times: int) -> None:
    """Add what the element's nets contribute to `output_change`, or take it away."""
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        driver, weight = graph.driver[net], times * graph.net_weight[net]
        if driver < 0:
            continue
        members = graph.members[graph.net_start[net] : graph.net_start[net + 1]]
        sign = state.sign[driver]
        sinks_outside = len(members) - state.inside[net] - (sign > 0)
        state.output_change[driver] += sign * weight * (graph.external[net] or sinks_outside > 0)
        if sign < 0 and sinks_outside <= 1 and not graph.external[net]:
            for (
                sink
            ) in members:  # the last to join encloses the net, and the first to leave opens it
                if sink != driver and (state.sign[sink] > 0) == sinks_outside:
                    state.output_change[sink] -= state.sign[sink] * weight


@inlined
def is_allowed(forbidden: Ints, outside: Ints, element: int) -> bool:
    """Whether some allowed set holds the element and the block, which has `outside` out of each."""
    for allowed_set in range(len(outside)):
        if outside[allowed_set] + forbidden[element, allowed_set] == 0:
            return True
    return len(outside) == 0

"""The feasibility test for columns: which blocks meet every limit."""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks, span
from solverpart.model.arrays import UNLIMITED, Bools, Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import kernel


def counts_pins(instance: Instance) -> bool:
    """Whether a subset of a feasible block may be infeasible, as it may under a pin limit."""
    return instance.net_count > 0 and not all(limit.hereditary for limit in instance.constraints)


def most_copies(instance: Instance) -> Ints:
    """For each element, how many of its weights fit in one block."""
    tables = instance.tables(1)
    times = tables.max_weight[0] // np.maximum(tables.weights, 1)
    return ints(np.where(tables.weights > 0, times, UNLIMITED).min(axis=1))


def fitting(instance: Instance, blocks: Blocks) -> Bools:
    """For each block, whether it meets the limits."""
    fits = np.ones(blocks.total, dtype=np.bool_)
    held = np.zeros(instance.net_count, dtype=np.int64)
    holder = np.full(instance.size, -1, dtype=np.int64)
    _check_limits(instance.graph, instance.tables(1), blocks, held, holder, fits)
    return fits


@kernel
def _check_limits(
    graph: Hypergraph, tables: Tables, blocks: Blocks, held: Ints, holder: Ints, fits: Bools
) -> None:
    for number in range(len(fits)):
        block = blocks.members[span(blocks, number)]
        for resource in range(tables.weights.shape[1]):
            load = 0
            for element in block:
                load += tables.weights[element, resource]
            fits[number] &= load <= tables.max_weight[0, resource]
        allowed = tables.forbidden.shape[1] == 0
        for allowed_set in range(tables.forbidden.shape[1]):
            outside = 0
            for element in block:
                outside += tables.forbidden[element, allowed_set]
            allowed |= outside == 0
        nets = pins = 0
        for element in block:
            holder[element] = number
            for entry in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
                allowed &= holder[tables.conflicts[entry]] != number
            for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
                held[net] += 1
        for element in block:
            for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
                if held[net]:
                    whole = held[net] == graph.net_start[net + 1] - graph.net_start[net]
                    nets += graph.net_weight[net]
                    if graph.external[net] or not whole:
                        pins += graph.net_weight[net]
                    held[net] = 0
        fits[number] &= allowed and nets <= tables.max_nets[0] and pins <= tables.max_pins[0]

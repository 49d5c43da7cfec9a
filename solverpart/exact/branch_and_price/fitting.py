"""The feasibility test for columns: which blocks meet every limit, counted from scratch."""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.model.arrays import (
    UNLIMITED,
    Bools,
    Hypergraph,
    Ints,
    arcs_of,
    grouped,
    ints,
    row_numbers,
    sums_by,
)
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.instance import Instance
from solverpart.model.net_measures import NetMeasure


def counts_pins(instance: Instance) -> bool:
    """Whether a subset of a feasible block may be infeasible, as it may under a pin limit."""
    return instance.net_count > 0 and not all(limit.hereditary for limit in instance.constraints)


def most_copies(instance: Instance) -> Ints:
    """For each element, how many of its weights fit in one block."""
    tables = instance.tables(1)
    times = tables.max_weight[0] // np.maximum(tables.weights, 1)
    return ints(np.where(tables.weights > 0, times, UNLIMITED).min(axis=1))


def fitting(instance: Instance, blocks: Blocks) -> Bools:
    """For each block, whether it meets the limits. Blocks may overlap, and hold copies."""
    tables, owners = instance.tables(1), row_numbers(blocks.start)
    loads = sums_by(owners, tables.weights[blocks.members], blocks.total)
    fits: Bools = (loads <= tables.max_weight[0]).all(axis=1)
    if len(instance.allowed):
        fits &= (sums_by(owners, tables.forbidden[blocks.members], blocks.total) == 0).any(axis=1)
    if len(instance.apart):
        holder, other = _adjacent(blocks, Blocks(*instance.conflicts))
        is_held = np.isin(holder * instance.size + other, owners * instance.size + blocks.members)
        fits[holder[is_held]] = False
    for limit in instance.constraints:
        if isinstance(limit, Capacity) and limit.measure:
            fits &= net_totals(instance.graph, blocks, limit.measure) <= limit.table[0]
    if tables.one_way or tables.acyclic:
        fits[_with_detours(instance.graph, blocks)] = False
    return fits


def _with_detours(graph: Hypergraph, blocks: Blocks) -> Ints:
    """The blocks that feed an element outside which feeds them: so would its own block."""
    size, (drivers, sinks) = len(graph.element_start) - 1, arcs_of(graph)
    fed, feeding = (
        np.dot([size, 1], _adjacent(blocks, Blocks(*grouped(tails, heads, size))))
        for tails, heads in ((drivers, sinks), (sinks, drivers))
    )
    inside = row_numbers(blocks.start) * size + blocks.members
    return ints(np.setdiff1d(np.intersect1d(fed, feeding), inside) // size)


def net_totals(graph: Hypergraph, blocks: Blocks, measure: NetMeasure) -> Ints:
    """For each block, the weight of those of its nets that the measure counts."""
    holder, net = _adjacent(blocks, Blocks(graph.element_start, graph.nets))
    touches, held = np.unique(net * blocks.total + holder, return_counts=True)
    net, holder = np.divmod(touches, blocks.total)
    leaves = graph.external[net] | (held < np.diff(graph.net_start)[net])
    holds_driver = np.zeros_like(leaves)
    if measure.is_directed:
        entries = blocks.members * blocks.total + row_numbers(blocks.start)
        holds_driver = np.isin(graph.driver[net] * blocks.total + holder, entries)
    counted = graph.net_weight[net] * measure.counts(leaves, holds_driver)
    return sums_by(holder, counted, blocks.total)


def _adjacent(blocks: Blocks, lists: Blocks) -> tuple[Ints, Ints]:
    """Pairs of a block's number and an entry on the list of one of its elements."""
    entries = lists.take(blocks.members)
    return np.repeat(row_numbers(blocks.start), entries.sizes), entries.members

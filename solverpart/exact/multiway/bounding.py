"""The bound at a node: the cost so far, plus a packing of paths and trees around each block.

The packings add up by cost partitioning: each net gives each block a capacity, and those of the
blocks that it joins never exceed its further cost. For `cut` and `km1` this counts in halves. A net
not yet known to be cut gives half its weight, since a cut net is a pin of two blocks or more. Under
`cut`, a net that could touch three blocks gives it to two only.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.multiway.model import CUT, KM1, MAX_PINS, PINS, Model
from solverpart.exact.multiway.paths import INSIDE, OUTSIDE, View, empty_view, pack_paths
from solverpart.exact.multiway.propagation import Domains, Summary, mark, place
from solverpart.exact.multiway.trees import Forest, empty_forest, pack_trees
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine

PRUNED, NARROWED, OPEN = range(3)


class Bounds(NamedTuple):
    block_view: View
    forest: Forest
    capacity: Ints  # block x net
    pin_room: Ints  # by block: how much more its packing may reach under its pin limit
    slack: Ints  # the same under all limits, after its packing
    packed: Ints
    to_leave: Ints  # block x element: the rise of the packing if it is not in the block
    to_enter: Ints  # and if it is
    tree_weight: Ints  # by element: the weight of the trees through it
    takers: Ints  # by net: how many more blocks may have a capacity on it
    queue: Ints
    reached: Ints


def empty_bounds(model: Model) -> Bounds:
    k, size, net_count = len(model.kind), len(model.weight), len(model.graph.net_weight)
    by_block = [(k, net_count), k, k, k, (k, size), (k, size)]
    shapes = [*by_block, size, net_count, (k * net_count, 2), (k, net_count)]
    return Bounds(
        empty_view(size, net_count),
        empty_forest(size, net_count, len(model.graph.members)),
        *(np.zeros(shape, dtype=np.int64) for shape in shapes),
    )


@subroutine
def bound(
    model: Model, domains: Domains, summary: Summary, bounds: Bounds, cutoff: int, depth: int
) -> int:
    """Prune the node, narrow its domains for an objective below `cutoff`, or leave it open."""
    objective, view, k = model.objective, bounds.block_view, len(model.kind)
    budget = _unspent(model, summary, cutoff)
    if budget < 0 or not _partition_costs(model, domains, summary, bounds, cutoff):
        return PRUNED
    if objective == CUT:
        _keep_nearest(model, domains, summary, bounds)
    bounds.tree_weight[:] = 0
    left = budget
    for block in range(k):
        orbit = summary.orbit[block]
        if orbit == block or objective == CUT:
            packed = _pack(model, domains, summary, bounds, block, left + 1)
            doubled = shared = 0
            for net in range(len(view.residual)):
                used = bounds.capacity[block, net] - view.residual[net]
                doubled += max(0, used - model.graph.net_weight[net])
                shared += used if summary.candidates[net] == 0 or model.graph.external[net] else 0
            # What this block alone proves: some other block pays the other half of each net.
            alone = 2 * packed - (shared if objective == PINS else 2 * doubled)
            slack = min(bounds.pin_room[block] - packed + doubled, (budget - alone) >> 1)
            bounds.packed[block], bounds.slack[block] = packed, slack
        else:
            bounds.packed[block], bounds.slack[block] = bounds.packed[orbit], bounds.slack[orbit]
        left -= bounds.packed[block]
        if left < 0 or bounds.slack[block] < 0:
            return PRUNED
    return NARROWED if _narrow(model, domains, summary, bounds, left, depth) else OPEN


@inlined
def _unspent(model: Model, summary: Summary, cutoff: int) -> int:
    """What the packings of all blocks may add up to."""
    graph, objective, paid = model.graph, model.objective, 0
    if objective == MAX_PINS:
        return 1 << 61
    for net in range(len(graph.net_weight)):
        blocks = summary.connectivity[net]
        if summary.candidates[net]:
            times = blocks if objective == PINS and graph.external[net] else 0
        else:
            times = 1 if objective == CUT else max(blocks, 2) - (objective == KM1)
        paid += times * graph.net_weight[net]
    return (cutoff - 1 - paid) * (1 if objective == PINS else 2)


@subroutine
def _partition_costs(
    model: Model, domains: Domains, summary: Summary, bounds: Bounds, cutoff: int
) -> bool:
    """Set what each net would add as a new pin of each block. False if one has too many."""
    graph, tables, objective = model.graph, model.tables, model.objective
    for block in range(len(model.kind)):
        nets = pins = counted_again = 0
        for net in range(len(graph.net_weight)):
            weight, is_cut = graph.net_weight[net], summary.candidates[net] == 0
            capacity = weight
            if domains.touched[block, net]:
                nets += weight
                pins += weight if is_cut or graph.external[net] else 0
                if is_cut or (graph.external[net] and objective >= PINS):
                    capacity = 0
                elif graph.external[net]:
                    counted_again += weight
            elif is_cut and objective != MAX_PINS:
                # The first two blocks of a cut net are paid for.
                if objective == CUT or summary.connectivity[net] < 2:
                    capacity = 0
                elif objective == KM1:
                    capacity = 2 * weight
            bounds.capacity[block, net] = capacity
        most_pins = tables.max_pins[block]
        if objective == MAX_PINS:
            most_pins = min(most_pins, cutoff - 1)
        if nets > tables.max_nets[block] or pins > most_pins:
            return False
        bounds.pin_room[block] = min(most_pins, tables.max_nets[block]) - pins + counted_again
    return True


@subroutine
def _keep_nearest(model: Model, domains: Domains, summary: Summary, bounds: Bounds) -> None:
    """Of each net that could touch three blocks, leave a capacity to the two nearest alone."""
    graph, takers, queue, reached = model.graph, bounds.takers, bounds.queue, bounds.reached
    (k, net_count), capacity = reached.shape, bounds.capacity
    head = tail = 0
    for net in range(net_count):
        takers[net] = 2 if summary.free_count[net] + summary.connectivity[net] > 2 else k
        for block in range(k):
            reached[block, net] = capacity[block, net] > 0 and domains.touched[block, net] > 0
            if reached[block, net]:
                queue[tail, 0], queue[tail, 1] = block, net
                tail += 1
                takers[net] -= 1
    while head < tail:
        block, net = queue[head, 0], queue[head, 1]
        head += 1
        for member in range(graph.net_start[net], graph.net_start[net + 1]):
            element = graph.members[member]
            if summary.block_of[element] >= 0 or domains.excluded[block, element]:
                continue
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                onward = graph.nets[entry]
                if takers[onward] and not reached[block, onward] and capacity[block, onward]:
                    reached[block, onward] = 1
                    queue[tail, 0], queue[tail, 1] = block, onward
                    tail += 1
                    takers[onward] -= 1
    for block in range(k):
        for net in range(net_count):
            if not reached[block, net]:
                if takers[net]:
                    takers[net] -= 1
                else:
                    capacity[block, net] = 0


@subroutine
def _pack(
    model: Model, domains: Domains, summary: Summary, bounds: Bounds, block: int, enough: int
) -> int:
    """A lower bound on the summed capacities of the nets that become pins of the block."""
    graph, tables, view, main = model.graph, model.tables, bounds.block_view, model.main
    for element, where in enumerate(summary.block_of):
        view.free[element] = (where < 0) & (domains.excluded[block, element] == 0)
    counts_external = model.objective >= PINS
    for net in range(len(view.residual)):
        outside = (domains.leaves[block, net] > 0) | (counts_external & graph.external[net])
        view.side[net] = INSIDE if domains.touched[block, net] else OUTSIDE if outside else 0
        view.residual[net] = bounds.capacity[block, net]
    packed = pack_paths(graph, view, enough)
    load = summary.load[block, main]
    for side in range(INSIDE, OUTSIDE + 1):
        spare, penalty = tables.max_weight[block, main] - load, bounds.to_leave[block]
        if side == OUTSIDE:
            spare = load + summary.optional[block, main] - tables.min_weight[block, main]
            penalty = bounds.to_enter[block]
        if packed < enough:
            packed += pack_trees(
                model, view, bounds.forest, side, spare, penalty, bounds.tree_weight
            )
    return packed


@subroutine
def _narrow(
    model: Model, domains: Domains, summary: Summary, bounds: Bounds, left: int, depth: int
) -> bool:
    """Exclude each element from the blocks where it would lift the packings too high."""
    k, changed = len(model.kind), False
    for element in range(len(summary.block_of)):
        if summary.block_of[element] >= 0:
            continue
        all_leave = 0
        for block in range(k):
            source = block if model.objective == CUT else summary.orbit[block]
            all_leave += bounds.to_leave[source, element]
        for block in range(k):
            source = block if model.objective == CUT else summary.orbit[block]
            leave, enter = bounds.to_leave[source, element], bounds.to_enter[source, element]
            if enter > bounds.slack[block] or all_leave - leave + enter > left:
                changed |= mark(domains.excluded, block, element, depth)
            if leave > bounds.slack[block]:
                place(domains, element, block, depth)
                changed = True
    return changed

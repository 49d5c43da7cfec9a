"""The bound at a node: what is paid already, plus paths and trees around each block.

For `cut` and `km1` it counts in halves. A net that is not yet known to be cut offers each block
half its weight, since a cut net is a pin of two blocks or more. Under `km1` that is never more
than the net costs; under `cut` a net that could touch three blocks makes its offer to two only.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.multiway.model import CUT, KM1, MAX_PINS, PINS, Model
from solverpart.exact.multiway.paths import INSIDE, OUTSIDE, View, empty_view, pack_paths
from solverpart.exact.multiway.propagation import Facts, Summary, place, record
from solverpart.exact.multiway.trees import Forest, empty_forest, pack_trees
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine

PRUNED, NARROWED, OPEN = range(3)


class Bounds(NamedTuple):
    outlook: View
    forest: Forest
    offer: Ints  # block x net
    pin_room: Ints  # by block: how much more its packing may reach under its pin limit
    slack: Ints  # the same under all limits, after its packing
    packed: Ints
    to_leave: Ints  # block x element: the rise of the packing if it is not in the block
    to_enter: Ints  # and if it is
    heat: Ints  # by element: the weight of the trees through it
    takers: Ints  # by net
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
    model: Model, facts: Facts, summary: Summary, bounds: Bounds, cutoff: int, depth: int
) -> int:
    """Prune the node, add the facts that any objective below `cutoff` needs, or leave it open."""
    objective, view, k = model.objective, bounds.outlook, len(model.kind)
    budget = _unspent(model, summary, cutoff)
    if budget < 0 or not _make_offers(model, facts, summary, bounds, cutoff):
        return PRUNED
    if objective == CUT:
        _offer_to_nearest(model, facts, summary, bounds)
    for element in range(len(bounds.heat)):
        bounds.heat[element] = 0
    left = budget
    for block in range(k):
        twin = summary.twin[block]
        if twin == block or objective == CUT:
            packed = _pack(model, facts, summary, bounds, block, left + 1)
            doubled = shared = 0
            for net in range(len(view.room)):
                used = bounds.offer[block, net] - view.room[net]
                doubled += max(0, used - model.graph.net_weight[net])
                shared += used * (summary.hosts[net] == 0 or model.graph.external[net])
            # What this block alone proves: some other block pays the other half of each net.
            alone = 2 * packed - (shared if objective == PINS else 2 * doubled)
            slack = min(bounds.pin_room[block] - packed + doubled, (budget - alone) >> 1)
            bounds.packed[block], bounds.slack[block] = packed, slack
        else:
            bounds.packed[block], bounds.slack[block] = bounds.packed[twin], bounds.slack[twin]
        left -= bounds.packed[block]
        if left < 0 or bounds.slack[block] < 0:
            return PRUNED
    return NARROWED if _narrow(model, facts, summary, bounds, left, depth) else OPEN


@inlined
def _unspent(model: Model, summary: Summary, cutoff: int) -> int:
    """What the packings of all blocks may add up to."""
    graph, paid = model.graph, 0
    if model.objective == MAX_PINS:
        return 1 << 61
    for net in range(len(graph.net_weight)):
        is_cut = summary.hosts[net] == 0
        times = max(summary.spread[net], 2) * is_cut
        if model.objective != PINS:
            times = is_cut * (times - 1 if model.objective == KM1 else 1)
        elif graph.external[net] and not is_cut:
            times = summary.spread[net]
        paid += times * graph.net_weight[net]
    return (cutoff - 1 - paid) * (1 if model.objective == PINS else 2)


@inlined
def _make_offers(model: Model, facts: Facts, summary: Summary, bounds: Bounds, cutoff: int) -> bool:
    """What each net would add as a new pin of each block. False if a block has too many already."""
    graph, tables, objective = model.graph, model.tables, model.objective
    for block in range(len(model.kind)):
        nets = pins = offered_again = 0
        for net in range(len(graph.net_weight)):
            weight, is_cut = graph.net_weight[net], summary.hosts[net] == 0
            offer = weight
            if facts.touched[block, net]:
                nets += weight
                pins += weight * (is_cut or graph.external[net])
                if is_cut or (graph.external[net] and objective >= PINS):
                    offer = 0
                elif graph.external[net]:
                    offered_again += weight
            elif is_cut and objective != MAX_PINS:
                # The first two blocks of a cut net are paid for.
                if objective == CUT or summary.spread[net] < 2:
                    offer = 0
                elif objective == KM1:
                    offer = 2 * weight
            bounds.offer[block, net] = offer
        most_pins = tables.max_pins[block]
        if objective == MAX_PINS:
            most_pins = min(most_pins, cutoff - 1)
        if nets > tables.max_nets[block] or pins > most_pins:
            return False
        bounds.pin_room[block] = min(most_pins, tables.max_nets[block]) - pins + offered_again
    return True


@inlined
def _offer_to_nearest(model: Model, facts: Facts, summary: Summary, bounds: Bounds) -> None:
    """Withdraw the offer of each net that could touch three blocks from all but the two nearest."""
    graph, takers, queue, reached = model.graph, bounds.takers, bounds.queue, bounds.reached
    k, net_count = reached.shape
    head = tail = 0
    for net in range(net_count):
        takers[net] = 2 if summary.loose[net] + summary.spread[net] > 2 else k
        for block in range(k):
            reached[block, net] = bounds.offer[block, net] > 0 and facts.touched[block, net] > 0
            if reached[block, net]:
                queue[tail, 0], queue[tail, 1] = block, net
                tail += 1
                takers[net] -= 1
    while head < tail:
        block, net = queue[head, 0], queue[head, 1]
        head += 1
        for pin in range(graph.net_start[net], graph.net_start[net + 1]):
            element = graph.members[pin]
            if summary.home[element] >= 0 or facts.barred[block, element]:
                continue
            for entry in range(graph.element_start[element], graph.element_start[element + 1]):
                onward = graph.nets[entry]
                if takers[onward] and not reached[block, onward] and bounds.offer[block, onward]:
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
                    bounds.offer[block, net] = 0


@inlined
def _pack(
    model: Model, facts: Facts, summary: Summary, bounds: Bounds, block: int, enough: int
) -> int:
    """A lower bound on the summed offers of the nets that become pins of the block."""
    graph, tables, view, main = model.graph, model.tables, bounds.outlook, model.main
    for element in range(len(view.free)):
        view.free[element] = (summary.home[element] < 0) & (facts.barred[block, element] == 0)
    counts_external = model.objective >= PINS
    for net in range(len(view.room)):
        outside = (facts.broken[block, net] > 0) | (counts_external & graph.external[net])
        view.side[net] = INSIDE if facts.touched[block, net] else OUTSIDE * outside
        view.room[net] = bounds.offer[block, net]
    packed = pack_paths(graph, view, enough)
    load = summary.load[block, main]
    for side in range(INSIDE, OUTSIDE + 1):
        spare, penalty = tables.max_weight[block, main] - load, bounds.to_leave[block]
        if side == OUTSIDE:
            spare = load + summary.prospect[block, main] - tables.min_weight[block, main]
            penalty = bounds.to_enter[block]
        if packed < enough:
            packed += pack_trees(model, view, bounds.forest, side, spare, penalty, bounds.heat)
    return packed


@inlined
def _narrow(
    model: Model, facts: Facts, summary: Summary, bounds: Bounds, left: int, depth: int
) -> bool:
    """Bar each element from the blocks where it would lift the packings too high."""
    k, changed = len(model.kind), False
    for element in range(len(summary.home)):
        if summary.home[element] >= 0:
            continue
        all_leave = 0
        for block in range(k):
            source = block if model.objective == CUT else summary.twin[block]
            all_leave += bounds.to_leave[source, element]
        for block in range(k):
            source = block if model.objective == CUT else summary.twin[block]
            leave, enter = bounds.to_leave[source, element], bounds.to_enter[source, element]
            if enter > bounds.slack[block] or all_leave - leave + enter > left:
                changed |= record(facts.barred, block, element, depth)
            if leave > bounds.slack[block]:
                place(facts, element, block, depth)
                changed = True
    return changed

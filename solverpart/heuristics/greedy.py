"""`greedy`: greedy hypergraph growing, one block at a time.

It differs from the usual initial partitioner in that it honours every limit that the kernels know,
and that it also packs.
"""

import math
from typing import NamedTuple

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.in_order import topological
from solverpart.model.arrays import UNLIMITED, Flag, Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine
from solverpart.runtime.settings import Settings

_LARGE_NET = 300  # says little about which elements belong together, and is slow to follow
_LOOK_AHEAD = 50  # elements added beyond the pin limit, in the hope that the pins fall again


class _Growth(NamedTuple):
    block_of: Ints  # -1 while an element is free
    added: Ints  # the block's elements, in order
    frontier: Ints
    in_frontier_of: Ints  # by element: the last block that listed it
    conflicts_with: Ints  # by element: the last block that holds one of its conflicts
    inside: Ints  # by net: its elements in the block
    room: Ints  # by resource
    outside: Ints  # by allowed set: the block's elements outside it
    feeding: Ints  # as `_mark_feeding` has it


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    best.offer(greedy_assignment(instance, budget), "greedy")


def greedy_assignment(instance: Instance, budget: Budget, order: Ints | None = None) -> Ints:
    """Give every element a block, though perhaps not within the limits.

    Blocks start from, and are filled up with, the first elements in `order`: by default the
    hardest to place. In a split each aims at its even share, and the last takes what is left.
    """
    tables = instance.tables(instance.k or 1)
    if order is None and (tables.acyclic or tables.one_way):
        order = topological(instance)
    if order is None:
        load = (tables.weights / np.maximum(tables.max_weight.max(axis=0), 1)).max(axis=1)
        nets = np.zeros_like(load)
        if "max-nets" in instance.features:
            nets += np.diff(instance.graph.element_start)
        conflict_share = np.diff(tables.conflict_start) / instance.size
        order = ints(np.lexsort((-nets, -(load + conflict_share))))
    growth = _Growth(
        block_of=tables.fixed.copy(),
        added=np.empty_like(order),
        frontier=np.empty_like(order),
        in_frontier_of=np.full_like(order, -1),
        conflicts_with=np.full_like(order, -1),
        inside=np.zeros(instance.net_count, dtype=np.int64),
        room=np.empty(tables.weights.shape[1], dtype=np.int64),
        outside=np.empty(tables.forbidden.shape[1], dtype=np.int64),
        feeding=np.full((2 * instance.size + (instance.k or 1) if tables.one_way else 0, 2), -1),
    )
    compared = int(
        np.clip(p.GREEDY_WORK // (len(instance.graph.members) + 1), *p.GREEDY_CANDIDATES)
    )
    _grow_blocks(instance.graph, tables, growth, instance.k or 0, order, compared, budget.flag)
    return growth.block_of


@kernel
def _grow_blocks(
    graph: Hypergraph,
    tables: Tables,
    growth: _Growth,
    k: int,
    order: Ints,
    compared: int,
    flag: Flag,
) -> None:
    """Add the cheapest of the last `compared` neighbours, or else the next in `order` that fits.

    Pins can fall as a block grows. So it grows past the limits on pins, inputs and outputs, and
    past `one-way`, and then goes back to its largest prefix that met them. `k` is 0 for a pack.
    """
    size, block_of, added, frontier = len(order), growth.block_of, growth.added, growth.frontier
    first_free = block = 0
    while first_free < size and block != k - 1 and not stopped(flag):
        row = block if k else 0
        count = forced = kept = frontier_size = nets = pins = outputs = mutual = 0
        for resource in range(len(growth.room)):
            growth.room[resource] = tables.max_weight[row, resource]
        for allowed_set in range(len(growth.outside)):
            growth.outside[allowed_set] = 0
        for element in range(size if k else 0):
            if block_of[element] == block:
                added[forced] = element
                forced += 1
        wanted, scan = _even_share(tables, block_of, block, k), first_free
        while count - kept <= _LOOK_AHEAD + kept and not stopped(flag):
            chosen, least = -1, UNLIMITED
            net_room = tables.max_nets[row] - nets
            if count < forced:
                chosen = added[count]
            elif wanted <= 0 and kept == count:
                break
            place = frontier_size - 1
            while count >= forced and place >= max(0, frontier_size - compared):
                element = frontier[place]
                more_nets, more_pins, more_outputs = _gain(graph, growth.inside, element)
                if tables.max_inputs[row] < UNLIMITED:  # which then counts twice
                    more_pins += more_pins - more_outputs
                if more_nets > net_room or not _fits(graph, tables, growth, block, element):
                    if tables.acyclic:  # it may fit once its drivers are placed
                        growth.in_frontier_of[element] = -1
                    frontier_size -= 1
                    frontier[place] = frontier[frontier_size]
                elif (cost := more_nets if net_room < UNLIMITED // 2 else more_pins) <= least:
                    chosen, least = element, cost
                place -= 1
            while chosen < 0 and scan < size:
                element = order[scan]
                scan += 1
                if _fits(graph, tables, growth, block, element):
                    chosen = element if _gain(graph, growth.inside, element)[0] <= net_room else -1
            if chosen < 0:
                break
            more_nets, more_pins, more_outputs = _gain(graph, growth.inside, chosen)
            nets, pins, outputs = nets + more_nets, pins + more_pins, outputs + more_outputs
            block_of[chosen], added[count] = block, chosen
            frontier_size = _add(graph, tables, growth, chosen, frontier_size)
            count += 1
            wanted -= tables.weights[chosen, 0]
            mutual += _mark_feeding(graph, growth, chosen) if tables.one_way else 0
            is_valid = pins <= tables.max_pins[row] and pins - outputs <= tables.max_inputs[row]
            if (is_valid and outputs <= tables.max_outputs[row] and not mutual) or count <= forced:
                kept = count

        for place in range(count):
            element = added[place]
            if place >= max(kept, 1):
                block_of[element] = -1
            for connection in range(graph.element_start[element], graph.element_start[element + 1]):
                growth.inside[graph.nets[connection]] = 0
        if count == 0 and not k:
            block_of[order[first_free]] = block
        while first_free < size and block_of[order[first_free]] >= 0:
            first_free += 1
        block += 1
    for element in range(size):
        if block_of[element] < 0:
            block_of[element] = k - 1 if k else block


@subroutine
def _add(graph: Hypergraph, tables: Tables, growth: _Growth, element: int, listed: int) -> int:
    """Count the element into its block, and list its neighbours. Returns the frontier's size."""
    block = growth.block_of[element]
    for resource in range(len(growth.room)):
        growth.room[resource] -= tables.weights[element, resource]
    for allowed_set in range(len(growth.outside)):
        growth.outside[allowed_set] += tables.forbidden[element, allowed_set]
    for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
        growth.conflicts_with[tables.conflicts[place]] = block
    for connection in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[connection]
        growth.inside[net] += 1
        if growth.inside[net] == 1:
            first = graph.net_start[net]
            for place in range(first, min(graph.net_start[net + 1], first + _LARGE_NET)):
                member = graph.members[place]
                if growth.block_of[member] < 0 and growth.in_frontier_of[member] != block:
                    growth.in_frontier_of[member], growth.frontier[listed] = block, member
                    listed += 1
    return listed


@subroutine
def _even_share(tables: Tables, block_of: Ints, block: int, k: int) -> int:
    """This block's part of the weight left, in proportion to the caps."""
    if not k:
        return UNLIMITED
    left, room = 0, 0.0
    for element in range(len(block_of)):
        if not 0 <= block_of[element] < block:
            left += tables.weights[element, 0]
    for later in range(block, k):
        room += min(tables.max_weight[later, 0], left)
    share = left * (min(tables.max_weight[block, 0], left) / max(room, 1.0))
    return max(math.ceil(share - 1e-9), int(tables.min_weight[block, 0]), 1)


@subroutine
def _mark_feeding(graph: Hypergraph, growth: _Growth, element: int) -> int:
    """Mark what the element's block feeds through it, and what feeds it: other blocks, and free
    elements. Returns the change in how many of those have both marks.

    `feeding` has a row for each element and then each block, with the last block that marked it.
    """
    block, size, feeding = growth.block_of[element], len(growth.block_of), growth.feeding
    change = -int(feeding[element, 0] == feeding[element, 1] == block)
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        driver = graph.driver[net]
        is_driver = int(driver == element)
        others = graph.members[graph.net_start[net] : graph.net_start[net + 1]]
        for other in others if is_driver else graph.driver[net : net + (driver >= 0)]:
            row = other if growth.block_of[other] < 0 else size + growth.block_of[other]
            if growth.block_of[other] != block and feeding[row, is_driver] != block:
                feeding[row, is_driver] = block
                change += feeding[row, 1 - is_driver] == block
    return change


@inlined
def _gain(graph: Hypergraph, inside: Ints, element: int) -> tuple[int, int, int]:
    """The nets, pins and outputs that the block gains with this element."""
    nets = pins = outputs = 0
    for connection in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[connection]
        held, weight, driver = inside[net], graph.net_weight[net], graph.driver[net]
        opened, driven = weight * (held == 0), weight * (driver == element)
        nets, pins, outputs = nets + opened, pins + opened, outputs + driven
        if held + 1 == graph.net_start[net + 1] - graph.net_start[net] and not graph.external[net]:
            pins, outputs = pins - weight, outputs - weight * (driver >= 0)
    return nets, pins, outputs


@inlined
def _fits(graph: Hypergraph, tables: Tables, growth: _Growth, block: int, element: int) -> bool:
    """Whether the element is free, and may join under all limits that a later one cannot mend."""
    if growth.block_of[element] >= 0 or growth.conflicts_with[element] == block:
        return False
    for connection in range(
        graph.element_start[element], graph.element_start[element + 1] * tables.acyclic
    ):
        driver = graph.driver[graph.nets[connection]]
        if 0 <= driver != element and not 0 <= growth.block_of[driver] <= block:
            return False
    for resource in range(len(growth.room)):
        if tables.weights[element, resource] > growth.room[resource]:
            return False
    for allowed_set in range(len(growth.outside)):
        if growth.outside[allowed_set] + tables.forbidden[element, allowed_set] == 0:
            return True
    return len(growth.outside) == 0

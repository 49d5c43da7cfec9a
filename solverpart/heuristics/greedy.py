"""`greedy`: greedy hypergraph growing, one block at a time.

It differs from the usual initial partitioner in that it honours limits on pins and nets, conflicts
and allowed sets, and that it also packs.
"""

import numpy as np

from solverpart.model.arrays import UNLIMITED, Flag, Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.kernel import allocating_kernel, inlined, stopped
from solverpart.runtime.settings import Settings

_LARGE_NET = 300  # says little about which elements belong together, and is slow to follow
_LOOK_AHEAD = 50  # elements added beyond the pin limit, in the hope that the pins fall again
_MOST_COMPARED = 400  # of the latest elements on the frontier


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    best.offer(greedy_assignment(instance, budget), "greedy")


def greedy_assignment(instance: Instance, budget: Budget, order: Ints | None = None) -> Ints:
    """Give every element a block, though perhaps not within the limits.

    Blocks start from, and are filled up with, the first elements in `order`: by default the
    hardest to place. In a split each aims at its even share, and the last takes what is left.
    """
    tables = instance.tables(instance.k or 1)
    if order is None:
        load = (tables.weights / np.maximum(tables.max_weight.max(axis=0), 1)).max(axis=1)
        nets = np.zeros_like(load)
        if "max-nets" in instance.features:
            nets += np.diff(instance.graph.element_start)
        conflict_share = np.diff(tables.conflict_start) / instance.size
        order = ints(np.lexsort((-nets, -(load + conflict_share))))
    return _grow_blocks(instance.graph, tables, instance.k or 0, order, budget.flag)


@allocating_kernel
def _grow_blocks(graph: Hypergraph, tables: Tables, k: int, order: Ints, flag: Flag) -> Ints:
    """Add the neighbour that costs the fewest pins, or else the next in `order` that fits.

    Pins can fall as a block grows, so it grows past the pin limit, and then goes back to its
    largest prefix that met the limit. `k` is 0 for a pack.
    """
    size = len(order)
    block_of = tables.fixed.copy()
    held = np.zeros(len(graph.net_weight), dtype=np.int64)
    conflicts_with = np.full(size, -1, dtype=np.int64)
    in_frontier_of = np.full(size, -1, dtype=np.int64)
    frontier, added = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    room = np.empty(tables.weights.shape[1], dtype=np.int64)
    outside = np.empty(tables.forbidden.shape[1], dtype=np.int64)
    first_free, block = 0, 0
    while first_free < size and block != k - 1 and not stopped(flag):
        row = block if k else 0
        count = kept = frontier_size = nets = pins = 0
        for resource in range(len(room)):
            room[resource] = tables.max_weight[row, resource]
        outside[:] = 0
        for element in range(size if k else 0):
            if block_of[element] == block:
                added[count] = element
                count += 1
        wanted = _even_share(tables, block_of, block, k)
        forced, count, scan = count, 0, first_free
        while count - kept <= _LOOK_AHEAD + kept:
            chosen, least = -1, UNLIMITED
            net_room = tables.max_nets[row] - nets
            if count < forced:
                chosen = added[count]
            elif wanted <= 0 and kept == count:
                break
            place = frontier_size - 1
            while count >= forced and place >= max(0, frontier_size - _MOST_COMPARED):
                element = frontier[place]
                more_nets, more_pins = _growth(graph, held, element)
                free = block_of[element] < 0 and conflicts_with[element] != block
                if not (free and more_nets <= net_room and _fits(tables, room, outside, element)):
                    frontier_size -= 1
                    frontier[place] = frontier[frontier_size]
                elif (cost := more_nets if net_room < UNLIMITED // 2 else more_pins) <= least:
                    chosen, least = element, cost
                place -= 1
            while chosen < 0 and scan < size:
                element = order[scan]
                scan += 1
                free = block_of[element] < 0 and conflicts_with[element] != block
                if free and _fits(tables, room, outside, element):
                    chosen = element if _growth(graph, held, element)[0] <= net_room else -1
            if chosen < 0:
                break

            more_nets, more_pins = _growth(graph, held, chosen)
            nets, pins = nets + more_nets, pins + more_pins
            block_of[chosen], added[count] = block, chosen
            count += 1
            wanted -= tables.weights[chosen, 0]
            if pins <= tables.max_pins[row] or count <= forced:
                kept = count
            for resource in range(len(room)):
                room[resource] -= tables.weights[chosen, resource]
            for allowed_set in range(len(outside)):
                outside[allowed_set] += tables.forbidden[chosen, allowed_set]
            for conflicting in tables.conflicts[
                tables.conflict_start[chosen] : tables.conflict_start[chosen + 1]
            ]:
                conflicts_with[conflicting] = block
            for net in graph.nets[graph.element_start[chosen] : graph.element_start[chosen + 1]]:
                held[net] += 1
                on_net = graph.members[graph.net_start[net] : graph.net_start[net + 1]]
                for member in on_net[: _LARGE_NET if held[net] == 1 else 0]:
                    if block_of[member] < 0 and in_frontier_of[member] != block:
                        in_frontier_of[member] = block
                        frontier[frontier_size] = member
                        frontier_size += 1

        for place in range(count):
            element = added[place]
            if place >= max(kept, 1):
                block_of[element] = -1
            for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
                held[net] = 0
        if count == 0 and not k:
            block_of[order[first_free]] = block
        while first_free < size and block_of[order[first_free]] >= 0:
            first_free += 1
        block += 1
    for element in range(size):
        if block_of[element] < 0:
            block_of[element] = k - 1 if k else block
    return block_of


@inlined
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
    return max(int(np.ceil(share - 1e-9)), int(tables.min_weight[block, 0]), 1)


@inlined
def _growth(graph: Hypergraph, held: Ints, element: int) -> tuple[int, int]:
    """The nets and the pins that the block gains with this element."""
    nets = pins = 0
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        if held[net] == 0:
            nets += graph.net_weight[net]
            pins += graph.net_weight[net]
        if held[net] + 1 == graph.net_start[net + 1] - graph.net_start[net]:
            pins -= 0 if graph.external[net] else graph.net_weight[net]
    return nets, pins


@inlined
def _fits(tables: Tables, room: Ints, outside: Ints, element: int) -> bool:
    for resource in range(len(room)):
        if tables.weights[element, resource] > room[resource]:
            return False
    for allowed_set in range(len(outside)):
        if outside[allowed_set] + tables.forbidden[element, allowed_set] == 0:
            return True
    return len(outside) == 0

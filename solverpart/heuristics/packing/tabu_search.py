"""Tabu search that makes a pack valid at a fixed count of blocks, by moves and swaps.

Where no move helps, the penalty weight of each broken limit rises, as in the breakout method
(Morris, 1993). It honours limits on weights and nets, and apart pairs.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Flag, Floats, Ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import inlined, kernel, random_below, random_unit, stopped

SECONDS_PER_WORK = 8e-9
_TENURE = 4  # steps for which an element may not return, at most
_VIOLATORS, _VIOLATORS_WITH_NETS = 3, 8  # elements that a step tries to move


class Search(NamedTuple):
    """`absent[b, v]` weighs v's nets that do not touch b, and `sole[v]` those that only v brings.

    `conflict[b, v]` sums the penalty weights of v's conflicts in b.
    """

    block_of: Ints
    inside: Ints  # net x block
    absent: Ints
    sole: Ints
    conflict: Ints
    overload: Ints  # block x measure (the nets, then the resources): the amount less the limit
    scale: Floats  # by measure: what one unit of overload counts for
    excess: Floats  # by block: its scaled overloads
    block_penalty: Floats
    pair_penalty: Ints  # by entry of `conflicts`
    net_cost: float  # for each net of each block, so that spare room builds up
    tabu_until: Ints  # block x element
    shared: Ints  # work space: element x (nets of its block, nets of the other, pair penalty)
    total: Counters
    random: Ints


def new_state(instance: Instance, start: Ints, generator: np.random.Generator) -> Search:
    """A state with every block still empty: `run` counts the elements in."""
    tables, graph, size = instance.tables(1), instance.graph, instance.size
    block_count, most = int(start.max()) + 1, np.r_[tables.max_nets, tables.max_weight[0]]
    net_unit = max(graph.net_weight.sum() / max(instance.net_count, 1), 1)
    nets = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], size)
    return Search(
        block_of=start.copy(),
        inside=np.zeros((instance.net_count, block_count), dtype=np.int64),
        absent=np.tile(nets, (block_count, 1)),
        sole=np.zeros(size, dtype=np.int64),
        conflict=np.zeros((block_count, size), dtype=np.int64),
        overload=np.tile(-most, (block_count, 1)),
        scale=1 / np.r_[net_unit, np.maximum(tables.weights.mean(axis=0) / 10, 1)],
        excess=np.zeros(block_count),
        block_penalty=np.ones(block_count),
        pair_penalty=np.ones_like(tables.conflicts),
        net_cost=0.1 / net_unit,
        tabu_until=np.zeros((block_count, size), dtype=np.int64),
        shared=np.zeros((size, 3), dtype=np.int64),
        total=counters("step", "work"),
        random=generator.integers(1 << 62, size=1),
    )


@inlined
def _excess(level: Level, search: Search, block: int, nets: int, comes: int, goes: int) -> float:
    """The block's excess with more `nets`, once one element comes and one goes (-1 for none)."""
    total = max(search.overload[block, 0] + nets, 0) * search.scale[0]
    for measure in range(1, len(search.scale)):
        amount = search.overload[block, measure]
        amount += level.weights[np.uint64(comes), measure - 1] if comes >= 0 else 0
        amount -= level.weights[np.uint64(goes), measure - 1] if goes >= 0 else 0
        total += max(amount, 0) * search.scale[measure]
    return float(total)


@inlined
def _count(level: Level, search: Search, element: int, sign: int) -> None:
    """Count the element into its block (sign 1), or out of it (-1)."""
    block = search.block_of[element]
    for measure in range(1, len(search.scale)):
        search.overload[block, measure] += sign * level.weights[element, measure - 1]
    for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
        search.conflict[block, level.conflicts[place]] += sign * search.pair_penalty[place]
    search.total.work += level.conflict_start[element + 1] - level.conflict_start[element]
    search.sole[element] = 0
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[connection]
        others = search.inside[net, block] - (sign < 0)
        search.inside[net, block] += sign
        if others > 1:
            continue
        weight = sign * level.net_weight[net]
        if others == 0:
            search.overload[block, 0] += weight
            search.sole[element] += weight
        for place in range(level.net_start[net], level.net_start[net + 1]):
            member = level.members[place]
            if others == 0:
                search.absent[block, member] -= weight
            elif search.block_of[member] == block and member != element:
                search.sole[member] -= weight
        search.total.work += level.net_size[net]
    search.excess[block] = _excess(level, search, block, 0, -1, -1)


@inlined
def _correct_swaps(level: Level, search: Search, element: int) -> None:
    """Fill `shared`: what a swap with each other element adds to the sum of the two moves."""
    block = search.block_of[element]
    for other in range(len(search.block_of)):
        search.shared[other, 0] = search.shared[other, 1] = search.shared[other, 2] = 0
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[connection]
        weight = level.net_weight[net]
        alone = weight * (search.inside[net, block] == 1)
        for place in range(level.net_start[net], level.net_start[net + 1]):
            member = level.members[place]
            search.shared[member, 0] += alone
            search.shared[member, 1] += weight * (search.inside[net, search.block_of[member]] == 1)
        search.total.work += level.net_size[net]
    for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
        search.shared[level.conflicts[place], 2] = search.pair_penalty[place]


@inlined
def _best_move(level: Level, search: Search) -> tuple[float, int, int, int, int]:
    """Returns the change in penalty, element, target and partner, and the violators tried."""
    size, block_count, step = len(search.block_of), len(search.excess), search.total.step
    least, chosen, chosen_target, chosen_partner, violators, ties = np.inf, -1, -1, -1, 0, 0
    element = random_below(search.random, size)
    for _ in range(size):
        element = element + 1 if element + 1 < size else 0
        source = search.block_of[element]
        if search.excess[source] == 0 and search.conflict[source, element] == 0:
            continue
        if len(level.nets) or len(level.conflicts):
            _correct_swaps(level, search, element)
        own_conflict, excess = search.conflict[source, element], search.excess[source]
        for option in range(block_count + size):
            partner = max(option - block_count, -1)
            target = option if partner < 0 else search.block_of[partner]
            source_nets, target_nets = -search.sole[element], 0
            if partner >= 0 and len(level.nets):
                source_nets += search.absent[source, partner] + search.shared[partner, 0]
                target_nets = search.shared[partner, 1] - search.sole[partner]
            here = _excess(level, search, source, source_nets, partner, element)
            if target == source or (own_conflict == 0 and here >= excess):
                continue
            if len(level.nets):
                target_nets += search.absent[target, element]
            there = _excess(level, search, target, target_nets, element, partner)
            change = search.block_penalty[source] * (here - excess) - own_conflict
            change += search.block_penalty[target] * (there - search.excess[target])
            change += search.net_cost * (source_nets + target_nets)
            if change > least or search.tabu_until[target, element] > step:
                continue
            change += search.conflict[target, element]
            if partner >= 0:
                if search.tabu_until[source, partner] > step:
                    continue
                change += search.conflict[source, partner] - search.conflict[target, partner]
                change -= 2 * search.shared[partner, 2]
            if change <= least:
                ties = ties + 1 if change == least else 1
                if random_unit(search.random) * ties < 1:
                    least, chosen, chosen_target, chosen_partner = change, element, target, partner
        search.total.work += 3 * (block_count + size)
        violators += 1
        if violators == (_VIOLATORS_WITH_NETS if len(level.nets) else _VIOLATORS):
            break
    search.total.work += size // 2
    return least, chosen, chosen_target, chosen_partner, violators


@inlined
def _raise_penalties(level: Level, search: Search) -> None:
    for block in range(len(search.excess)):
        if search.excess[block] > 0:
            search.block_penalty[block] += 1
    for element in range(len(search.block_of) if len(level.conflicts) else 0):
        block = search.block_of[element]
        if search.conflict[block, element]:
            for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
                if search.block_of[level.conflicts[place]] == block:
                    search.pair_penalty[place] += 1
                    search.conflict[block, level.conflicts[place]] += 1


@kernel
def run(level: Level, search: Search, work_limit: int, flag: Flag) -> bool:
    """Make the best move that is not tabu, until every block is valid. Says whether it is."""
    if search.total.step == 0:
        for element in range(len(search.block_of)):
            _count(level, search, element, 1)
        search.total.step = 1
        search.total.work += search.conflict.size
    while search.total.work < work_limit and not stopped(flag):
        search.total.step += 1
        change, element, target, partner, violators = _best_move(level, search)
        if violators == 0:
            return True
        source = search.block_of[element]
        for turn in range((element >= 0) + (partner >= 0)):
            mover = partner if turn else element
            tenure = 1 + random_below(search.random, _TENURE) + violators // 2
            search.tabu_until[search.block_of[mover], mover] = search.total.step + tenure
            for sign in range(-1, 2, 2):
                _count(level, search, mover, sign)
                search.block_of[mover] = source if turn else target
        if change >= 0:
            _raise_penalties(level, search)
    return False

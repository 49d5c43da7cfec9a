"""Tabu search that makes a pack valid at a fixed count of blocks, by moves and swaps.

Where no move helps, the penalty weight of each broken limit rises, as in the breakout method
(Morris, 1993). It honours limits on weights and nets, and apart pairs.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints, ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)
from solverpart.runtime.portfolio import Work

_TENURE = 4  # steps for which an element may not return, at most
_SECONDS_PER_WORK = 8e-9
_WORK_PER_SLICE = 10_000_000


class Rules(NamedTuple):
    """Measure 0 is a block's nets, and the resources follow."""

    weights: Ints  # element x measure; 0 for the nets
    most: Ints  # by measure
    scale: Floats  # by measure: what one unit of excess counts for
    conflict_start: Ints
    conflicts: Ints
    violators: int  # how many elements a step tries to move
    net_cost: float  # what each net of each block costs, so that spare room builds up


class Search(NamedTuple):
    """`absent[b, v]` weighs v's nets that do not touch b, and `sole[v]` those that only v brings.

    `conflict[b, v]` sums the penalty weights of v's conflicts in b.
    """

    block_of: Ints
    inside: Ints  # net x block
    absent: Ints
    sole: Ints
    conflict: Ints
    used: Ints  # block x measure
    excess: Floats  # by block
    block_penalty: Floats
    pair_penalty: Ints  # by entry of `conflicts`
    tabu_until: Ints  # block x element
    shared: Ints  # work space: element x (nets of its block, nets of the other, pair penalty)
    total: Counters
    random: Ints


def repair_by_tabu(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    """Search for about that long. Returns the last state, valid or not."""
    rules = _rules(instance)
    search = _search(instance, rules, start, generator)
    work_left = int(seconds / _SECONDS_PER_WORK) + 1
    valid = False
    while work_left > 0 and not valid and not budget.expired:
        search.total.work = 0
        valid = _run(instance.graph, rules, search, min(work_left, _WORK_PER_SLICE), budget.flag)
        work = int(search.total.work) + search.conflict.size
        work_left -= work
        yield 2e-4 + work * _SECONDS_PER_WORK
    return search.block_of


def _rules(instance: Instance) -> Rules:
    tables, graph = instance.tables(1), instance.graph
    net_unit = max(graph.net_weight.sum() / max(instance.net_count, 1), 1)
    weight_units = np.maximum(tables.weights.mean(axis=0) / 10, 1)
    return Rules(
        weights=ints(np.pad(tables.weights, ((0, 0), (1, 0)))),
        most=np.concatenate([tables.max_nets, tables.max_weight[0]]),
        scale=1 / np.concatenate([[net_unit], weight_units]),
        conflict_start=tables.conflict_start,
        conflicts=tables.conflicts,
        violators=8 if instance.net_count else 3,
        net_cost=0.1 / net_unit,
    )


def _search(
    instance: Instance, rules: Rules, start: Ints, generator: np.random.Generator
) -> Search:
    """A state with every block still empty: `_run` counts the elements in."""
    graph, size, block_count = instance.graph, instance.size, int(start.max()) + 1
    nets = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], size)
    return Search(
        block_of=start.copy(),
        inside=np.zeros((instance.net_count, block_count), dtype=np.int64),
        absent=np.tile(nets, (block_count, 1)),
        sole=np.zeros(size, dtype=np.int64),
        conflict=np.zeros((block_count, size), dtype=np.int64),
        used=np.zeros((block_count, len(rules.most)), dtype=np.int64),
        excess=np.zeros(block_count),
        block_penalty=np.ones(block_count),
        pair_penalty=np.ones(len(rules.conflicts), dtype=np.int64),
        tabu_until=np.zeros((block_count, size), dtype=np.int64),
        shared=np.zeros((size, 3), dtype=np.int64),
        total=counters("step", "work"),
        random=generator.integers(1 << 62, size=1),
    )


@inlined
def _excess(rules: Rules, search: Search, block: int, nets: int, comes: int, goes: int) -> float:
    """The block's excess with more `nets`, once one element comes and one goes (-1 for none)."""
    total = max(search.used[block, 0] + nets - rules.most[0], 0) * rules.scale[0]
    for measure in range(1, len(rules.most)):
        amount = search.used[block, measure] - rules.most[measure]
        amount += rules.weights[np.uint64(comes), measure] if comes >= 0 else 0
        amount -= rules.weights[np.uint64(goes), measure] if goes >= 0 else 0
        total += max(amount, 0) * rules.scale[measure]
    return float(total)


@subroutine
def _count(graph: Hypergraph, rules: Rules, search: Search, element: int, sign: int) -> None:
    """Count the element into its block (sign 1), or out of it (-1)."""
    block = search.block_of[element]
    for measure in range(1, len(rules.most)):
        search.used[block, measure] += sign * rules.weights[element, measure]
    for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
        search.conflict[block, rules.conflicts[place]] += sign * search.pair_penalty[place]
    search.total.work += rules.conflict_start[element + 1] - rules.conflict_start[element]
    search.sole[element] = 0
    for connection in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[connection]
        others = search.inside[net, block] - (sign < 0)
        search.inside[net, block] += sign
        if others > 1:
            continue
        weight = sign * graph.net_weight[net]
        if others == 0:
            search.used[block, 0] += weight
            search.sole[element] += weight
        for place in range(graph.net_start[net], graph.net_start[net + 1]):
            member = graph.members[place]
            if others == 0:
                search.absent[block, member] -= weight
            elif search.block_of[member] == block and member != element:
                search.sole[member] -= weight
        search.total.work += graph.net_start[net + 1] - graph.net_start[net]
    search.excess[block] = _excess(rules, search, block, 0, -1, -1)


@inlined
def _correct_swaps(graph: Hypergraph, rules: Rules, search: Search, element: int) -> None:
    """Fill `shared`: what a swap with each other element adds to the sum of the two moves."""
    block = search.block_of[element]
    for other in range(len(search.block_of)):
        search.shared[other, 0] = search.shared[other, 1] = search.shared[other, 2] = 0
    for connection in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[connection]
        weight = graph.net_weight[net]
        alone = weight * (search.inside[net, block] == 1)
        for place in range(graph.net_start[net], graph.net_start[net + 1]):
            member = np.uint64(graph.members[place])
            search.shared[member, 0] += alone
            search.shared[member, 1] += weight * (search.inside[net, search.block_of[member]] == 1)
        search.total.work += graph.net_start[net + 1] - graph.net_start[net]
    for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
        search.shared[rules.conflicts[place], 2] = search.pair_penalty[place]


@inlined
def _best_move(graph: Hypergraph, rules: Rules, search: Search) -> tuple[float, int, int, int, int]:
    """Returns the change in penalty, element, target and partner, and the violators tried."""
    size, block_count, step = len(search.block_of), len(search.excess), search.total.step
    least, chosen, chosen_target, chosen_partner, violators, ties = np.inf, -1, -1, -1, 0, 0
    element = random_below(search.random, size)
    for _ in range(size):
        element = element + 1 if element + 1 < size else 0
        source = search.block_of[element]
        if search.excess[source] == 0 and search.conflict[source, element] == 0:
            continue
        if len(graph.nets) or len(rules.conflicts):
            _correct_swaps(graph, rules, search, element)
        own_conflict, excess = search.conflict[source, element], search.excess[source]
        for option in range(block_count + size):
            partner = max(option - block_count, -1)
            target = option if partner < 0 else search.block_of[partner]
            source_nets, target_nets = -search.sole[element], 0
            if partner >= 0 and len(graph.nets):
                source_nets += search.absent[source, partner] + search.shared[partner, 0]
                target_nets = search.shared[partner, 1] - search.sole[partner]
            here = _excess(rules, search, source, source_nets, partner, element)
            if target == source or (own_conflict == 0 and here >= excess):
                continue
            if len(graph.nets):
                target_nets += search.absent[target, element]
            there = _excess(rules, search, target, target_nets, element, partner)
            change = search.block_penalty[source] * (here - excess) - own_conflict
            change += search.block_penalty[target] * (there - search.excess[target])
            change += rules.net_cost * (source_nets + target_nets)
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
        if violators == rules.violators:
            break
    search.total.work += size // 2
    return least, chosen, chosen_target, chosen_partner, violators


@inlined
def _raise_penalties(rules: Rules, search: Search) -> None:
    for block in range(len(search.excess)):
        if search.excess[block] > 0:
            search.block_penalty[block] += 1
    for element in range(len(search.block_of) if len(rules.conflicts) else 0):
        block = search.block_of[element]
        if search.conflict[block, element]:
            for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
                if search.block_of[rules.conflicts[place]] == block:
                    search.pair_penalty[place] += 1
                    search.conflict[block, rules.conflicts[place]] += 1


@kernel
def _run(graph: Hypergraph, rules: Rules, search: Search, work_limit: int, flag: Flag) -> bool:
    """Make the best move that is not tabu, until every block is valid. Says whether it is."""
    if search.total.step == 0:
        for element in range(len(search.block_of)):
            _count(graph, rules, search, element, 1)
        search.total.step = 1
    while search.total.work < work_limit and not stopped(flag):
        search.total.step += 1
        change, element, target, partner, violators = _best_move(graph, rules, search)
        if violators == 0:
            return True
        source = search.block_of[element]
        for turn in range((element >= 0) + (partner >= 0)):
            mover = partner if turn else element
            tenure = 1 + random_below(search.random, _TENURE) + violators // 2
            search.tabu_until[search.block_of[mover], mover] = search.total.step + tenure
            for sign in range(-1, 2, 2):
                _count(graph, rules, search, mover, sign)
                search.block_of[mover] = source if turn else target
        if change >= 0:
            _raise_penalties(rules, search)
    return False

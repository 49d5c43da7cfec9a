"""The kernels of the tabu search."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

_TENURE = 4  # steps for which an element may not return, at most
# The entries of `Search.totals`.
STEP, WORK = range(2)


class TabuRules(NamedTuple):
    """Measure 0 is a block's nets, and the resources follow."""

    weights: Ints  # element x measure; 0 for the nets
    most: Ints  # by measure
    scale: Floats  # by measure: what one unit of excess counts for
    conflict_start: Ints
    conflicts: Ints
    culprits: int  # how many elements a step tries to move
    thrift: float  # what each net of each block costs, so that spare room builds up


class Search(NamedTuple):
    """`absent[b, v]` weighs v's nets that do not touch b, and `sole[v]` those that only v brings.

    `clash[b, v]` sums the prices of v's conflicts in b; `pair_price` has one for each conflicting
    entry.
    """

    block_of: Ints
    held: Ints  # net x block
    absent: Ints
    sole: Ints
    clash: Ints
    used: Ints  # block x measure
    excess: Floats  # by block
    block_price: Floats
    pair_price: Ints
    barred_until: Ints  # block x element
    shared: Ints  # work space: element x (nets of its block, nets of the other, pair price)
    totals: Ints
    random: Ints


@inlined
def _excess(
    rules: TabuRules, search: Search, block: int, nets: int, comes: int, goes: int
) -> float:
    """The block's excess with more `nets`, once one element comes and one goes (-1 for none)."""
    total = max(search.used[block, 0] + nets - rules.most[0], 0) * rules.scale[0]
    for measure in range(1, len(rules.most)):
        amount = search.used[block, measure] - rules.most[measure]
        amount += rules.weights[np.uint64(comes), measure] if comes >= 0 else 0
        amount -= rules.weights[np.uint64(goes), measure] if goes >= 0 else 0
        total += max(amount, 0) * rules.scale[measure]
    return float(total)


@subroutine
def _count(graph: Hypergraph, rules: TabuRules, search: Search, element: int, sign: int) -> None:
    """Count the element into its block (sign 1), or out of it (-1)."""
    block = search.block_of[element]
    for measure in range(1, len(rules.most)):
        search.used[block, measure] += sign * rules.weights[element, measure]
    for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
        search.clash[block, rules.conflicts[place]] += sign * search.pair_price[place]
    search.totals[WORK] += rules.conflict_start[element + 1] - rules.conflict_start[element]
    search.sole[element] = 0
    for pin in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[pin]
        others = search.held[net, block] - (sign < 0)
        search.held[net, block] += sign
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
        search.totals[WORK] += graph.net_start[net + 1] - graph.net_start[net]
    search.excess[block] = _excess(rules, search, block, 0, -1, -1)


@inlined
def _share(graph: Hypergraph, rules: TabuRules, search: Search, element: int) -> None:
    """What a swap with each other element would get wrong if it were taken as two moves."""
    block = search.block_of[element]
    for other in range(len(search.block_of)):
        search.shared[other, 0] = search.shared[other, 1] = search.shared[other, 2] = 0
    for pin in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[pin]
        weight = graph.net_weight[net]
        alone = weight * (search.held[net, block] == 1)
        for place in range(graph.net_start[net], graph.net_start[net + 1]):
            member = np.uint64(graph.members[place])
            search.shared[member, 0] += alone
            search.shared[member, 1] += weight * (search.held[net, search.block_of[member]] == 1)
        search.totals[WORK] += graph.net_start[net + 1] - graph.net_start[net]
    for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
        search.shared[rules.conflicts[place], 2] = search.pair_price[place]


@inlined
def _best_move(
    graph: Hypergraph, rules: TabuRules, search: Search
) -> tuple[float, int, int, int, int]:
    """Its change in penalty, element, target and partner, and how many elements were at fault."""
    size, block_count, step = len(search.block_of), len(search.excess), search.totals[STEP]
    least, chosen, chosen_target, chosen_partner, culprits, ties = np.inf, -1, -1, -1, 0, 0
    element = random_below(search.random, size)
    for _ in range(size):
        element = element + 1 if element + 1 < size else 0
        source = search.block_of[element]
        if search.excess[source] == 0 and search.clash[source, element] == 0:
            continue
        if len(graph.nets) or len(rules.conflicts):
            _share(graph, rules, search, element)
        own_clash, excess = search.clash[source, element], search.excess[source]
        for option in range(block_count + size):
            partner = max(option - block_count, -1)
            target = option if partner < 0 else search.block_of[partner]
            source_nets, target_nets = -search.sole[element], 0
            if partner >= 0 and len(graph.nets):
                source_nets += search.absent[source, partner] + search.shared[partner, 0]
                target_nets = search.shared[partner, 1] - search.sole[partner]
            here = _excess(rules, search, source, source_nets, partner, element)
            if target == source or (own_clash == 0 and here >= excess):
                continue
            if len(graph.nets):
                target_nets += search.absent[target, element]
            there = _excess(rules, search, target, target_nets, element, partner)
            change = search.block_price[source] * (here - excess) - own_clash
            change += search.block_price[target] * (there - search.excess[target])
            change += rules.thrift * (source_nets + target_nets)
            if change > least or search.barred_until[target, element] > step:
                continue
            change += search.clash[target, element]
            if partner >= 0:
                if search.barred_until[source, partner] > step:
                    continue
                change += search.clash[source, partner] - search.clash[target, partner]
                change -= 2 * search.shared[partner, 2]
            if change <= least:
                ties = ties + 1 if change == least else 1
                if random_unit(search.random) * ties < 1:
                    least, chosen, chosen_target, chosen_partner = change, element, target, partner
        search.totals[WORK] += 3 * (block_count + size)
        culprits += 1
        if culprits == rules.culprits:
            break
    search.totals[WORK] += size // 2
    return least, chosen, chosen_target, chosen_partner, culprits


@inlined
def _raise_prices(rules: TabuRules, search: Search) -> None:
    for block in range(len(search.excess)):
        if search.excess[block] > 0:
            search.block_price[block] += 1
    for element in range(len(search.block_of) if len(rules.conflicts) else 0):
        block = search.block_of[element]
        if search.clash[block, element]:
            for place in range(rules.conflict_start[element], rules.conflict_start[element + 1]):
                if search.block_of[rules.conflicts[place]] == block:
                    search.pair_price[place] += 1
                    search.clash[block, rules.conflicts[place]] += 1


@kernel
def repair(
    graph: Hypergraph, rules: TabuRules, search: Search, work_limit: int, flag: Flag
) -> bool:
    """Go on until every block is valid, and say whether it is.

    Each step makes the best move or swap of an element at fault that is not barred. Where none
    helps, each broken limit gets dearer, as in the breakout method (Morris, 1993).
    """
    if search.totals[STEP] == 0:
        for element in range(len(search.block_of)):
            _count(graph, rules, search, element, int(np.int64(1)))
        search.totals[STEP] = 1
    while search.totals[WORK] < work_limit and not stopped(flag):
        search.totals[STEP] += 1
        change, element, target, partner, culprits = _best_move(graph, rules, search)
        if culprits == 0:
            return True
        source = search.block_of[element]
        for turn in range((element >= 0) + (partner >= 0)):
            mover = partner if turn else element
            tenure = 1 + random_below(search.random, _TENURE) + culprits // 2
            search.barred_until[search.block_of[mover], mover] = search.totals[STEP] + tenure
            for sign in range(-1, 2, 2):
                _count(graph, rules, search, mover, sign)
                search.block_of[mover] = source if turn else target
        if change >= 0:
            _raise_prices(rules, search)
    return False

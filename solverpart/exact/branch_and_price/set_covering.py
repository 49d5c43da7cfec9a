"""The kernel of the search for a cover by a given number of blocks."""

from typing import NamedTuple

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.pricers.block_state import Walker
from solverpart.exact.branch_and_price.pricers.local_search import tabu_search
from solverpart.exact.branch_and_price.pricers.moves import (
    BEST_SIZE,
    STEP,
    WORK,
    Walk,
    begin,
    clear,
    join,
)
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

_COLUMNS_COMPARED = 60
_FROM_COLUMNS = 0.5  # the share of steps that start from a known column


class Covering(NamedTuple):
    """Block b is `members[b, :sizes[b]]`. `holder` sums the numbers of an element's blocks.

    An uncovered element's weight grows by about `rise` of the mean in a step. To cover an element
    again is worth `overlap` of its weight, as that frees another block to move.
    """

    members: Ints
    sizes: Ints
    times: Ints
    holder: Ints
    weights: Floats
    loss: Floats
    rise: float
    overlap: float


class Columns(NamedTuple):
    """Known blocks, and for each element those that hold it."""

    blocks: Blocks
    holding: Blocks


@kernel
def repair(
    graph: Hypergraph,
    tables: Tables,
    walker: Walker,
    walk: Walk,
    cover: Covering,
    columns: Columns,
    most_work: int,
    flag: Flag,
) -> bool:
    """Replace one block after another, for that much work. Returns whether all is covered."""
    while walk.counts[WORK] < most_work and not stopped(flag):
        element = _reweigh(cover, walk)
        if element < 0:
            return True
        from_columns = random_unit(walk.random) < _FROM_COLUMNS
        number = -1 if from_columns else _neighbour(graph, cover, walk.random, element)
        if number < 0:
            number = _least_needed(cover, walk.random)
        block, profit = cover.members[number, : cover.sizes[number]], 0.0
        for member in block:
            if cover.times[member] == 1:
                walk.profits[member] = cover.weights[member]
            profit += walk.profits[member]
        begin(tables, walk)
        column = _best_column(columns, walk, element) if from_columns else -1
        start, members = columns.blocks
        join(
            graph,
            tables,
            walker,
            walk,
            block if column < 0 else members[start[column] : start[column + 1]],
        )
        walk.counts[STEP] += 100
        walk.single[0], walk.free_at[element] = element, walk.counts[STEP] + 10
        join(graph, tables, walker, walk, walk.single)
        tabu_search(graph, tables, walker, walk, 2 + len(block) // 5)
        clear(graph, tables, walker, walk)
        walk.counts[WORK] += len(cover.times) // 3
        if walk.profit[1] > profit + 1e-12:
            count_in(cover, number, -1)
            cover.sizes[number] = walk.counts[BEST_SIZE]
            for place in range(cover.sizes[number]):
                cover.members[number, place] = walk.best[place]
            count_in(cover, number, 1)
    return False


@kernel
def count_in(cover: Covering, number: int, sign: int) -> None:
    for member in cover.members[number, : cover.sizes[number]]:
        cover.times[member] += sign
        cover.holder[member] += sign * number


@subroutine
def _reweigh(cover: Covering, walk: Walk) -> int:
    """Raise the weights of the uncovered elements, and set profits and losses from the weights.

    Returns a random one of them, or -1.
    """
    total, uncovered, chosen = 0.0, 0, -1
    for element in range(len(cover.times)):
        total += cover.weights[element]
        if cover.times[element] == 0:
            uncovered += 1
            chosen = element if random_below(walk.random, uncovered) == 0 else chosen
    scale = len(cover.sizes) / total
    rise = cover.rise * len(cover.sizes) / len(cover.times) / max(uncovered, 1) ** 0.5
    cover.loss[:] = 0.0
    for element in range(len(cover.times)):
        times = cover.times[element]
        weight = cover.weights[element] = scale * cover.weights[element] + rise * (times == 0)
        walk.profits[element] = weight if times == 0 else cover.overlap * weight
        if times == 1:
            cover.loss[cover.holder[element]] += weight
    return chosen


@inlined
def _neighbour(graph: Hypergraph, cover: Covering, random: Ints, element: int) -> int:
    """The block at the end of a short random path from the element, or -1."""
    for _ in range(12):
        first, end = graph.element_start[element], graph.element_start[element + 1]
        if first == end:
            return random_below(random, len(cover.sizes))
        net = graph.nets[first + random_below(random, end - first)]
        first, end = graph.net_start[net], graph.net_start[net + 1]
        element = graph.members[first + random_below(random, end - first)]
        if cover.times[element] == 1 and random_below(random, 4):
            return int(cover.holder[element])
    return -1


@inlined
def _least_needed(cover: Covering, random: Ints) -> int:
    chosen = random_below(random, len(cover.sizes))
    for _ in range(len(cover.sizes) // 3):
        other = random_below(random, len(cover.sizes))
        chosen = other if cover.loss[other] < cover.loss[chosen] else chosen
    return chosen


@inlined
def _best_column(columns: Columns, walk: Walk, element: int) -> int:
    first, end = columns.holding.start[element], columns.holding.start[element + 1]
    chosen, highest = -1, 0.0
    for _ in range(min(_COLUMNS_COMPARED, 2 * (end - first))):
        column, profit = (
            columns.holding.members[first + random_below(walk.random, end - first)],
            0.0,
        )
        for entry in range(columns.blocks.start[column], columns.blocks.start[column + 1]):
            profit += walk.profits[columns.blocks.members[entry]]
        if profit > highest:
            chosen, highest = column, profit
    return chosen

"""Row-weighting local search for set covering (Gao et al., 2015), as the integer master.

It seeks a cover with one block fewer than the incumbent. All blocks stay feasible and may overlap.
The weights start from the LP's duals, and grow while an element is uncovered. Unlike in the paper,
the columns are not given: a step replaces one block by a known column or by itself, after tabu
search has improved that under the weights.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import Blocks, blocks_from, span
from solverpart.exact.branch_and_price.mix_node import MixNode
from solverpart.exact.branch_and_price.pricers import tabu_search as tabu
from solverpart.exact.branch_and_price.pricers.block_state import BlockState, empty_block
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints, grouped, ints, row_numbers
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, kernel, random_below, random_unit, stopped
from solverpart.runtime.portfolio import Steps


class Cover(NamedTuple):
    """Block b is `members[b, :sizes[b]]`, and `loss[b]` is the weight that it alone covers.

    An element is covered so many `times`, and `holder` sums the numbers of its blocks. While it is
    uncovered, its weight grows by about `rise` of the mean in a step. To cover it again is worth
    `overlap` of its weight, as that frees another block to move. In a catalogue, each
    block keeps its type of device, which is in `devices`.
    """

    members: Ints
    sizes: Ints
    devices: Ints
    times: Ints
    holder: Ints
    weights: Floats
    loss: Floats
    rise: float
    overlap: float


def search_cover(root: Relaxation, start: list[Ints], seconds: float) -> Steps:
    """Search for that long, or until the incumbent improves. No demand may be above 1."""
    context, node, instance = root.context, root.node, root.node.instance
    count, graph, columns = context.best.cutoff - 1, instance.graph, root.master.blocks
    if not 0 < count * instance.size <= p.MOST_COVER_ENTRIES:
        return
    weights = root.master.centre[: node.size] + p.BASE_WEIGHT * count / node.size
    if isinstance(node, MixNode):
        devices, kinds = np.arange(len(node.mix)).repeat(node.mix), node.devices_of(columns)
        rows = np.arange(-1, len(node.mix))  # the first takes the limits of each block in turn
        tables = instance.split_over(rows, "cut").tables(len(rows))
        start = _seated(node, start, devices, weights)
    else:
        devices, kinds = np.zeros(count, dtype=np.int64), np.zeros(columns.total, dtype=np.int64)
        tables = instance.tables(1)
        start = sorted(start, key=lambda block: -weights[block].sum())[:count]
    state, columns = empty_block(instance, tables), node.items_of(columns)
    search, owners = tabu.new_search(state, context.random), row_numbers(columns.start)
    places = kinds[owners] * node.size + columns.members
    holding = Blocks(*grouped(places, owners, len(instance.types.cost) * node.size))
    cover = _first_cover(start, devices, weights, context.random)
    while seconds > 0 and count < context.best.cutoff:
        if _improve(graph, tables, state, search, cover, columns, holding, context.flag):
            blocks = [row[:size] for row, size in zip(cover.members, cover.sizes, strict=True)]
            if isinstance(node, MixNode):
                blocks = list(map(np.append, blocks, node.size + devices))
            context.offer(node.solution(blocks))
            seconds = 0.0
        seconds -= p.SLICE_SECONDS
        yield p.SLICE_SECONDS


def _seated(node: MixNode, start: list[Ints], devices: Ints, weights: Floats) -> list[Ints]:
    """For each device a block of the start that fits it, or an empty one: the heaviest in all."""
    from scipy.optimize import linear_sum_assignment

    blocks, worth = blocks_from(start), np.zeros((len(node.mix), len(start)))
    for kind, plain in node.by_device.items():
        worth[kind] = blocks.sums(weights) * plain.fitting(blocks)
    seated = [ints([])] * len(devices)
    for place, number in zip(*linear_sum_assignment(worth[devices], maximize=True), strict=True):
        if worth[devices[place], number]:
            seated[place] = start[number]
    return seated


def _first_cover(
    start: list[Ints], devices: Ints, weights: Floats, random: np.random.Generator
) -> Cover:
    """The blocks of the start, and empty ones if those are too few."""
    size, count = len(weights), len(devices)
    times, holder = np.zeros((2, size), dtype=np.int64)
    members, sizes = np.empty((count, size), dtype=np.int64), np.zeros(count, dtype=np.int64)
    for number, block in enumerate(start):
        members[number, : len(block)], sizes[number] = block, len(block)
        times[block] += 1
        holder[block] += number
    rise, overlap = p.LEAST_RISE * p.RISE_RANGE ** random.random(), random.uniform(*p.OVERLAP)
    return Cover(members, sizes, devices, times, holder, weights, np.zeros(count), rise, overlap)


@kernel
def _improve(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    search: tabu.Search,
    cover: Cover,
    columns: Blocks,
    holding: Blocks,
    flag: Flag,
) -> bool:
    """Replace one block after another, for a slice of time. Returns whether all is covered.

    `holding` lists, for each type of device and each element, the `columns` that hold it.
    """
    status, profits, random = search.status, search.profits, search.random
    status.work = 0
    while status.work < int(p.SLICE_SECONDS / tabu.SECONDS_PER_WORK) and not stopped(flag):
        element = _reweigh(cover, profits, random)
        if element < 0:
            return True
        from_column = random_unit(random) < p.COLUMN_STEPS
        number = -1 if from_column else _nearby_block(graph, cover, random, element)
        if number < 0:
            number = _least_needed(cover, random)
        block, profit = cover.members[number, : cover.sizes[number]], 0.0
        for member in block:
            if cover.times[member] == 1:
                profits[member] = cover.weights[member]
            profit += profits[member]
        if tables.one_way or tables.acyclic:
            _name_owners(cover, number, search.owner)
        if len(tables.max_pins) > 1:
            _take_limits(tables, 1 + cover.devices[number])
        tabu.begin(tables, search)
        place = cover.devices[number] * len(profits) + element
        column = _best_column(columns, holding, profits, random, place) if from_column else -1
        start = block if column < 0 else columns.members[span(columns, column)]
        for member in start:
            tabu.join(graph, tables, state, search, member)
        search.tabu_until[element] = status.step + p.UNCOVERED_TENURE
        tabu.join(graph, tables, state, search, element)
        tabu.tabu_search(graph, tables, state, search, 2 + len(block) // 5)
        tabu.clear(graph, tables, state, search)
        status.work += len(cover.times) // 3
        if status.best_profit > profit + 1e-12:
            _replace(cover, number, search.best[: status.best_size])
    return False


@inlined
def _name_owners(cover: Cover, number: int, owner: Ints) -> None:
    """Tell the search which elements share one of the other blocks, so as not to feed it back."""
    for element, times in enumerate(cover.times):
        is_owned = times == 1 and cover.holder[element] != number
        owner[element] = len(owner) + cover.holder[element] if is_owned else element


@inlined
def _take_limits(tables: Tables, row: int) -> None:
    """Copy a row of limits to the first, where tabu search reads them."""
    for resource in range(tables.max_weight.shape[1]):
        tables.max_weight[0, resource] = tables.max_weight[row, resource]
    for limits in (tables.max_nets, tables.max_pins, tables.max_inputs, tables.max_outputs):
        limits[0] = limits[row]


@inlined
def _replace(cover: Cover, number: int, block: Ints) -> None:
    for member in cover.members[number, : cover.sizes[number]]:
        cover.times[member] -= 1
        cover.holder[member] -= number
    cover.sizes[number] = len(block)
    for place, member in enumerate(block):
        cover.members[number, place] = member
        cover.times[member] += 1
        cover.holder[member] += number


@inlined
def _reweigh(cover: Cover, profits: Floats, random: Ints) -> int:
    """Raise the weights of the uncovered elements, and set profits and losses from the weights.

    Returns a random uncovered element, or -1.
    """
    total, uncovered, chosen = 0.0, 0, -1
    for element in range(len(cover.times)):
        total += cover.weights[element]
        if cover.times[element] == 0:
            uncovered += 1
            chosen = element if random_below(random, uncovered) == 0 else chosen
    scale = len(cover.sizes) / total
    rise = cover.rise * len(cover.sizes) / len(cover.times) / max(uncovered, 1) ** 0.5
    cover.loss[:] = 0.0
    for element in range(len(cover.times)):
        times = cover.times[element]
        weight = scale * cover.weights[element] + (rise if times == 0 else 0.0)
        cover.weights[element] = weight
        profits[element] = weight if times == 0 else cover.overlap * weight
        if times == 1:
            cover.loss[cover.holder[element]] += weight
    return chosen


@inlined
def _nearby_block(graph: Hypergraph, cover: Cover, random: Ints, element: int) -> int:
    """The block at the end of a short random walk from the element, or -1."""
    for _ in range(p.COVER_WALK):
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
def _least_needed(cover: Cover, random: Ints) -> int:
    """The block of least loss in a random third of them."""
    chosen = random_below(random, len(cover.sizes))
    for _ in range(len(cover.sizes) // 3):
        other = random_below(random, len(cover.sizes))
        chosen = other if cover.loss[other] < cover.loss[chosen] else chosen
    return chosen


@inlined
def _best_column(
    columns: Blocks, holding: Blocks, profits: Floats, random: Ints, place: int
) -> int:
    """The most profitable of a sample of the columns at that place of `holding`, or -1."""
    candidates, chosen, highest = holding.members[span(holding, place)], -1, 0.0
    for _ in range(min(p.COLUMNS_COMPARED, 2 * len(candidates))):
        column, profit = candidates[random_below(random, len(candidates))], 0.0
        for member in columns.members[span(columns, column)]:
            profit += profits[member]
        if profit > highest:
            chosen, highest = column, profit
    return chosen

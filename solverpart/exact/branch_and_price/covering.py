"""The integer master, by local search: cover all elements with one block fewer than the best.

All blocks stay feasible and may overlap. Elements have weights, which start from the LP's duals and
grow while they are uncovered, as in row-weighting search for set cover. A step replaces one block:
by the best known column for what the others leave, or by itself, improved by tabu search.
"""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.farley_bound import NAME
from solverpart.exact.branch_and_price.pricers.block_state import empty_walker
from solverpart.exact.branch_and_price.pricers.moves import WORK, new_walk
from solverpart.exact.branch_and_price.pricers.multistart import SECONDS_PER_WORK
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.exact.branch_and_price.set_covering import Columns, Covering, count_in, repair
from solverpart.model.arrays import Floats, Ints, grouped, row_numbers
from solverpart.runtime.portfolio import Steps

_SLICE_SECONDS = 0.02
_MOST_ENTRIES = 20_000_000


def search_cover(root: Relaxation, start: list[Ints], seconds: float) -> Steps:
    """For a root with no demand above 1. It ends after that long, or with a better solution."""
    context, instance, master = root.context, root.node.instance, root.master
    count, tables = context.best.cutoff - 1, instance.tables(1)
    if not 0 < count * instance.size <= _MOST_ENTRIES:
        return
    walker = empty_walker(instance, tables)
    walk = new_walk(walker, context.random)
    holding = grouped(master.blocks.members, row_numbers(master.blocks.start), instance.size)
    columns = Columns(master.blocks, Blocks(*holding))
    weights = master.centre + 0.2 * count / instance.size
    cover = _cover_from(start, count, weights, context.random)
    work = int(_SLICE_SECONDS / SECONDS_PER_WORK)
    while seconds > 0 and count < context.best.cutoff:
        walk.counts[WORK] = 0
        if repair(instance.graph, tables, walker, walk, cover, columns, work, context.flag):
            blocks = [row[:size] for row, size in zip(cover.members, cover.sizes, strict=True)]
            context.best.offer(root.node.solution(blocks), NAME)
            seconds = 0.0
        seconds -= _SLICE_SECONDS
        yield _SLICE_SECONDS


def _cover_from(
    start: list[Ints], count: int, weights: Floats, random: np.random.Generator
) -> Covering:
    """The heaviest blocks of the start, and empty ones if those are too few."""
    size = len(weights)
    times, holder = np.zeros((2, size), dtype=np.int64)
    members, sizes = np.empty((count, size), dtype=np.int64), np.zeros(count, dtype=np.int64)
    rise, overlap = 0.004 * 5 ** random.random(), random.uniform(0.1, 0.4)
    cover = Covering(members, sizes, times, holder, weights, np.zeros(count), rise, overlap)
    for number, block in enumerate(sorted(start, key=lambda block: -weights[block].sum())[:count]):
        members[number, : len(block)], sizes[number] = block, len(block)
        count_in(cover, number, 1)
    return cover

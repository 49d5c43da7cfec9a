"""Place the elements that a pack leaves out, without adding a block."""

from collections.abc import Callable

import numpy as np

from solverpart.heuristics.coarsening.contraction import common_kinds, finest_level, indices
from solverpart.heuristics.packing.ejection.bins import LEFT_OUT, WORK, Bins, fill_bins
from solverpart.heuristics.packing.ejection.net_sets import Pages, fill_pages
from solverpart.model.arrays import Ints, grouped, ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 6e-9
_WORK_PER_SLICE = 12_000_000


def filled(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    """Search for about that long. Start and result have valid blocks, and -1 for the rest."""
    search = _pages if "max-nets" in instance.features else _bins
    return search(instance, start, seconds, budget, generator)


def _slices(
    advance: Callable[[int], None], totals: Ints, seconds: float, budget: Budget
) -> Work[None]:
    work_left = int(seconds / _SECONDS_PER_WORK) + 1
    while work_left > 0 and totals[LEFT_OUT] and not budget.expired:
        totals[WORK] = 0
        advance(min(work_left, _WORK_PER_SLICE))
        work_left -= int(totals[WORK])
        yield 3e-4 + float(totals[WORK]) * _SECONDS_PER_WORK


def _bins(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    tables, size, block_count = instance.tables(1), instance.size, int(start.max()) + 1
    order = np.argsort(start, kind="stable")
    outside, inside = np.split(order, [np.count_nonzero(start < 0)])
    first, following = np.full(block_count, -1), np.full(size, -1)
    leads = np.diff(start[inside], prepend=-1) != 0
    first[start[inside[leads]]] = inside[leads]
    following[inside[:-1]] = np.where(leads[1:], -1, inside[1:])
    weighted = "max-weight" in instance.features
    price = np.ones(size)
    if weighted:
        price = (tables.weights / np.maximum(tables.max_weight, 1)).sum(axis=1)
        price = price / max(price.mean(), 1e-12) + 1e-3
    alone = (np.diff(tables.conflict_start) > 0) * np.arange(1, size + 1)
    bins = Bins(
        block_of=start.copy(),
        first=first,
        following=following,
        room=tables.max_weight - sums_by(start[inside], tables.weights[inside], block_count),
        left_out=order,
        kind=common_kinds(alone, *tables.weights.T),
        price=price,
        growth=price * (0.2 if weighted else 10 ** generator.uniform(-3.5, -1)),
        safe_until=np.zeros(size, dtype=np.int64),
        rival_of=np.zeros(size, dtype=np.int64),
        loss=np.zeros(block_count + 1),
        lack=np.zeros(tables.weights.shape[1], dtype=np.int64),
        options=np.zeros(size, dtype=np.int64),
        totals=ints([0, len(outside), 0]),
        random=generator.integers(1 << 62, size=1),
        weighted=weighted,
        tenure=5 if weighted else int(generator.integers(8, 30)),
        trials=int(generator.integers(2, 4)),
    )
    yield from _slices(
        lambda work: fill_bins(tables, bins, work, budget.flag), bins.totals, seconds, budget
    )
    return bins.block_of


def _pages(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    graph, level, size = instance.graph, finest_level(instance), instance.size
    block_count, pin_elements = int(start.max()) + 1, row_numbers(graph.element_start)
    placed = start[pin_elements] >= 0
    net_start, nets = grouped(start[pin_elements[placed]], graph.nets[placed], block_count)
    blocks = row_numbers(net_start)
    listed = np.zeros((block_count, instance.net_count), dtype=np.uint32)
    listed[blocks, np.arange(len(nets)) - net_start[blocks]] = nets
    has = np.zeros((block_count + 1, instance.net_count), dtype=np.uint32)
    has[blocks, nets] = 1
    missing = indices([np.bincount(pin_elements, 1 - row[graph.nets], size) for row in has[:-1]])
    pages = Pages(
        listed=listed,
        length=np.diff(net_start),
        room=instance.max_nets - sums_by(blocks, graph.net_weight[nets], block_count),
        has=has,
        missing=missing,
        holders=(missing == 0).sum(axis=0),
        holder_sum=np.arange(block_count) @ (missing == 0),
        price=np.ones(size),
        growth=10 ** generator.uniform(-2, -0.5),
        safe_until=np.zeros(size, dtype=np.int64),
        first=np.zeros(block_count + 1, dtype=np.int64),
        following=np.zeros(size, dtype=np.int64),
        at_stake=np.zeros(size, dtype=np.int64),
        worth=np.zeros(instance.net_count),
        drops=np.zeros((2, instance.net_count), dtype=np.uint32),
        totals=ints([0, 1, 0]),
        random=generator.integers(1 << 62, size=1),
    )
    yield from _slices(
        lambda work: fill_pages(level, pages, work, budget.flag), pages.totals, seconds, budget
    )
    return np.where(pages.holders > 0, missing.argmin(axis=0), -1)

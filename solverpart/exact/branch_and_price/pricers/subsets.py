"""Exact pricing without a pin limit: a knapsack, a stable set, a union of nets, or any mix."""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks, blocks_of_entries
from solverpart.exact.branch_and_price.fitting import counts_pins, fitting, most_copies
from solverpart.exact.branch_and_price.pricers.bits import bit_rows
from solverpart.exact.branch_and_price.pricers.subset_bounds import fill_tables
from solverpart.exact.branch_and_price.pricers.subset_kernels import descend, restart, sample
from solverpart.exact.branch_and_price.pricers.subset_state import (
    BEST_SIZE,
    DEPTH,
    THRESHOLD,
    WORK,
    Items,
    Stack,
    SubsetRules,
)
from solverpart.model.arrays import UNLIMITED, Flag, Floats, Ints, ints, row_numbers, starts_of
from solverpart.model.instance import Instance

_MOST_ELEMENTS, _MOST_NET_BITS = 3000, 256
_TABLE_CELLS = 1_000_000
_SHORT_BLOCK = 5  # elements; below it, fine bounds cost more than they prune
_WORK_PER_NODE, _SECONDS_PER_WORK = 500, 5e-9
_ONE = 1 << 44  # a profit of 1, in `sample`


def suits_subsets(instance: Instance) -> bool:
    return (
        not counts_pins(instance)
        and instance.size <= _MOST_ELEMENTS
        and instance.graph.net_weight.sum() <= _MOST_NET_BITS
    )


class SubsetSearch:
    """Works like `BlockSearch`. A block holds up to `most` copies of a kind."""

    def __init__(self, instance: Instance, most: Ints) -> None:
        self.seconds, self.most = 0.0, most
        tables = instance.tables(1)
        weights, limits = tables.weights, tables.max_weight[0]
        singles = Blocks(np.arange(instance.size + 1), np.arange(instance.size))
        self._copies = most_copies(instance) * fitting(instance, singles)
        copies = np.minimum(most, self._copies)
        self._longest = min(
            int(np.searchsorted(np.cumsum(np.sort(np.repeat(column, copies))), limit, "right"))
            for column, limit in zip(weights.T, limits, strict=True)
        )
        self._share = (weights / np.maximum(limits, 1)).sum(axis=1)
        self._rules = _rules(instance, int(copies.sum()), self._share @ most / most.sum())
        self._table_count = len(self._rules.capacity) - len(limits)
        self._nets = np.diff(instance.graph.element_start)
        self._rivalry = np.diff(tables.conflict_start)

    @property
    def finished(self) -> bool:
        return bool(self._stack.status[DEPTH] < 0)

    @property
    def threshold(self) -> int:
        return int(self._stack.status[THRESHOLD])

    def begin(self, profits: Ints, threshold: int) -> None:
        self._items, self._stack = self._prepared(profits)
        restart(self._rules, self._items, self._stack, threshold)

    def advance(self, nodes: int, flag: Flag) -> list[Ints]:
        status, blocks = self._stack.status, []
        status[WORK] = 0
        while descend(self._rules, self._items, self._stack, nodes * _WORK_PER_NODE, flag):
            blocks.append(self._stack.best[: status[BEST_SIZE]].copy())
        self.seconds += status[WORK] * _SECONDS_PER_WORK
        return blocks

    def sample(self, profits: Floats, uses: int, seconds: float, flag: Flag) -> Blocks:
        """Many different blocks with a profit above 1, in at most about that time. Not exact."""
        items, stack = self._prepared(ints(profits * _ONE))
        count = len(items.kind)
        firsts = np.flatnonzero(np.diff(items.kind, prepend=-1))
        order = firsts[np.argsort(-items.profit[firsts], kind="stable")]
        found = Blocks(np.zeros(count + 2, dtype=np.int64), np.empty(12 * count, dtype=np.int64))
        uses_left = np.minimum(self.most, 3) * uses
        work = seconds / _SECONDS_PER_WORK / max(len(order), 1)
        total = sample(
            self._rules, items, stack, _ONE + (_ONE >> 30), order, uses_left, found, int(work), flag
        )
        self.seconds += 2e-4 + stack.status[WORK] * _SECONDS_PER_WORK
        start = found.start[: total + 1]
        return blocks_of_entries(row_numbers(start), found.members[: start[-1]], total)

    def _prepared(self, profits: Ints) -> tuple[Items, Stack]:
        rules = self._rules
        if rules.nets.shape[1]:
            order = np.lexsort((-profits, -self._nets))
        elif rules.use_cliques and self._share.max() < 1e-6:
            order = np.lexsort((-self._rivalry, profits))
        else:
            order = np.lexsort(
                (-self._share, -np.round(profits / (self._share + 1e-9) / max(profits.max(), 1), 3))
            )
        kinds = np.repeat(order, (np.minimum(self.most, self._copies) * (profits > 0))[order])
        count, levels = len(kinds), min(self._longest, len(kinds)) + 3
        width = int(rules.capacity[: self._table_count].max()) + 1
        tables = np.empty((self._table_count, count + 1, width), dtype=np.int64)
        items = Items(kinds, profits[kinds], tables)
        fill_tables(rules, items)
        self.seconds += 1e-4 + 1e-9 * tables.size

        def zeros(*shape: int) -> Ints:
            return np.zeros(shape, dtype=np.int64)

        return items, Stack(
            status=zeros(4),
            candidates=np.empty(count * levels, dtype=np.int64),
            marks=np.empty(count * levels, dtype=np.int64),
            first=zeros(levels),
            cursor=zeros(levels),
            chosen=zeros(levels),
            profit=zeros(levels),
            room=np.tile(rules.capacity, (levels, 1)),
            nets=zeros(levels, rules.nets.shape[1]),
            allowed=zeros(levels, rules.allowed.shape[1]) - 1,
            best=zeros(levels),
            spare_bits=zeros(count + 1, rules.conflicts.shape[1]),
            spare=zeros(count + _MOST_NET_BITS),
        )


def _rules(instance: Instance, items: int, mean_share: float) -> SubsetRules:
    size, graph, tables = instance.size, instance.graph, instance.tables(1)
    weights, limits = tables.weights, tables.max_weight[0]
    # Rounding sizes and capacity down relaxes a knapsack; so does adding several up.
    several = len(limits) > 1
    short = mean_share * _SHORT_BLOCK >= 1
    rows = max(items, 1) * (len(limits) + several)
    coarse = short and rows * int(limits.max()) > _TABLE_CELLS  # rounded anyway, and seldom asked
    width = int(np.clip(_TABLE_CELLS // (8 if coarse else 1) // rows, 256, 20_000))
    unit = np.where(limits < UNLIMITED, limits // width + 1, 2 * UNLIMITED)
    sizes, capacity = [weights // unit], [limits // unit]
    if several:
        part = width // len(limits)
        sizes.append((weights * part // np.maximum(limits, 1)).sum(axis=1, keepdims=True))
        capacity.append(ints([part * len(limits)]))
    on_net = Blocks(graph.net_start, graph.members).take(row_numbers(starts_of(graph.net_weight)))
    conflict_share, allowed = np.diff(tables.conflict_start), ints(np.argwhere(instance.allowed))
    return SubsetRules(
        ints(np.hstack([*sizes, weights])),
        ints(np.concatenate([*capacity, limits])),
        bit_rows(
            row_numbers(tables.conflict_start),
            tables.conflicts,
            size,
            size * bool(conflict_share.any()),
        ),
        bit_rows(on_net.members, row_numbers(on_net.start), size, on_net.total),
        int(instance.max_nets[0]),
        bit_rows(allowed[:, 1], allowed[:, 0], size, len(instance.allowed)),
        (conflict_share == 0)
        & ~(weights * (limits < UNLIMITED)).any(axis=1)
        & instance.allowed.all(axis=0),
        bool(conflict_share.any() and not short),
    )

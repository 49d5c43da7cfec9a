"""Heuristic pricing by multi-start tabu search, under any limits.

A search starts from a random element or from columns in use. Each new column lowers the profits of
its elements, so that the columns of one round differ.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import Blocks, append_block, span
from solverpart.exact.branch_and_price.pricers import tabu_search as tabu
from solverpart.exact.branch_and_price.pricers.block_state import (
    CANDIDATES,
    BlockState,
    empty_block,
    refer,
)
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, kernel, random_below, stopped


class _Round(NamedTuple):
    """One round of pricing. `length` is about that of the `columns` in use.

    `work_by_start` is what each of the `STARTS` has had at this node: they get equal shares.
    """

    columns: Blocks
    length: float
    most_work: float
    work_by_start: Ints
    all_are_candidates: bool


class Multistart:
    """The pricer for one node. Profits are the LP's duals: a block is of use if it exceeds 1."""

    def __init__(self, instance: Instance, random: np.random.Generator, flag: Flag) -> None:
        self._graph, self._tables, self._flag = instance.graph, instance.tables(1), flag
        self._state = empty_block(instance, self._tables)
        self._search = tabu.new_search(self._state, random)
        self._work_by_start = np.zeros(len(p.STARTS), dtype=np.int64)
        self._all_are_candidates = "max-pins" not in instance.features and (
            instance.size < p.ALL_CANDIDATES_BELOW or not instance.net_count
        )

    def find(self, profits: Floats, columns: Blocks, seconds: float) -> tuple[Blocks, float]:
        """Search for about that long. Returns the new columns, and the time spent."""
        size, search = len(profits), self._search
        members = np.empty(min(p.MOST_COLUMNS * size, 1 << 19) + size, dtype=np.int64)
        found = Blocks(np.zeros(p.MOST_COLUMNS + 1, dtype=np.int64), members)
        search.profits[:], search.status.work = profits, 0
        typical = float(profits.sum()) / max(int(np.count_nonzero(profits)), 1)
        length = len(columns.members) / columns.total if columns.total else 1 / max(typical, 1e-3)
        work = seconds / tabu.SECONDS_PER_WORK
        round_ = _Round(columns, 10 + length, work, self._work_by_start, self._all_are_candidates)
        count = _find(self._graph, self._tables, self._state, search, round_, found, self._flag)
        return found.first(count), 2e-4 + int(search.status.work) * tabu.SECONDS_PER_WORK


@kernel
def _find(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    search: tabu.Search,
    round_: _Round,
    found: Blocks,
    flag: Flag,
) -> int:
    count, size, status, columns = 0, len(search.profits), search.status, round_.columns
    for element in range(size if round_.all_are_candidates else 0):
        if search.profits[element] > 0:
            refer(state, element, 1)
    while status.work < round_.most_work and count < len(found.start) - 1 and not stopped(flag):
        if found.start[count] + size > len(found.members):
            break
        due = round_.work_by_start.argmin()
        start, began = p.STARTS[due], status.work
        tabu.begin(tables, search)
        for _ in range(start.columns if len(columns.members) else 0):
            column = random_below(search.random, len(columns.start) - 1)
            for element in columns.members[span(columns, column)]:
                tabu.join(graph, tables, state, search, element)
        if start.seed or status.profit == 0:
            element = _profitable_element(search.profits, search.random)
            search.tabu_until[element] = status.step + p.SEED_TENURE
            tabu.join(graph, tables, state, search, element)
        tabu.tabu_search(graph, tables, state, search, int(start.patience * round_.length))
        tabu.clear(graph, tables, state, search)
        round_.work_by_start[due] += status.work - began
        excess = status.best_profit - 1.0
        if excess > 1e-9:
            append_block(found, count, search.best[: status.best_size])
            for element in found.members[span(found, count)]:
                search.profits[element] *= 1 - p.DAMPING * excess / status.best_profit
            count += 1
    while state.totals[CANDIDATES]:
        refer(state, state.candidates[0], -1)
    return count


@inlined
def _profitable_element(profits: Floats, random: Ints) -> int:
    """The better of two random elements that have a profit."""
    chosen = 0
    for draw in range(2):
        element = random_below(random, len(profits))
        for _ in range(len(profits)):
            if profits[element] > 0:
                break
            element = (element + 1) % len(profits)
        if draw == 0 or profits[element] > profits[chosen]:
            chosen = element
    return chosen

"""Heuristic pricing by multi-start local search, under any limits.

Strategies get time by their recent gain for their work, as in adaptive operator selection. Each
new column lowers the profits of its elements, so that the columns of one round differ.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, append_block, span
from solverpart.exact.branch_and_price.fitting import counts_pins
from solverpart.exact.branch_and_price.pricers import moves, small_sets
from solverpart.exact.branch_and_price.pricers.block_state import (
    CANDIDATES,
    BlockState,
    empty_block,
    refer,
)
from solverpart.exact.branch_and_price.pricers.local_search import anneal, tabu_search
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_unit,
    stopped,
    subroutine,
)

# A `Strategy`, with the work that it has had and the profit above 1 that it has found, both fading.
_STRATEGY = np.dtype(
    [*p.Strategy.__annotations__.items(), ("work", float), ("gain", float)], align=True
)


class PricingCache(NamedTuple):
    """What the local searches at all nodes under one root share."""

    sets: small_sets.SmallSets
    strategies: NDArray[np.void]


NO_CACHE = PricingCache(small_sets.NO_SETS, np.zeros(0, _STRATEGY))


def new_cache(
    root: Instance, random: np.random.Generator, allows: Callable[[str], bool]
) -> PricingCache:
    sets = small_sets.NO_SETS
    if counts_pins(root) and allows("branch-and-price/small-sets"):
        sets = small_sets.grow_small_sets(root, random)
    strategies = [
        (*one, 0.0, 0.0)
        for one in p.STRATEGIES
        if allows(f"branch-and-price/{'annealing' if one.temperature else 'tabu'}-pricer")
        and (sets.blocks.total or not one.small_sets)
    ]
    return PricingCache(sets, np.array(strategies, dtype=_STRATEGY))


class _Round(NamedTuple):
    """What one round of pricing starts from: the columns in use, and the small sets.

    `unit` is the profit that a temperature of 1 stands for, and `length` that of a typical column.
    """

    columns: Blocks
    sets: small_sets.SmallSets
    set_profits: Floats
    unit: float
    length: float
    most_work: float
    all_are_candidates: bool


class Multistart:
    """The pricer for one node. Profits are the LP's duals: a block is of use if it exceeds 1."""

    def __init__(
        self, instance: Instance, cache: PricingCache, random: np.random.Generator, flag: Flag
    ) -> None:
        self._graph, self._tables = instance.graph, instance.tables(1)
        self._cache, self._flag = cache, flag
        self._state = empty_block(instance, self._tables)
        self._search = moves.new_search(self._state, random)
        self._all_are_candidates = "max-pins" not in instance.features and (
            instance.size < p.ALL_CANDIDATES_BELOW or not instance.net_count
        )
        tightest = min(instance.max_pins[0], instance.max_nets[0])
        self._profit_of_net = float(instance.graph.net_weight.sum()) / (
            max(instance.net_count, 1) * max(int(tightest), 1)
        )

    def find(self, profits: Floats, columns: Blocks, seconds: float) -> tuple[Blocks, float]:
        """Search for about that long. Returns the new columns, and the time spent."""
        (sets, strategies), size, search = self._cache, len(profits), self._search
        if not len(strategies):
            return NO_BLOCKS, 0.0
        members = np.empty(min(p.MOST_COLUMNS * size, 1 << 19) + size, dtype=np.int64)
        found = Blocks(np.zeros(p.MOST_COLUMNS + 1, dtype=np.int64), members)
        search.profits[:], search.status.work = profits, 0
        typical = float(profits.sum()) / max(int(np.count_nonzero(profits)), 1)
        length = len(columns.members) / columns.total if columns.total else 1 / max(typical, 1e-3)
        round_ = _Round(
            columns,
            sets,
            sets.blocks.sums(profits),
            unit=self._profit_of_net if self._profit_of_net > 1e-9 else typical,
            length=10 + length,
            most_work=seconds / moves.SECONDS_PER_WORK,
            all_are_candidates=self._all_are_candidates,
        )
        graph, tables, state = self._graph, self._tables, self._state
        count = _find(graph, tables, state, search, strategies, round_, found, self._flag)
        return found.first(count), 2e-4 + int(search.status.work) * moves.SECONDS_PER_WORK


@kernel
def _find(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    search: moves.Search,
    strategies: NDArray[np.void],
    round_: _Round,
    found: Blocks,
    flag: Flag,
) -> int:
    count, size, status = 0, len(search.profits), search.status
    for element in range(size if round_.all_are_candidates else 0):
        if search.profits[element] > 0:
            refer(state, element, 1)
    while status.work < round_.most_work and count < len(found.start) - 1 and not stopped(flag):
        if found.start[count] + size > len(found.members):
            break
        strategy, began = strategies[_next_strategy(strategies)], status.work
        _start(graph, tables, state, search, round_, strategy)
        if strategy.temperature > 0:
            stages = int(strategy.length * (round_.length / 40) ** 0.5)
            anneal(graph, tables, state, search, strategy.temperature, round_.unit, stages)
        else:
            tabu_search(graph, tables, state, search, int(strategy.length * round_.length))
        moves.clear(graph, tables, state, search)
        excess = status.best_profit - 1.0
        for number in range(len(strategies)):
            strategies[number].work *= p.STRATEGY_MEMORY
            strategies[number].gain *= p.STRATEGY_MEMORY
        strategy.work += status.work - began
        strategy.gain += max(excess, 0.0)
        if excess > 1e-9:
            append_block(found, count, search.best[: status.best_size])
            for element in found.members[span(found, count)]:
                search.profits[element] *= 1 - p.DAMPING * excess / status.best_profit
            count += 1
    while state.totals[CANDIDATES]:
        refer(state, state.candidates[0], -1)
    return count


@inlined
def _next_strategy(strategies: NDArray[np.void]) -> int:
    """The one furthest behind its share of the work, which grows with its gain for the work."""
    mean, chosen, least = 1e-300, 0, math.inf
    for strategy in strategies:
        mean += strategy.gain / (strategy.work + 1) / len(strategies)
    for number, strategy in enumerate(strategies):
        share = 1 + strategy.gain / (strategy.work + 1) / mean
        if strategy.work / share < least:
            chosen, least = number, strategy.work / share
    return chosen


@subroutine
def _start(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    search: moves.Search,
    round_: _Round,
    strategy: Any,
) -> None:
    """Fill the empty block as the strategy says."""
    columns, sets, profits, random = round_.columns, round_.sets, round_.set_profits, search.random
    moves.begin(tables, search)
    if strategy.small_sets:
        # Starts differ by random costs for pins and load, and a first set from a few.
        pin_cost = (0.2 + random_unit(random)) / max(tables.max_pins[0], 1)
        costs = pin_cost, 0.7 * random_unit(random) ** 2 / max(tables.max_weight[0, 0], 1)
        scanned = min(len(profits), 4 << random_below(random, 9))
        for _ in range(p.SMALL_SETS_PER_START):
            number = small_sets.best_small_set(tables, state, sets, profits, costs, scanned, random)
            search.status.work += scanned // 3
            if number < 0:
                break
            moves.join(graph, tables, state, search, sets.blocks.members[span(sets.blocks, number)])
            scanned = min(len(profits), p.SMALL_SETS_SCANNED)
    for _ in range(strategy.columns if len(columns.members) else 0):
        number = random_below(random, len(columns.start) - 1)
        moves.join(graph, tables, state, search, columns.members[span(columns, number)])
    moves.forget_tabus(search)
    if strategy.seed or search.status.profit == 0:
        element = _profitable_element(search.profits, random)
        moves.set_seed(search, element, p.SEED_TENURE)
        moves.join(graph, tables, state, search, search.scratch[:1])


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

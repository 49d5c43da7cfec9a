"""Make a pack valid at a fixed count of blocks, under limits that only grow with a block."""

import numpy as np

from solverpart.heuristics.packing.tabu_search import WORK, Search, TabuRules, repair
from solverpart.model.arrays import Ints, ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 8e-9
_WORK_PER_SLICE = 10_000_000


def repaired(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    """Search for about that long. Returns the last state, valid or not."""
    rules = _rules(instance)
    search = _search(instance, rules, start, generator)
    work_left = int(seconds / _SECONDS_PER_WORK) + 1
    valid = False
    while work_left > 0 and not valid and not budget.expired:
        search.totals[WORK] = 0
        valid = repair(instance.graph, rules, search, min(work_left, _WORK_PER_SLICE), budget.flag)
        work = int(search.totals[WORK]) + search.clash.size
        work_left -= work
        yield 2e-4 + work * _SECONDS_PER_WORK
    return search.block_of


def _rules(instance: Instance) -> TabuRules:
    tables, graph = instance.tables(1), instance.graph
    net_unit = max(graph.net_weight.sum() / max(instance.net_count, 1), 1)
    weight_units = np.maximum(tables.weights.mean(axis=0) / 10, 1)
    return TabuRules(
        weights=ints(np.pad(tables.weights, ((0, 0), (1, 0)))),
        most=np.concatenate([tables.max_nets, tables.max_weight[0]]),
        scale=1 / np.concatenate([[net_unit], weight_units]),
        conflict_start=tables.conflict_start,
        conflicts=tables.conflicts,
        culprits=8 if instance.net_count else 3,
        thrift=0.1 / net_unit,
    )


def _search(
    instance: Instance, rules: TabuRules, start: Ints, generator: np.random.Generator
) -> Search:
    """With every block still empty: `repair` counts the elements in."""
    graph, size, block_count = instance.graph, instance.size, int(start.max()) + 1
    nets = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], size)
    return Search(
        block_of=start.copy(),
        held=np.zeros((instance.net_count, block_count), dtype=np.int64),
        absent=np.tile(nets, (block_count, 1)),
        sole=np.zeros(size, dtype=np.int64),
        clash=np.zeros((block_count, size), dtype=np.int64),
        used=np.zeros((block_count, len(rules.most)), dtype=np.int64),
        excess=np.zeros(block_count),
        block_price=np.ones(block_count),
        pair_price=np.ones(len(rules.conflicts), dtype=np.int64),
        barred_until=np.zeros((block_count, size), dtype=np.int64),
        shared=np.zeros((size, 3), dtype=np.int64),
        totals=np.zeros(WORK + 1, dtype=np.int64),
        random=generator.integers(1 << 62, size=1),
    )

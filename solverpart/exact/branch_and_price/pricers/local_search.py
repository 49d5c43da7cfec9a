"""Tabu search and simulated annealing on one block. Each finds blocks that the other misses."""

import math

from solverpart.exact.branch_and_price.pricers.block_state import NEAR, Walker, is_allowed
from solverpart.exact.branch_and_price.pricers.moves import (
    STEP,
    WORK,
    Walk,
    is_plain,
    limit_of,
    move,
    worth,
)
from solverpart.model.arrays import Hypergraph
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import random_below, random_unit, subroutine

_FINE_UP, _FINE_DOWN = 1.25, 0.96
_LAST_HEAT = 0.09


@subroutine
def tabu_search(
    graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk, patience: int
) -> None:
    """Make the best flip that is not tabu, until so many have brought nothing better.

    A fine rises while its limit is broken and falls while it holds, so that the walk swings about
    the border of the feasible blocks: Glover's strategic oscillation.
    """
    plain, record, idle = is_plain(tables), walk.profit[1], 0
    while idle < patience:
        walk.counts[STEP] += 1
        walk.counts[WORK] += 10 + walker.totals[NEAR]
        now, chosen, highest = walk.counts[STEP], -1, -1e300
        for element in walker.near[: walker.totals[NEAR]]:
            gain = worth(tables, walker, walk, element, plain)
            if (
                gain > highest
                and walk.free_at[element] < now
                and is_allowed(tables, walker.outside, element)
            ):
                chosen, highest = element, gain
        if chosen >= 0:
            joins = walker.sign[chosen] > 0
            tenure = (
                2 + random_below(walk.random, 4) if joins else 7 + random_below(walk.random, 17)
            )
            walk.free_at[chosen] = now + min(tenure, 1 + walker.totals[NEAR] // 3)
            move(graph, tables, walker, walk, chosen)
        for measure in range(len(walk.fines)):
            limit = limit_of(tables, measure)
            fine = walk.fines[measure] * (
                _FINE_UP if walker.totals[measure] > limit else _FINE_DOWN
            )
            walk.fines[measure] = min(max(fine, 1e-3 / (limit + 1)), 1e2 / (limit + 1))
        idle = 0 if walk.profit[1] > record else idle + 1
        record = walk.profit[1]


@subroutine
def anneal(
    graph: Hypergraph,
    tables: Tables,
    walker: Walker,
    walk: Walk,
    first_heat: float,
    unit: float,
    stages: int,
) -> None:
    """Cool from `first_heat`, in units of profit. A stage offers a flip to each element near."""
    plain = is_plain(tables)
    for stage in range(stages):
        heat = unit * first_heat * (_LAST_HEAT / first_heat) ** (stage / stages)
        offers = walker.totals[NEAR]
        walk.counts[WORK] += 10 + 2 * offers
        for _ in range(offers):
            if walker.totals[NEAR] == 0:
                return
            element = walker.near[random_below(walk.random, walker.totals[NEAR])]
            gain = worth(tables, walker, walk, element, plain)
            if gain < 0 and (gain < -7 * heat or gain < heat * math.log(random_unit(walk.random))):
                continue
            empties = walker.sign[element] < 0 and walk.profit[0] < walk.profits[element] + 1e-9
            if not empties and is_allowed(tables, walker.outside, element):
                move(graph, tables, walker, walk, element)

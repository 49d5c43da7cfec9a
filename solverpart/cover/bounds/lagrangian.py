"""Lagrangian relaxation of the rows, by subgradient ascent (Held and Karp, 1971).

Each row has a multiplier, its price, which in cover mode may not be negative. A column's reduced
cost is its cost less its rows' prices. Any solution costs at least the sum of all prices and of all
negative reduced costs. Unlike the usual method, this sums integers: floats only choose the steps.
"""

from typing import NamedTuple

from solverpart.cover.parameters import MOMENTUM
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.runtime.kernel import kernel, stopped, subroutine


class Prices(NamedTuple):
    """The multipliers, from `lowest` to `highest`. They and the costs are multiplied by `scale`.

    `columns` and `rows` list the free columns and the open rows first. `trial` is 0 on the others.
    """

    price: Ints
    reduced: Ints
    columns: Ints
    rows: Ints
    trial: Ints
    subgradient: Ints
    direction: Floats
    scale: int
    lowest: int
    highest: int


@kernel
def ascend(
    matrix: Hypergraph,
    prices: Prices,
    width: int,
    size: int,
    goal: int,
    iterations: int,
    flag: Flag,
) -> int:
    """Improve `price` until the bound exceeds the goal. Returns that bound, and sets `reduced`."""
    rows = prices.rows[:size]
    for row in rows:
        prices.trial[row], prices.direction[row] = prices.price[row], 0.0
    best = value = _bound(matrix, prices, width, size)
    step_factor, stalled, patience = 1.0, 0, 3 + iterations // 30
    for _ in range(iterations):
        norm = 0.0
        for row in rows:
            slope = prices.subgradient[row] + MOMENTUM * prices.direction[row]
            if slope < 0 and prices.trial[row] <= prices.lowest:
                slope = 0.0
            prices.direction[row] = slope
            norm += slope * slope
        if best > goal or norm < 1e-6 or step_factor < 1e-4 or stopped(flag):
            break
        step = step_factor * (min(goal, 2 * abs(best)) + prices.scale - value) / norm
        for row in rows:
            moved = prices.trial[row] + step * prices.direction[row]
            prices.trial[row] = int(min(max(moved, prices.lowest), prices.highest))
        value = _bound(matrix, prices, width, size)
        stalled += 1
        if value > best:
            best, stalled = value, 0
            for row in rows:
                prices.price[row] = prices.trial[row]
        elif stalled >= patience:
            step_factor, stalled = step_factor / 2, 0
    for row in rows:
        prices.trial[row] = prices.price[row]
    return _bound(matrix, prices, width, size)


@subroutine
def _bound(matrix: Hypergraph, prices: Prices, width: int, size: int) -> int:
    total = 0
    for row in prices.rows[:size]:
        total += prices.trial[row]
        prices.subgradient[row] = 1
    for column in prices.columns[:width]:
        rows = matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]
        reduced = matrix.net_weight[column] * prices.scale
        for row in rows:
            reduced -= prices.trial[row]
        prices.reduced[column] = reduced
        if reduced < 0:
            total += reduced
            for row in rows:
                prices.subgradient[row] -= 1
    return total

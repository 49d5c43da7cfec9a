"""The Lagrangian bound of a matrix in cover or exact mode, in integers.

Give each row a price, which in cover mode may not be negative. A column's reduced cost is its cost
less its rows' prices. Then any solution costs at least the sum of all prices and of all negative
reduced costs. Floats only steer the search for prices (Held and Karp's subgradient method).
"""

from typing import NamedTuple

from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints
from solverpart.runtime.kernel import kernel, stopped, subroutine

_MOMENTUM = 0.7


class Prices(NamedTuple):
    """Costs and prices are multiplied by `scale`, and prices lie from `lowest` to `highest`.

    `columns` and `rows` list the free columns and the open rows first. `trial` is 0 on the others.
    """

    price: Ints
    reduced: Ints
    columns: Ints
    rows: Ints
    trial: Ints
    shortfall: Ints
    direction: Floats
    scale: int
    lowest: int
    highest: int


@kernel
def ascend(
    matrix: Hypergraph, prices: Prices, width: int, size: int, goal: int, rounds: int, flag: Flag
) -> int:
    """Improve `price` until the bound exceeds the goal. Returns that bound, and sets `reduced`."""
    rows = prices.rows[:size]
    for row in rows:
        prices.trial[row], prices.direction[row] = prices.price[row], 0.0
    best = value = _bound(matrix, prices, width, size)
    pace, stalled, patience = 1.0, 0, 3 + rounds // 30
    for _ in range(rounds):
        norm = 0.0
        for row in rows:
            slope = prices.shortfall[row] + _MOMENTUM * prices.direction[row]
            if slope < 0 and prices.trial[row] <= prices.lowest:
                slope = 0.0
            prices.direction[row] = slope
            norm += slope * slope
        if best > goal or norm < 1e-6 or pace < 1e-4 or stopped(flag):
            break
        step = pace * (min(goal, 2 * abs(best)) + prices.scale - value) / norm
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
            pace, stalled = pace / 2, 0
    for row in rows:
        prices.trial[row] = prices.price[row]
    return _bound(matrix, prices, width, size)


@subroutine
def _bound(matrix: Hypergraph, prices: Prices, width: int, size: int) -> int:
    total = 0
    for row in prices.rows[:size]:
        total += prices.trial[row]
        prices.shortfall[row] = 1
    for column in prices.columns[:width]:
        rows = matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]
        reduced = matrix.net_weight[column] * prices.scale
        for row in rows:
            reduced -= prices.trial[row]
        prices.reduced[column] = reduced
        if reduced < 0:
            total += reduced
            for row in rows:
                prices.shortfall[row] -= 1
    return total

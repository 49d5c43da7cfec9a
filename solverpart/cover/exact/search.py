"""Lagrangian branch and bound with reduced-cost fixing, after Beasley (1987, 1990).

It searches a matrix in cover or exact mode depth first, solves no LP, and can pause. A node takes
some columns and bans others. Every step of the proof is a branching on one column, a row with at
most one column left, or integer prices whose bound exceeds the cutoff less one. Fixing a column by
reduced cost is a branching whose other side those same prices refute.
"""

from typing import NamedTuple

from solverpart.cover.bounds.lagrangian import Prices, ascend
from solverpart.cover.parameters import NODE_ITERATIONS, ROOT_ITERATIONS, ROOT_WORK
from solverpart.model.arrays import Flag, Hypergraph, Ints
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine

# The first four counters are the free columns, the open rows, the taken columns and their cost.
WIDTH, SIZE, TAKEN, SPENT, DEPTH, BOUND, NODES, WORK = range(8)
FRAME = 5  # the first four counters, and the column that was taken
PAUSED, FOUND, EXHAUSTED = range(3)
_PRUNED, _CHANGED = -1, -2


class Tree(NamedTuple):
    """The search path. Open rows and free columns are sparse sets, so a count restores them."""

    column_place: Ints
    row_place: Ints
    options: Ints  # how many free columns hold each open row
    taken: Ints
    forced: Ints
    frames: Ints
    counters: Ints
    exact: bool


@kernel
def search(
    matrix: Hypergraph, prices: Prices, tree: Tree, cutoff: int, quota: int, flag: Flag
) -> int:
    """Go on depth first. On FOUND, the taken columns are a solution below the cutoff."""
    counters = tree.counters
    counters[WORK] = 0
    while counters[WORK] < quota and not stopped(flag):
        if counters[SPENT] < cutoff and not counters[SIZE]:
            return FOUND
        column = _examine(matrix, prices, tree, cutoff, flag)
        if column >= 0:
            frame = tree.frames[FRAME * counters[DEPTH] :]
            for counter in range(FRAME - 1):
                frame[counter] = counters[counter]
            frame[FRAME - 1] = column
            counters[DEPTH] += 1
            _take(matrix, prices, tree, column)
        elif column == _PRUNED:
            if not counters[DEPTH]:
                return EXHAUSTED
            counters[DEPTH] -= 1
            frame = tree.frames[FRAME * counters[DEPTH] :]
            for counter in range(FRAME - 1):
                counters[counter] = frame[counter]
            _ban(prices, tree, frame[FRAME - 1])
    return PAUSED


@subroutine
def _examine(matrix: Hypergraph, prices: Prices, tree: Tree, cutoff: int, flag: Flag) -> int:
    """Propagate and bound the node. Returns the column to branch on, _PRUNED or _CHANGED."""
    counters = tree.counters
    if counters[SPENT] >= cutoff:
        return _PRUNED
    entries = _count_options(matrix, prices, tree)
    outcome = _propagate_units(matrix, prices, tree)
    if outcome:
        return outcome
    iterations = NODE_ITERATIONS
    if not counters[DEPTH]:
        iterations = max(iterations, min(ROOT_ITERATIONS, ROOT_WORK // entries))
    counters[NODES] += 1
    counters[WORK] += iterations * (entries + 3 * counters[SIZE])
    goal = (cutoff - 1 - counters[SPENT]) * prices.scale
    value = ascend(matrix, prices, counters[WIDTH], counters[SIZE], goal, iterations, flag)
    if value > goal:
        return _PRUNED
    if not counters[DEPTH]:
        counters[BOUND] = max(counters[BOUND], counters[SPENT] - (-value // prices.scale))
    outcome = _fix_by_reduced_cost(matrix, prices, tree, goal - value)
    if outcome:
        return outcome
    _count_options(matrix, prices, tree)
    outcome = _propagate_units(matrix, prices, tree)
    if outcome:
        return outcome
    return _branching_column(matrix, prices, tree)


@subroutine
def _count_options(matrix: Hypergraph, prices: Prices, tree: Tree) -> int:
    """Count each row's free columns, and ban those with no open row. Returns the entries read."""
    size, entries = tree.counters[SIZE], 0
    for row in prices.rows[:size]:
        tree.options[row] = 0
    for place in range(tree.counters[WIDTH] - 1, -1, -1):
        column, useful = prices.columns[place], False
        for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
            tree.options[row] += 1
            useful |= tree.row_place[row] < size
            entries += 1
        if not useful:
            _ban(prices, tree, column)
    tree.counters[WORK] += entries + size
    return entries


@subroutine
def _propagate_units(matrix: Hypergraph, prices: Prices, tree: Tree) -> int:
    count = 0
    for row in prices.rows[: tree.counters[SIZE]]:
        if tree.options[row] == 0:
            return _PRUNED
        if tree.options[row] == 1:
            tree.forced[count] = row
            count += 1
    for row in tree.forced[:count]:
        if tree.row_place[row] < tree.counters[SIZE]:
            column = _cheapest_option(matrix, prices, tree, row)
            if column < 0:
                return _PRUNED
            _take(matrix, prices, tree, column)
    return _CHANGED if count else 0


@subroutine
def _fix_by_reduced_cost(matrix: Hypergraph, prices: Prices, tree: Tree, slack: int) -> int:
    count = 0
    for place in range(tree.counters[WIDTH] - 1, -1, -1):
        column = prices.columns[place]
        if prices.reduced[column] > slack:
            _ban(prices, tree, column)
        elif prices.reduced[column] < -slack:
            tree.forced[count] = column
            count += 1
    for column in tree.forced[:count]:
        if tree.column_place[column] >= tree.counters[WIDTH]:
            return _PRUNED  # it overlaps another that is needed too
        _take(matrix, prices, tree, column)
    return _CHANGED if count else 0


@subroutine
def _branching_column(matrix: Hypergraph, prices: Prices, tree: Tree) -> int:
    """The column of least reduced cost in a row with a high price and few free columns."""
    best, highest = -1, -1.0
    for row in prices.rows[: tree.counters[SIZE]]:
        score = (abs(prices.price[row]) + 1.0) / tree.options[row] ** 2
        if score > highest:
            best, highest = row, score
    return _cheapest_option(matrix, prices, tree, best)


@subroutine
def _cheapest_option(matrix: Hypergraph, prices: Prices, tree: Tree, row: int) -> int:
    best = -1
    for column in matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]:
        is_free = tree.column_place[column] < tree.counters[WIDTH]
        if is_free and (best < 0 or prices.reduced[column] < prices.reduced[best]):
            best = column
    return best


@subroutine
def _take(matrix: Hypergraph, prices: Prices, tree: Tree, column: int) -> None:
    counters = tree.counters
    tree.taken[counters[TAKEN]] = column
    counters[TAKEN] += 1
    counters[SPENT] += matrix.net_weight[column]
    _ban(prices, tree, column)
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        counters[SIZE] = _without(prices.rows, tree.row_place, counters[SIZE], row)
        prices.trial[row] = 0
        if tree.exact:
            for overlapping in matrix.nets[
                matrix.element_start[row] : matrix.element_start[row + 1]
            ]:
                _ban(prices, tree, overlapping)


@inlined
def _ban(prices: Prices, tree: Tree, column: int) -> None:
    tree.counters[WIDTH] = _without(prices.columns, tree.column_place, tree.counters[WIDTH], column)


@inlined
def _without(items: Ints, place: Ints, count: int, item: int) -> int:
    """Swap the item behind the first `count`, if it is among them. Returns how many are left."""
    at = place[item]
    if at >= count:
        return count
    last = items[count - 1]
    items[at], place[last] = last, at
    items[count - 1], place[item] = item, count - 1
    return count - 1

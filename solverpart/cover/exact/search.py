"""Lagrangian branch and bound with reduced-cost fixing, after Beasley (1987, 1990).

It searches a matrix in cover or exact mode depth first, solves no LP, and can pause. A node takes
some columns and bans others. Every step of the proof is a branching on one column, a row with at
most one column left, or integer prices whose bound exceeds the cutoff less one. Fixing a column by
reduced cost is a branching whose other side those same prices refute.
"""

from typing import NamedTuple

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.bounds.lagrangian import Prices, ascend
from solverpart.cover.bounds.root import root_prices
from solverpart.cover.instance import CoverInstance
from solverpart.exact.deepening.records import Records, records
from solverpart.model.arrays import Flag, Hypergraph, Ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.kernel import inlined, kernel, stopped, subroutine
from solverpart.runtime.portfolio import Steps

PAUSED, FOUND, EXHAUSTED = range(3)
_PRUNED, _CHANGED = -1, -2


class Node:
    columns: int  # that are free
    rows: int  # that are open
    taken: int
    spent: int  # the cost of the taken columns
    branch: int  # the column that its child has taken


class Status:
    depth: int
    bound: int
    nodes: int  # like the work, those of the last call
    work: int


class Tree(NamedTuple):
    """The search path. Open rows and free columns are sparse sets, so a count restores them."""

    status: Status
    path: Records[Node]
    column_place: Ints
    row_place: Ints
    options: Ints  # how many free columns hold each open row
    taken: Ints
    forced: Ints
    exact: bool


def new_tree(instance: CoverInstance) -> Tree:
    size, width = instance.size, instance.width
    status, path = records(Status, 1)[0], records(Node, size + 1)
    path[0].columns, path[0].rows = width, size
    options, taken, forced = (np.zeros(n, dtype=np.int64) for n in (size, width, size + width))
    is_exact = instance.mode == "exact"
    return Tree(status, path, np.arange(width), np.arange(size), options, taken, forced, is_exact)


def solution_of(instance: CoverInstance, tree: Tree) -> Ints:
    return instance.choosing(tree.taken[: tree.path[tree.status.depth].taken])


def steps(instance: CoverInstance, budget: Budget, best: Incumbent) -> Steps:
    """The search as a subsolver. The cutoff may fall at any time."""
    prices, _ = root_prices(instance, best.cutoff, budget)
    tree = new_tree(instance)
    while not best.settled:
        cutoff = best.cutoff
        state = search(instance.matrix, prices, tree, cutoff, p.SEARCH_STEP, budget.flag)
        best.count("nodes", int(tree.status.nodes))
        if state == FOUND:
            best.offer(solution_of(instance, tree), "lagrangian")
        bound = cutoff if state == EXHAUSTED else int(tree.status.bound)
        best.prove(min(bound, cutoff), "lagrangian")
        yield int(tree.status.work) * p.SEARCH_SECONDS_PER_WORK


@kernel
def search(
    matrix: Hypergraph, prices: Prices, tree: Tree, cutoff: int, quota: int, flag: Flag
) -> int:
    """Go on depth first. On FOUND, the taken columns are a solution below the cutoff."""
    status = tree.status
    status.nodes = status.work = 0
    while status.work < quota and not stopped(flag):
        node = tree.path[status.depth]
        if node.spent < cutoff and not node.rows:
            return FOUND
        node.branch = _examine(matrix, prices, tree, node, cutoff, flag)
        if node.branch >= 0:
            status.depth += 1
            child = tree.path[status.depth]
            child.columns, child.rows = node.columns, node.rows
            child.taken, child.spent = node.taken, node.spent
            _take(matrix, prices, tree, child, node.branch)
        elif node.branch == _PRUNED:
            if not status.depth:
                return EXHAUSTED
            status.depth -= 1
            _ban(prices, tree, tree.path[status.depth], tree.path[status.depth].branch)
    return PAUSED


@subroutine
def _examine(
    matrix: Hypergraph, prices: Prices, tree: Tree, node: Node, cutoff: int, flag: Flag
) -> int:
    """Propagate and bound the node. Returns the column to branch on, _PRUNED or _CHANGED."""
    if node.spent >= cutoff:
        return _PRUNED
    entries = _count_options(matrix, prices, tree, node)
    outcome = _propagate_units(matrix, prices, tree, node)
    if outcome:
        return outcome
    status, iterations = tree.status, p.NODE_ITERATIONS
    if not status.depth:
        iterations = max(iterations, min(p.ROOT_ITERATIONS, p.ROOT_WORK // entries))
    status.nodes += 1
    status.work += iterations * (entries + 3 * node.rows)
    goal = (cutoff - 1 - node.spent) * prices.scale
    value = ascend(matrix, prices, node.columns, node.rows, goal, iterations, flag)
    if value > goal:
        return _PRUNED
    if not status.depth:
        status.bound = max(status.bound, node.spent - (-value // prices.scale))
    outcome = _fix_by_reduced_cost(matrix, prices, tree, node, goal - value)
    if outcome:
        return outcome
    _count_options(matrix, prices, tree, node)
    outcome = _propagate_units(matrix, prices, tree, node)
    return outcome or _branching_column(matrix, prices, tree, node)


@subroutine
def _count_options(matrix: Hypergraph, prices: Prices, tree: Tree, node: Node) -> int:
    """Count each row's free columns, and ban those with no open row. Returns the entries read."""
    size, entries = node.rows, 0
    for row in prices.rows[:size]:
        tree.options[row] = 0
    for place in range(node.columns - 1, -1, -1):
        column, useful = prices.columns[place], False
        for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
            tree.options[row] += 1
            useful |= tree.row_place[row] < size
            entries += 1
        if not useful:
            _ban(prices, tree, node, column)
    tree.status.work += entries + size
    return entries


@subroutine
def _propagate_units(matrix: Hypergraph, prices: Prices, tree: Tree, node: Node) -> int:
    count = 0
    for row in prices.rows[: node.rows]:
        if tree.options[row] == 0:
            return _PRUNED
        if tree.options[row] == 1:
            tree.forced[count] = row
            count += 1
    for row in tree.forced[:count]:
        if tree.row_place[row] < node.rows:
            column = _cheapest_option(matrix, prices, tree, node, row)
            if column < 0:
                return _PRUNED
            _take(matrix, prices, tree, node, column)
    return _CHANGED if count else 0


@subroutine
def _fix_by_reduced_cost(
    matrix: Hypergraph, prices: Prices, tree: Tree, node: Node, slack: int
) -> int:
    count = 0
    for place in range(node.columns - 1, -1, -1):
        column = prices.columns[place]
        if prices.reduced[column] > slack:
            _ban(prices, tree, node, column)
        elif prices.reduced[column] < -slack:
            tree.forced[count] = column
            count += 1
    for column in tree.forced[:count]:
        if tree.column_place[column] >= node.columns:
            return _PRUNED  # it overlaps another that is needed too
        _take(matrix, prices, tree, node, column)
    return _CHANGED if count else 0


@subroutine
def _branching_column(matrix: Hypergraph, prices: Prices, tree: Tree, node: Node) -> int:
    """The column of least reduced cost in a row with a high price and few free columns."""
    best, highest = -1, -1.0
    for row in prices.rows[: node.rows]:
        score = (abs(prices.price[row]) + 1.0) / tree.options[row] ** 2
        if score > highest:
            best, highest = row, score
    return _cheapest_option(matrix, prices, tree, node, best)


@subroutine
def _cheapest_option(matrix: Hypergraph, prices: Prices, tree: Tree, node: Node, row: int) -> int:
    best = -1
    for column in matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]:
        is_free = tree.column_place[column] < node.columns
        if is_free and (best < 0 or prices.reduced[column] < prices.reduced[best]):
            best = column
    return best


@subroutine
def _take(matrix: Hypergraph, prices: Prices, tree: Tree, node: Node, column: int) -> None:
    tree.taken[node.taken] = column
    node.taken += 1
    node.spent += matrix.net_weight[column]
    _ban(prices, tree, node, column)
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        node.rows = _without(prices.rows, tree.row_place, node.rows, row)
        prices.trial[row] = 0
        if tree.exact:
            for entry in range(matrix.element_start[row], matrix.element_start[row + 1]):
                _ban(prices, tree, node, matrix.nets[entry])


@inlined
def _ban(prices: Prices, tree: Tree, node: Node, column: int) -> None:
    node.columns = _without(prices.columns, tree.column_place, node.columns, column)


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

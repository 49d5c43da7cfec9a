"""Greedy set covering (Chvátal, 1979), and first fit for the modes that allow no overlap.

A column that goes into a package counts with its share of the cheapest one.
"""

import heapq

import numpy as np

from solverpart.cover.heuristics.packaging import packaged, shared_costs
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Floats, Ints, ints, members_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    cost = shared_costs(instance)
    if instance.mode == "cover":
        choices = [_cheapest_first(instance, cost, budget)]
    else:
        order = _most_useful_first(instance, cost)
        choices = [_first_fit(instance, order)]
        if instance.structure is not None:
            shortlist = order[np.isin(order, _each_structure_alone(instance))]
            choices.append(_first_fit(instance, shortlist))
    for columns in choices:
        best.offer(packaged(instance, instance.choosing(columns)), "greedy")


def _cheapest_first(instance: CoverInstance, cost: Floats, budget: Budget) -> Ints:
    """Take the column of least cost per new element, lazily; then drop the redundant ones."""
    held, left = np.zeros(instance.size, dtype=np.int64), instance.size
    sizes, chosen = instance.column_sizes, []
    heap = list(zip((cost / sizes).tolist(), (-sizes).tolist(), range(instance.width), strict=True))
    heapq.heapify(heap)
    while heap and left and not budget.expired:
        _, promised, column = heapq.heappop(heap)
        rows = members_of(instance.matrix, column)
        new = len(rows) - int(np.count_nonzero(held[rows]))
        if new == -promised:
            chosen.append(column)
            held[rows] += 1
            left -= new
        elif new:
            heapq.heappush(heap, (cost[column] / new, -new, column))
    needed = []
    for column in sorted(chosen, key=lambda column: -cost[column]):
        if held[rows := members_of(instance.matrix, column)].min() > 1:
            held[rows] -= 1
        else:
            needed.append(column)
    return ints(needed)


def _most_useful_first(instance: CoverInstance, cost: Floats) -> Ints:
    """Order the columns by weight, or by cost over their elements' greatest shares of a cost."""
    if instance.mode == "disjoint":
        return ints(np.lexsort((cost, -instance.column_sums(instance.weights))))
    members, column = instance.matrix.members, instance.column_of_entry
    dearest = np.zeros(instance.size)
    np.maximum.at(dearest, members, (cost / instance.column_sizes)[column])
    worth = np.bincount(column, dearest[members], instance.width)
    return ints(np.lexsort((-worth, cost / np.maximum(worth, 1e-9))))


def _first_fit(instance: CoverInstance, order: Ints) -> Ints:
    start, members = instance.matrix.net_start.tolist(), instance.matrix.members
    held, chosen = set[int](), []
    for column in order.tolist():
        if held.isdisjoint(rows := members[start[column] : start[column + 1]].tolist()):
            held.update(rows)
            chosen.append(column)
    return ints(chosen)


def _each_structure_alone(instance: CoverInstance) -> Ints:
    """The block-covering paper's list: each structure covers the untouched circuit by itself."""
    assert instance.structure is not None
    groups = (np.flatnonzero(instance.structure == one) for one in np.unique(instance.structure))
    return np.concatenate([ints([]), *(_first_fit(instance, group) for group in groups)])

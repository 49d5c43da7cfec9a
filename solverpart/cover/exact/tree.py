"""The reduced tree search (`papers/tree_search`) for covers.

It branches on whole blocks, so here every filled package is listed. The paper has only cover mode.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, combinations, product
from operator import or_
from typing import NamedTuple

import numpy as np

from solverpart.bounds.bit_graphs import members
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Ints, ints, members_of
from solverpart.model.errors import UnsupportedError
from solverpart.papers.tree_search.bit_circuit import bits_of
from solverpart.papers.tree_search.matrix_cover import MatrixCover
from solverpart.papers.tree_search.traversal import search
from solverpart.papers.tree_search.tree import Node
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

_MOST_PACKAGES = 200_000
_MOST_BITS = 2**32


class _Choice(NamedTuple):
    """A column, a filled package or a slack. It adds one to these `entries` of the solution."""

    elements: int
    cost: int
    entries: tuple[int, ...]


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    kind = _Cover if instance.mode == "cover" else _ExactCover
    search(kind(instance, budget), best, settings)


class _Cover(MatrixCover):
    def __init__(self, instance: CoverInstance, budget: Budget) -> None:
        self._instance, self._choices = instance, list(_choices(instance))
        elements = [choice.elements for choice in self._choices]
        costs = [choice.cost for choice in self._choices]
        super().__init__(instance.names, budget, elements, costs)

    def solution(self, blocks: Sequence[int]) -> Ints:
        solution, width = self._instance.choosing(ints([])), self._instance.width
        for block in blocks:
            solution[list(self._choices[self.cheapest_row(block)].entries)] += 1
        solution[:width] = solution[:width] > 0
        return solution


class _ExactCover(_Cover):
    """Set partitioning: a choice must lie inside the remainder, and none dominates another."""

    title = "exact cover"

    def __init__(self, instance: CoverInstance, budget: Budget) -> None:
        super().__init__(instance, budget)
        dearest_first = sorted(range(len(self.rows)), key=lambda row: -self.costs[row])
        self._cheapest = {self.rows[row]: row for row in dearest_first}
        self._holders: list[list[tuple[int, int]]] = [[] for _ in instance.names]
        shares = {b: (self.costs[row] << 20) // b.bit_count() for b, row in self._cheapest.items()}
        for block in sorted(shares, key=lambda block: (shares[block], -block.bit_count())):
            for element in members(block):
                self._holders[element].append((block, shares[block]))

    def cheapest_row(self, block: int) -> int:
        return self._cheapest[block]

    def candidates(self, node: Node) -> Iterable[int]:
        holders = self._holders[next(members(node.remainder))]
        return [block for block, _ in holders if not block & ~node.remainder]

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        return candidates

    def bound(self, remainder: int) -> int:
        """Charge each element its least share of a choice that still fits."""
        total = 0
        for element in members(remainder):
            fitting = (share for block, share in self._holders[element] if not block & ~remainder)
            if (share := next(fitting, None)) is None:
                return self._instance.ceiling + 1
            total += share
        return -(-total >> 20)


def _choices(instance: CoverInstance) -> Iterator[_Choice]:
    kinds, prices, counts = instance.packages
    stock = [np.flatnonzero(kinds == kind).tolist() for kind in range(counts.shape[1])]
    packages = sum(math.prod(map(math.comb, map(len, stock), row)) for row in counts.tolist())
    if packages > _MOST_PACKAGES or (packages + instance.width) * instance.size > _MOST_BITS:
        raise UnsupportedError("there are too many structures for tree-search; use --method auto")
    sets = [bits_of(members_of(instance.matrix, c).tolist()) for c in range(instance.width)]
    # In disjoint mode, only the slacks cost anything.
    is_disjoint = instance.mode == "disjoint"
    costs, prices = (np.zeros_like(one) if is_disjoint else one for one in (instance.cost, prices))
    for column, cost in enumerate(costs.tolist()):
        if not instance.packaged or kinds[column] < 0:
            yield _Choice(sets[column], cost, (column,))
    for filling, (row, cost) in enumerate(zip(counts.tolist(), prices.tolist(), strict=True)):
        for groups in product(*map(combinations, stock, row)):
            columns = tuple(chain(*groups))
            elements = reduce(or_, (sets[column] for column in columns))
            if instance.mode == "cover" or elements == sum(sets[column] for column in columns):
                yield _Choice(elements, cost, (*columns, instance.width + filling))
    for element, weight in enumerate(instance.weights.tolist() if is_disjoint else []):
        yield _Choice(1 << element, weight, ())

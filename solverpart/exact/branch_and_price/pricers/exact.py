"""Exact pricing: is any feasible block above the threshold? The search suits the limits."""

from collections.abc import Generator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.pricing import BlockSearch
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.pricers.frontier.search import Sweep, plan_sweep, suits_sweep
from solverpart.exact.branch_and_price.pricers.subsets import SubsetSearch, suits_subsets
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.model.contraction import representatives
from solverpart.runtime.portfolio import Steps

_SLICE_SECONDS = 0.02
HEAD_START = 0.1  # seconds for branch and bound, before a sweep is even planned
_CHEAP_SWEEP = 0.2  # seconds; below it, the nodes under a swept root are swept at once


class Finding(NamedTuple):
    """Feasible blocks, and a profit that none exceeds, if the search has proven one."""

    blocks: list[Ints]
    ceiling: int | None


Searching = Generator[float, None, Finding]


class ExactPricer:
    """Under a pin limit, branch and bound races the planning of a sweep, which then takes over."""

    def __init__(
        self,
        node: Node,
        random: np.random.Generator,
        flag: Flag,
        may_sweep: bool,
        root: "ExactPricer | None",
    ) -> None:
        self.sweep: Sweep | None = None
        self._node, self._flag, self._random, self._root = node, flag, random, root
        self._planning = (
            plan_sweep(node.instance, random) if may_sweep and suits_sweep(node.instance) else None
        )
        self._branching_seconds, self._planning_seconds = 0.0, HEAD_START

    def search(self, profits: Ints, threshold: int, known: int) -> Searching:
        """Find a block above the threshold, or prove a ceiling that is no higher.

        A sweep costs the same for any threshold, so it seeks all that beat the `known` profit.
        """
        if self._root and self._planning:
            yield from self._follow(self._root)
        branching, spent = self._branch_and_bound(profits, threshold), 0.0
        while not self.sweep or spent < 0.1 * self.sweep.seconds - _SLICE_SECONDS:
            if self._planning and self._planning_seconds <= self._branching_seconds:
                yield self._plan(self._planning)
                continue
            try:
                seconds = next(branching)
            except StopIteration as end:
                finding: Finding = end.value
                return finding
            spent, self._branching_seconds = spent + seconds, self._branching_seconds + seconds
            yield seconds
        blocks = yield from self.sweep.search(profits, known)
        return Finding(blocks, max([known, *(int(profits[block].sum()) for block in blocks)]))

    def _follow(self, root: "ExactPricer") -> Steps:
        """Plan from the root's order. A tree prices so often that the root's plan always pays."""
        self._root = self._planning = None
        while root._planning:
            yield root._plan(root._planning)
        if root.sweep:
            places = np.argsort(root.sweep.order)[representatives(self._node.kind)]
            self._planning = plan_sweep(self._node.instance, self._random, ints(np.argsort(places)))
        while root.sweep and root.sweep.seconds < _CHEAP_SWEEP and self._planning:
            yield self._plan(self._planning)

    def _plan(self, planning: Generator[float, None, Sweep | None]) -> float:
        spent = 0.0
        try:
            while spent < _SLICE_SECONDS:
                spent += next(planning)
        except StopIteration as end:
            self.sweep, self._planning = end.value, None
        self._planning_seconds += spent
        return spent

    def _branch_and_bound(self, profits: Ints, threshold: int) -> Searching:
        """After a find it goes on for as long again: the blocks get better, and it may finish."""
        search, nodes, left = self._search, 8, _SLICE_SECONDS
        search.begin(profits, threshold)
        found: list[Ints] = []
        while left > 0 and not search.finished:
            before = search.seconds
            found += search.advance(nodes, self._flag)
            spent = search.seconds - before + 1e-4
            nodes = max(1, min(2 * nodes, int(nodes * _SLICE_SECONDS / spent)))
            left += -spent if found else spent
            yield spent
        return Finding(found, search.threshold if search.finished else None)

    @cached_property
    def _search(self) -> SubsetSearch | BlockSearch:
        node = self._node
        if suits_subsets(node.instance) or node.demand.max() > 1:  # only this one knows copies
            return SubsetSearch(node.instance, node.most)
        return BlockSearch(node.instance)

"""Heuristic pricing: many different columns of negative reduced cost, soon.

A knapsack is priced by truncated runs of the exact search, and all else by local search. Under a
limit on few nets, both run.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, joined
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.pricers.multistart import (
    NO_CACHE,
    Multistart,
    PricingCache,
    new_cache,
)
from solverpart.exact.branch_and_price.pricers.subsets import SubsetSearch, suits_subsets
from solverpart.model.arrays import Flag, Floats, Ints

_FILLER = 1e-10  # a profit for each element in demand, so that local search fills its blocks up


class HeuristicPricer:
    def __init__(
        self,
        node: Node,
        random: np.random.Generator,
        flag: Flag,
        allows: Callable[[str], bool],
        cache: PricingCache | None = None,
    ) -> None:
        self.node, self._random, self._flag, self._allows = node, random, flag, allows
        instance, is_sampled = node.instance, suits_subsets(node.instance)
        self._has_few_nets = is_sampled and instance.net_count > 0
        self.is_knapsack = (
            is_sampled and "max-weight" in instance.features and not instance.net_count
        )
        self._cache = NO_CACHE if self.is_knapsack else cache or new_cache(instance, random, allows)

    def below(self, node: Node) -> "HeuristicPricer":
        """The pricer for a node under this root."""
        return HeuristicPricer(node, self._random, self._flag, self._allows, self._cache)

    def find(
        self, profits: Floats, demand: Ints, starts: Blocks, seconds: float
    ) -> tuple[Blocks, float]:
        """Find blocks with a profit above 1, for about that long. Also returns the time spent."""
        if self.is_knapsack:
            return self._sample(profits, demand, 2 * seconds, p.KNAPSACK_USES)
        sampled, sampling = NO_BLOCKS, 0.0
        if self._has_few_nets and self._allows("branch-and-price/sampling-pricer"):
            sampled, sampling = self._sample(profits, demand, seconds, p.NET_LIMIT_USES)
            starts, seconds = joined(starts, sampled), seconds / 2
        found, searching = self._multistart.find(profits + _FILLER * (demand > 0), starts, seconds)
        return joined(sampled, found), sampling + searching

    def _sample(
        self, profits: Floats, demand: Ints, seconds: float, uses: int
    ) -> tuple[Blocks, float]:
        search = self._sampler
        search.most, search.seconds = np.minimum(self.node.most, demand), 0.0
        return search.sample(profits, uses, seconds, self._flag), search.seconds

    @cached_property
    def _sampler(self) -> SubsetSearch:
        return SubsetSearch(self.node.instance, self.node.most)

    @cached_property
    def _multistart(self) -> Multistart:
        cache = self._cache
        if self.node.decisions:
            cache = cache._replace(sets=cache.sets.relabelled(self.node.type_of))
        return Multistart(self.node.instance, cache, self._random, self._flag)

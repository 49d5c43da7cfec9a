"""Heuristic pricing: many different blocks that the LP can use, soon."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, joined
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.pricers.multistart import Styles, Walks, new_styles
from solverpart.exact.branch_and_price.pricers.small_sets import Pieces, grow_pieces
from solverpart.exact.branch_and_price.pricers.subsets import SubsetSearch, suits_subsets
from solverpart.model.arrays import Flag, Floats, Ints

_FILLER = 1e-10  # a profit for each wanted element, so that walks fill their blocks up


class Lore(NamedTuple):
    """What the walks at all nodes under one root share."""

    pieces: Pieces
    styles: Styles


def lore_of(root: Node, random: np.random.Generator) -> Lore:
    pieces = grow_pieces(root.instance, random)
    return Lore(pieces, new_styles(pieces))


class QuickPricer:
    """Walks, with short runs of the exact search under a net limit; those alone for a knapsack."""

    def __init__(self, node: Node, lore: Lore, random: np.random.Generator, flag: Flag) -> None:
        self.node, self._lore, self._random, self._flag = node, lore, random, flag
        instance = node.instance
        self._has_few_nets = suits_subsets(instance) and instance.net_count > 0
        self.is_knapsack = (
            suits_subsets(instance) and "max-weight" in instance.features and not instance.net_count
        )

    def find(
        self, profits: Floats, demand: Ints, starts: Blocks, seconds: float
    ) -> tuple[Blocks, float]:
        """Blocks with a profit above 1, and the seconds spent: about as many as given."""
        if self.is_knapsack:
            return self._sample(profits, demand, 2 * seconds, uses=2)
        sampled, sampling = NO_BLOCKS, 0.0
        if self._has_few_nets:
            sampled, sampling = self._sample(profits, demand, seconds, uses=4)
            starts, seconds = joined(starts, sampled), seconds / 2
        walked, walking = self._walks.find(profits + _FILLER * (demand > 0), starts, seconds)
        return joined(sampled, walked), sampling + walking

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
    def _walks(self) -> Walks:
        pieces, styles = self._lore
        pieces = pieces.relabelled(self.node.kind) if self.node.decisions else pieces
        return Walks(self.node.instance, styles, pieces, self._random, self._flag)

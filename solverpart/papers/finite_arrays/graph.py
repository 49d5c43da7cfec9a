"""The graph that the method cuts: its arrays, the ratio Δ of a set, and a count of steps."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import members_of, nets_of
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget, require_time

Vertices = frozenset[int]

# A larger net, such as a clock, would make one array of all its elements.
_LARGEST_NET = 100


class TooManyTies(Exception):
    """Following every tie has used up its allowance of steps."""


class Piece(NamedTuple):
    vertices: Vertices
    size: int
    internal: int
    external: int

    @property
    def ratio(self) -> tuple[float, Fraction]:
        """Δ, to be compared. The float settles most comparisons, and the fraction the rest."""
        if not self.external:
            return math.inf, Fraction(0)
        return self.internal / self.external, Fraction(self.internal, self.external)


class Graph:
    """The original graph, in which Δ is always counted. A vertex's size is its weight."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        graph = instance.graph
        self.budget, self.steps, self.allowance = budget, 0, math.inf
        self.scored_array = cache(self.piece)  # most arrays outlast a round
        self.sizes: list[int] = instance.tables(1).weights[:, 0].tolist()
        self.net_weight: list[int] = graph.net_weight.tolist()
        self.net_size: list[int] = np.diff(graph.net_start).tolist()
        joins = (np.diff(graph.net_start) > 1) & (graph.net_weight > 0)
        self.members: list[list[int]] = [members_of(graph, e).tolist() for e in range(len(joins))]
        self.nets = [(own := nets_of(graph, v))[joins[own]].tolist() for v in range(instance.size)]

    @cached_property
    def arrays(self) -> list[Vertices]:
        """Each vertex with its neighbours."""
        near = [members if len(members) <= _LARGEST_NET else [] for members in self.members]
        return [
            frozenset([vertex]).union(*(near[net] for net in nets))
            for vertex, nets in enumerate(self.nets)
        ]

    def spend(self, steps: int) -> None:
        require_time(self.budget)
        self.steps += steps
        if self.steps > self.allowance:
            raise TooManyTies

    def held(self, vertices: Vertices) -> dict[int, int]:
        """How many of these vertices each of their nets has."""
        self.spend(len(vertices))
        return Counter(chain.from_iterable(map(self.nets.__getitem__, vertices)))

    def size_of(self, vertices: Vertices) -> int:
        return sum(map(self.sizes.__getitem__, vertices))

    def piece(self, vertices: Vertices) -> Piece:
        internal = external = 0
        for net, count in self.held(vertices).items():
            if count == self.net_size[net]:
                internal += self.net_weight[net]
            else:
                external += self.net_weight[net]
        return Piece(vertices, self.size_of(vertices), internal, external)

"""Bisections that are hard for branch and bound, yet whose optimum an eigenvalue proves.

Circuits of small path width need only a hundred nodes or so, and never reach decomposition
branching. Here two random regular graphs are joined by a perfect matching, which cuts n/2 edges.
No bisection cuts fewer than n·λ/4, where λ is the second least eigenvalue of the Laplacian.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from tests.oracle import Case

_DEGREE = 6  # within a half; with less, λ is seldom large enough


@dataclass
class Planted(Case):
    halves: list

    @property
    def optimum(self):
        return self.value(self.halves)

    def exchanged(self, count):
        """The halves, with so many elements of each in the other."""
        moved = {v for half in self.halves for v in sorted(half)[:count]}
        return [half ^ moved for half in self.halves]


def planted_bisection(rng, sizes):
    half = rng.randint(*sizes) // 2
    while True:
        graph = nx.disjoint_union_all(nx.random_regular_graph(_DEGREE, half, rng) for _ in "ab")
        graph.add_edges_from((v, half + v) for v in range(half))
        second = np.linalg.eigvalsh(nx.laplacian_matrix(graph).toarray())[1]
        if half * second / 2 > half - 0.5:
            break
    names = rng.sample(range(2 * half), 2 * half)
    nets = [
        ({names[u], names[v]}, 1, False) for u, v in rng.sample(list(graph.edges), graph.size())
    ]
    limits = {"max_weight": {"weight": [half, half]}}
    halves = [set(names[:half]), set(names[half:])]
    return Planted([{"weight": 1}] * len(names), nets, 2, "cut", limits, halves)

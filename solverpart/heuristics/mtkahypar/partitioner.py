"""An instance in the terms of Mt-KaHyPar: one 32-bit weight, caps on it, and fixed elements."""

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.mtkahypar.child import Child
from solverpart.model.arrays import Floats, Ints, ints, only_nets
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_GREATEST_TOTAL = 1 << 29
_SECONDS_PER_CONNECTION = 1e-5


class Partitioner:
    """Its partitions know no other limit and may be overweight. `close` ends its process."""

    def __init__(self, instance: Instance, budget: Budget, threads: int) -> None:
        self._instance, self._budget, self._threads = instance, budget, threads
        self._graph = instance.graph
        rounds = np.log2(instance.k or 16) + 1
        self.seconds = 0.05 + float(len(self._graph.members) * rounds) * _SECONDS_PER_CONNECTION
        self._scales = _resource_scales(instance.tables(1).weights)
        self._weights = ints(np.rint(instance.tables(1).weights @ self._scales))
        if not self._weights.any():
            self._weights += 1
        self._child: Child | None = None

    @property
    def failed(self) -> bool:
        return self._child is not None and not self._child.alive

    def partition(self, block_count: int, generator: np.random.Generator) -> Work[Ints | None]:
        """Run the quality preset once. None if the library cannot give a partition."""
        if (
            not 1 < block_count < self._instance.size
            or len(self._graph.members) == self._instance.net_count
        ):
            return None
        self._child = self._child or Child(self._hypergraph(), self._threads)
        by_nets = "km1" if "max-nets" in self._instance.features else "pins"
        objective = by_nets if self._instance.k is None else self._instance.objective
        metric = {"cut": "CUT", "km1": "KM1"}.get(objective, "SOED")
        seed = int(generator.integers(1 << 30))
        answer = self._child.ask((metric, self._caps(block_count), seed), self._budget)
        yield self.seconds
        return None if answer is None else ints(answer)

    def close(self) -> None:
        if self._child:
            self._child.close()

    def _hypergraph(self) -> object:
        graph = only_nets(self._graph, np.diff(self._graph.net_start) > 1)
        fixed = self._instance.fixed
        total = float(graph.net_weight.astype(float) @ np.diff(graph.net_start))
        net_weights = ints(np.ceil(graph.net_weight / max(1, total / _GREATEST_TOTAL)))
        lists = (graph.net_start, graph.members, self._weights, net_weights, fixed)
        *hypergraph, fixed_blocks = (values.tolist() for values in lists)
        return *hypergraph, fixed_blocks if (fixed >= 0).any() else None

    def _caps(self, block_count: int) -> list[int]:
        tables, total = self._instance.tables(block_count), int(self._weights.sum())
        spare = tables.weights.sum(axis=0) - tables.min_weight.sum(axis=0)
        caps = np.minimum(tables.max_weight, tables.min_weight + spare) @ self._scales
        if self._instance.k is None:
            even = 1 + p.MTKAHYPAR_PACK_IMBALANCE * total / block_count
            caps = np.minimum(caps, even) if caps.any() else caps + even
        caps = np.floor(caps).clip(1, min(total, 3 * _GREATEST_TOTAL // 2))
        if not total <= caps.sum() < 3 * _GREATEST_TOTAL:  # the library refuses, or overflows
            caps = np.ceil(caps * np.clip(caps.sum(), total, 3 * _GREATEST_TOTAL) / caps.sum())
        return [int(cap) for cap in caps]


def _resource_scales(weights: Ints) -> Floats:
    """What a unit of each resource weighs: all count equally, and the sum fits."""
    totals = weights.sum(axis=0)
    each = min(int(totals.max()), _GREATEST_TOTAL // len(totals))
    return np.asarray(each / np.maximum(totals, 1), dtype=np.float64)

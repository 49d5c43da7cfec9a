"""Calls Mt-KaHyPar, with an instance in its terms: one 32-bit weight, caps, and fixed elements.

The library holds the GIL and ignores deadlines, so each call has a process of its own.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.model.arrays import Floats, Ints, ints, only_nets
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_GREATEST_TOTAL = 1 << 29
_SECONDS_PER_CALL, _SECONDS_PER_CONNECTION = 0.1, 1e-5
_POLL_SECONDS = 0.02


class Partitioner:
    """Its partitions know no other limit and may be overweight. A call takes about `seconds`."""

    def __init__(self, instance: Instance, budget: Budget, threads: int) -> None:
        self._instance, self._budget, self._threads = instance, budget, threads
        connections = len(instance.graph.members) * (np.log2(instance.k or 16) + 1)
        self.seconds = _SECONDS_PER_CALL + float(connections) * _SECONDS_PER_CONNECTION
        self.failed = False

    def partition(self, block_count: int, generator: np.random.Generator) -> Work[Ints | None]:
        """Run the quality preset once. None if the library cannot give a partition."""
        instance = self._instance
        graph = only_nets(instance.graph, np.diff(instance.graph.net_start) > 1)
        if self.failed or not 1 < block_count < instance.size or not len(graph.members):
            return None
        resources = instance.tables(1).weights
        scales = _resource_scales(resources)
        weights = ints(np.rint(resources @ scales))
        if not weights.any():
            weights += 1
        total = float(graph.net_weight.astype(float) @ np.diff(graph.net_start))
        net_weights = ints(np.ceil(graph.net_weight / max(1, total / _GREATEST_TOTAL)))
        arrays = (graph.net_start, graph.members, weights, net_weights, instance.fixed)
        by_nets = "km1" if "max-nets" in instance.features else "pins"
        objective = by_nets if instance.k is None else instance.objective
        request = (
            [array.tolist() for array in arrays],
            {"cut": "CUT", "km1": "KM1"}.get(objective, "SOED"),
            _caps(instance, block_count, scales, int(weights.sum())),
            int(generator.integers(1 << 30)),
            self._threads,
        )
        answer = _ask_worker(request, self._budget)
        self.failed = answer is None
        yield self.seconds
        return answer


def _ask_worker(request: object, budget: Budget) -> Ints | None:
    """None if the process cannot start or dies. It is killed when the budget ends."""
    with suppress(OSError), tempfile.TemporaryFile() as message:  # a pipe could block
        pickle.dump(request, message)
        message.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("worker.py")],
            stdin=message,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to handle
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        ) as child:
            try:
                while not budget.expired:
                    with suppress(subprocess.TimeoutExpired):
                        answer = child.communicate(timeout=_POLL_SECONDS)[0]
                        return None if child.returncode else ints(pickle.loads(answer))
            finally:
                child.kill()
    return None


def _caps(instance: Instance, block_count: int, scales: Floats, total: int) -> list[int]:
    tables = instance.tables(block_count)
    spare = tables.weights.sum(axis=0) - tables.min_weight.sum(axis=0)
    caps = np.minimum(tables.max_weight, tables.min_weight + spare) @ scales
    if instance.k is None:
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

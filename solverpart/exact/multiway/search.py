"""Depth-first branch and bound that can pause, and hand branches to another thread."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solverpart.exact.deepening.schedule import NAME
from solverpart.exact.multiway.bounding import Bounds, empty_bounds
from solverpart.exact.multiway.branching import (
    END,
    FRAME_FIELDS,
    NEXT,
)
from solverpart.exact.multiway.explorer import explore
from solverpart.exact.multiway.model import model_of
from solverpart.exact.multiway.propagation import (
    Summary,
    empty_summary,
    facts_in,
)
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent

_SECONDS_PER_PIN = 4e-8  # for one block at one node
_SLICE_SECONDS = 0.03


class Multiway:
    def __init__(self, instance: Instance, best: Incumbent) -> None:
        self.best, self.model = best, model_of(instance)
        self.spaces: dict[int, tuple[Summary, Bounds]] = defaultdict(
            lambda: (empty_summary(self.model), empty_bounds(self.model))
        )
        cells = len(instance.graph.members) + instance.size + 20
        self.node_seconds = _SECONDS_PER_PIN * len(self.model.kind) * cells

    def begin(self, cutoff: int) -> "_Branches":
        k, fixed = len(self.model.kind), self.model.tables.fixed
        cells = np.zeros(k * (len(fixed) + 2 * len(self.model.graph.net_weight)), dtype=np.int64)
        facts = facts_in(cells, k, len(fixed))
        facts.barred[:] = (fixed >= 0) & (fixed != np.arange(k)[:, None])
        if k == 1:  # no element is ever barred, which is what marks its nets
            facts.touched[:] = 1
        frames = np.zeros((1, FRAME_FIELDS), dtype=np.int64)
        frames[0, END] = 1
        return _Branches(self, cells, frames)


@dataclass
class _Branches:
    """`frames[d]` is the question at depth d, with the answers not yet begun. The root is the one
    child of frame 0, so that no fact has depth 0."""

    search: Multiway
    cells: Ints
    frames: Ints
    finished: bool = False
    left: float = 1.0
    is_predictable: bool = False  # its branches differ too much in size to tell what is left

    def advance(self, cutoff: int, worker: int, budget: Budget) -> float:
        search, model = self.search, self.search.model
        summary, bounds = search.spaces[worker]
        allowance = int(_SLICE_SECONDS / search.node_seconds) + 1
        frames = np.pad(self.frames, ((0, allowance + 1), (0, 0)))
        facts = facts_in(self.cells, len(model.kind), len(model.weight))
        depth = len(self.frames) - 1
        depth, nodes, found = explore(
            model, facts, summary, bounds, frames, depth, cutoff, allowance, budget.flag
        )
        self.frames, self.finished = frames[: depth + 1], depth < 0
        if found:
            search.best.offer(summary.home, NAME)
        search.best.count("nodes", nodes)
        return (nodes + 1) * search.node_seconds

    def give_away(self) -> Self | None:
        """The second answer to the shallowest question whose first is being searched."""
        waiting = np.flatnonzero((self.frames[:, NEXT] == 1) & (self.frames[:, END] == 2))
        if not len(waiting):
            return None
        frames = self.frames[: waiting[0] + 1].copy()
        self.frames[waiting[0], END] = 1
        frames[:-1, END] = 0
        return replace(self, cells=self.cells.copy(), frames=frames)

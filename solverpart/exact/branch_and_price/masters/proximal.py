"""The master for long columns: the proximal point method on the dual.

Each round maximises the dual objective less a multiple of the squared distance to an anchor, which
trails the duals. The duals move smoothly and stay level, where the vertices of so degenerate an LP
would jump about; and memory is linear in the columns.
"""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.masters.master import Master, Snapshot
from solverpart.exact.branch_and_price.masters.projections import project
from solverpart.model.arrays import Floats, Ints, ints

_SWEEPS = 30
_ANCHOR_PACE = 0.3
_COLUMNS_PER_ROW, _MOST_ENTRIES = 6, 1_000_000


class ProximalMaster(Master):
    """For demands of 0 and 1."""

    def __init__(self, demand: Ints, start: Snapshot, random: np.random.Generator) -> None:
        super().__init__(demand, start.duals)
        self._anchor = self._average = self.centre
        self._rounds = 0
        self._random = ints(random.integers(1 << 62, size=1))
        self.add(start.blocks, start.usage)

    @property
    def tolerance(self) -> float:
        return 2e-3 * self.estimate

    def solve(self) -> Floats:
        rows = len(self.kinds)
        stride = max(float(self._anchor.sum()), 1.0) / rows
        duals = self._anchor + stride * (1.0 - self.columns.coverage(self.usage, rows))
        active = np.zeros(len(self.usage) + 1, dtype=np.int64)
        work = project(self.columns, self.usage, duals, stride, _SWEEPS, active, self._random)
        shortfall = (duals - self._anchor) / stride
        duals = np.maximum(duals, 0.0)
        self.value = float(self.usage.sum() + np.maximum(shortfall, 0.0) @ (duals + stride))
        self.seconds += 1e-4 + 1.5e-9 * work
        return duals

    def priced(self, duals: Floats, found: Blocks) -> None:
        self.add(found)
        self._rounds += 1
        self._anchor = self._anchor + _ANCHOR_PACE * (duals - self._anchor)
        self._average = self._average + (duals - self._average) * max(0.1, 1 / self._rounds)
        profits = self.columns.sums(duals)
        for candidate, top in (
            (duals, profits.max(initial=0)),
            (self._average, self._top(self._average)),
        ):
            if candidate.sum() > self.estimate * top > 0:
                self.centre = candidate / top
        entries = len(self.columns.members)
        room = min(
            _COLUMNS_PER_ROW * len(duals) + 200, _MOST_ENTRIES * len(profits) // max(entries, 1)
        )
        if len(profits) > room:
            self._keep(np.argsort(-profits - self.usage, kind="stable")[: room * 2 // 3])

    def _top(self, duals: Floats) -> float:
        return float(self.columns.sums(duals).max(initial=0))

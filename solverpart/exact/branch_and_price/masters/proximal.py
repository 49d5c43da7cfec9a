"""The master for long columns: the proximal point method (Rockafellar, 1976) on the dual.

Each round maximises the dual objective less a multiple of the squared distance to an anchor, which
trails the duals. That is a projection, made roughly by Hildreth's method (1957). The duals move
smoothly and stay level, where the vertices of so degenerate an LP would jump about; and memory is
linear in the columns.
"""

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import Blocks, span
from solverpart.exact.branch_and_price.masters.master import Costs, Master, WarmStart
from solverpart.model.arrays import Floats, Ints, ints
from solverpart.runtime.kernel import inlined, kernel, random_below


class ProximalMaster(Master):
    """For items with demands of 0 and 1."""

    stalls_to_converge = p.PROXIMAL_STALLS

    def __init__(
        self, demand: Ints, start: WarmStart, costs_of: Costs, random: np.random.Generator
    ) -> None:
        super().__init__(demand, start.duals, costs_of)
        self._anchor = self._average = self.centre
        self._rounds = 0
        self._random = ints(random.integers(1 << 62, size=1))
        self.add(start.blocks, start.usage)

    @property
    def tolerance(self) -> float:
        return p.PROXIMAL_GAP * self.estimate

    def solve(self) -> Floats:
        rows = len(self.row_types)
        step = max(float(self._anchor.sum()), 1.0) / rows
        duals = self._anchor + step * (self._demand - self.columns.coverage(self.usage, rows))
        active = np.zeros(len(self.usage) + 1, dtype=np.int64)
        work = _project(self.columns, self.costs, self.usage, duals, step, active, self._random)
        shortfall = (duals - self._anchor) / step
        duals = np.maximum(duals, 0.0)
        self.value = float(
            (self.usage * self.costs).sum() + np.maximum(shortfall, 0.0) @ (duals + step)
        )
        self.seconds += 1e-4 + 1.5e-9 * work
        return duals

    def update(self, duals: Floats, found: Blocks) -> None:
        self.add(found)
        self._rounds += 1
        self._anchor = self._anchor + p.ANCHOR_STEP * (duals - self._anchor)
        self._average = self._average + (duals - self._average) * max(0.1, 1 / self._rounds)
        profits, averaged = (self.columns.sums(one) / self.costs for one in (duals, self._average))
        for candidate, sums in (duals, profits), (self._average, averaged):
            if (candidate * self._demand).sum() > self.estimate * (top := sums.max(initial=0)) > 0:
                self.centre = candidate / top
        most = p.MOST_PROXIMAL_ENTRIES * len(profits) // max(len(self.columns.members), 1)
        most = min(most, p.PROXIMAL_COLUMNS_PER_ROW * len(duals) + p.SPARE_COLUMNS)
        if len(profits) > most:
            self._keep(np.argsort(-profits - self.usage, kind="stable")[: most * 2 // 3])


@kernel
def _project(
    columns: Blocks,
    costs: Floats,
    usage: Floats,
    duals: Floats,
    step: float,
    active: Ints,
    random: Ints,
) -> int:
    """Move the duals towards the nearest point where no column exceeds its cost. Returns the work.

    It keeps duals + step * coverage(usage) constant; a negative dual stands for 0. Most passes
    visit only the columns in use, in random order.
    """
    work = count = 0
    for number in range(p.PROXIMAL_PASSES):
        if number % p.PASSES_PER_SCAN == 0:
            count = 0
            for column in range(len(usage)):
                work += _project_on(columns, costs, column, usage, duals, step)
                if usage[column] > 0:
                    place = random_below(random, count + 1)
                    active[count] = active[place]
                    active[place] = column
                    count += 1
        else:
            for place in range(count):
                work += _project_on(columns, costs, active[place], usage, duals, step)
    return work


@inlined
def _project_on(
    columns: Blocks, costs: Floats, column: int, usage: Floats, duals: Floats, step: float
) -> int:
    rows, profit = columns.members[span(columns, column)], 0.0
    for row in rows:
        profit += max(duals[row], 0.0)
    change = max((profit - costs[column]) / (step * max(len(rows), 1)), -usage[column])
    if change != 0.0:
        usage[column] += change
        for row in rows:
            duals[row] -= step * change
    return len(rows) + 4

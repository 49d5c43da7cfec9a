"""What the two masters share: the columns, and the state of the LP over them."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, joined
from solverpart.model.arrays import Floats, Ints


class Snapshot(NamedTuple):
    """Enough to start a master on a similar problem. `duals` has an entry for every kind."""

    blocks: Blocks
    usage: Floats
    duals: Floats


class Master(ABC):
    """Least total usage of blocks that covers the demand, with a row for each kind in demand.

    `columns` are the `blocks` cut down to the demand and written in rows. `value` is the cost of
    the usage. `centre` holds the best duals so far, scaled so that no known column exceeds 1.
    All of it is approximate and proves nothing.
    """

    def __init__(self, demand: Ints, duals: Floats) -> None:
        self.kinds = np.flatnonzero(demand)
        self.blocks = self.columns = NO_BLOCKS
        self.usage: Floats = np.zeros(0)
        self.centre: Floats = duals[self.kinds]
        self.value = float("inf")
        self.seconds = 0.0
        self._most, self._row = demand, np.cumsum(demand > 0) - 1
        self._demand = demand[self.kinds].astype(np.float64)
        self._hashes: Ints = np.zeros(0, dtype=np.int64)

    @property
    def estimate(self) -> float:
        """The LP's bound, if the pricer has missed nothing."""
        return float(self.centre @ self._demand)

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """The gap between `value` and `estimate` that the method can close in fair time."""

    @abstractmethod
    def solve(self) -> Floats | None:
        """Work on the LP for a moment. Returns duals to price, by row, or None if it needs more."""

    @abstractmethod
    def priced(self, duals: Floats, found: Blocks) -> None:
        """Take what the pricer found at the duals that `solve` gave."""

    def by_kind(self, duals: Floats) -> Floats:
        spread = np.zeros(len(self._most))
        spread[self.kinds] = duals
        return spread

    def snapshot(self) -> Snapshot:
        return Snapshot(self.blocks, self.usage.copy(), self.by_kind(self.centre))

    def add(self, blocks: Blocks, usage: Floats | None = None) -> int:
        """Returns the number of columns that are new."""
        if not blocks.total:
            return 0
        clipped = blocks.clipped(self._most)
        hashes = np.concatenate([[0], self._hashes, clipped.hashes()])
        known = 1 + len(self._hashes)
        order = np.argsort(hashes, kind="stable")
        leads = np.append(True, hashes[order[1:]] != hashes[order[:-1]])
        new = np.sort(order[leads & (order >= known)]) - known
        if len(new) < blocks.total:
            blocks, clipped = blocks.take(new), clipped.take(new)
        columns = Blocks(clipped.start, self._row[clipped.members])
        self.blocks, self.columns = joined(self.blocks, blocks), joined(self.columns, columns)
        self._hashes = np.append(self._hashes, hashes[known + new])
        self.usage = np.append(self.usage, np.zeros(len(new)) if usage is None else usage[new])
        self.centre = self.centre / columns.sums(self.centre).max(initial=1.0)
        self.seconds += 2e-4 + 2e-8 * len(blocks.members) + 3e-9 * len(self.blocks.members)
        return len(new)

    def _keep(self, numbers: Ints) -> None:
        self.blocks, self.columns = self.blocks.take(numbers), self.columns.take(numbers)
        self.usage, self._hashes = self.usage[numbers], self._hashes[numbers]

"""The cheapest mix of devices that is not yet ruled out: the lower bound of a catalogue.

A mix n has the number of devices of each type. All that is known of the circuit comes as covering
rows, sum(holds * n) >= total, and as single mixes that are ruled out. That small integer program is
solved by best-first branch and bound, in Python's integers, and takes new rows at any time.
"""

import heapq
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Floats, Ints, ints
from solverpart.model.instance import Instance

SECONDS_PER_STEP = 5e-5


class Row(NamedTuple):
    """The blocks of a solution share a `total`, and one of each type `holds` at most so much."""

    holds: list[int]
    total: int


class _Box(NamedTuple):
    """The mixes from `least` to `most`. Of boxes with equal bounds, the deepest comes first."""

    bound: int
    height: int
    least: list[int]
    most: list[int]


def useful_supply(instance: Instance) -> Ints:
    """The most of each type that is needed: none, if an ample one is as large and as cheap."""
    cost, most = instance.types.cost, np.minimum(instance.types.supply, instance.size)
    for kind in reversed(range(len(most))):
        replaces = instance.fits_within[kind] & (cost <= cost[kind]) & (most == instance.size)
        if np.delete(replaces, kind).any():
            most[kind] = 0
    return most


class Mixes:
    """A device of a mix may stay empty. So every mix has all the devices that cost nothing."""

    def __init__(self, instance: Instance, rows: list[Row]) -> None:
        cost, most = instance.types.cost, useful_supply(instance)
        self._cost: list[int] = cost.tolist()
        self._dearest_first: list[int] = np.argsort(-cost, kind="stable").tolist()
        self._open = [_Box(0, 0, (most * (cost == 0)).tolist(), most.tolist())]
        self._rows: list[tuple[Row, list[int]]] = []
        self._beyond = instance.ceiling + 1
        for row in rows:
            self.require(row)

    @property
    def bound(self) -> int:
        """No solution costs less. It is above the ceiling if no mix is left."""
        return min(self._open[0].bound, self._beyond) if self._open else self._beyond

    def require(self, row: Row) -> None:
        kinds = [kind for kind, held in enumerate(row.holds) if held]
        kinds.sort(key=lambda kind: Fraction(self._cost[kind], row.holds[kind]))
        self._rows.append((row, kinds))

    def rule_out(self, mix: Ints) -> None:
        self._open = [box for box in self._open if not box.least == box.most == mix.tolist()]
        heapq.heapify(self._open)

    def cheapest(self, steps: int) -> Ints | None:
        """The cheapest mix that is left, if so many more steps find one. It costs `bound`."""
        for _ in range(steps):
            if self.bound == self._beyond:
                break
            before, height, least, most = heapq.heappop(self._open)
            if (bound := self._least_cost(least, most)) is None:
                continue
            kind = next((one for one in self._dearest_first if least[one] < most[one]), None)
            if kind is None or bound > before:
                heapq.heappush(self._open, _Box(max(bound, before), height, least, most))
                if kind is None and bound <= before:
                    return ints(least)
                continue
            fewer, more = most.copy(), least.copy()
            fewer[kind] = (least[kind] + most[kind]) // 2
            more[kind] = fewer[kind] + 1
            heapq.heappush(self._open, _Box(before, height - 1, least, fewer))
            heapq.heappush(self._open, _Box(before, height - 1, more, most))
        return None

    def _least_cost(self, least: list[int], most: list[int]) -> int | None:
        """The best of each row's fractional knapsack, rounded up to what the open costs sum to."""
        cost, extra = self._cost, 0
        for (holds, total), kinds in self._rows:
            needed, spent = total - sum(holds[kind] * least[kind] for kind in kinds), 0
            for kind in kinds:
                taken = min(max(needed, 0), holds[kind] * (most[kind] - least[kind]))
                needed, spent = needed - taken, spent - (-taken * cost[kind] // holds[kind])
            if needed > 0:
                return None
            extra = max(extra, spent)
        unit = math.gcd(*(one for kind, one in enumerate(cost) if least[kind] < most[kind])) or 1
        return sum(map(int.__mul__, cost, least)) - (-extra // unit) * unit


def mixes_near(
    around: Ints | Floats, cost: Ints, most: Ints, limit: int, random: np.random.Generator
) -> Ints:
    """Random mixes that cost at most `limit`, with no room for a further device. For heuristics."""
    shape, paid = (300, len(cost)), np.flatnonzero(cost)
    spread = random.exponential(size=(shape[0], 1)) * (0.7 + 0.3 * np.sqrt(around))
    mixes = np.clip(ints(np.round(random.normal(around, spread))), 0, most)
    mixes[random.random(shape) < 0.1] = 0
    mixes[:, cost == 0] = most[cost == 0]
    each = np.arange(len(mixes))
    orders = random.permuted(np.tile(paid, (len(mixes), 1)), axis=1).T
    for kinds in [*orders, *orders]:
        filled = mixes[each, kinds] + (limit - mixes @ cost) // cost[kinds]
        mixes[each, kinds] = np.clip(filled, 0, most[kinds])
    return np.unique(mixes[mixes.any(axis=1)], axis=0)

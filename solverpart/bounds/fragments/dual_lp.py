"""The prices of elements and shapes, while the fragments come in."""

import numpy as np

from solverpart.bounds.fragments.row_pool import Ascent, Shelf, climb, make_exact, thin_out
from solverpart.bounds.fragments.shapes import Room, shape_count, sums_of_shapes
from solverpart.model.arrays import Ints, ints
from solverpart.runtime.portfolio import Steps

_BLOCK = 1 << 24  # what a whole block is meant to be worth, and so each price's first ceiling
_MOST_ROWS, _ROWS_PER_ELEMENT, _ENTRIES_PER_ROW = 1_000_000, 500, 12
_STEP = 0.1 * _BLOCK
_COOLING_ROUNDS, _COOLING = 12, 0.7
_MARGIN, _LEAST_MARGIN = 0.2, 0.005
_SECONDS_PER_WORK = 1.2e-9


class Market:
    def __init__(self, room: Room) -> None:
        size = self._size = len(room.weight)
        sums, total = sums_of_shapes(room) + size, size + shape_count(room)
        places = min(_MOST_ROWS, _ROWS_PER_ELEMENT * size)
        self._sums, rows = len(sums), len(sums) + places
        self.shelf = shelf = Shelf(
            ints([len(sums)]),
            2 * np.arange(rows + 1),
            np.zeros(_ENTRIES_PER_ROW * places + 2 * len(sums) + 3 * total, dtype=np.uint32),
            np.resize(np.append(sums[:, 2], 0), rows),
            np.zeros(rows),
            np.zeros(total, dtype=np.int64),
            np.full(total, _BLOCK),
        )
        shelf.members[: 2 * len(sums)] = sums[:, :2].ravel()
        shelf.ceiling[size] = 0  # the shape that rounds down to nothing must be free
        prices = np.zeros(total)
        self._ascent = Ascent(prices, prices.copy(), np.zeros(rows, dtype=np.int64))

    def settle(self, rounds: int) -> Steps:
        """The last steps shrink, and with them what the rows are off by."""
        step = _STEP
        for number in range(rounds + _COOLING_ROUNDS):
            if number >= rounds:
                step *= _COOLING
                self.shelf.usage[: self.shelf.rows[0]] *= _COOLING
            yield climb(self.shelf, self._ascent, self._size, step) * _SECONDS_PER_WORK
        self.shelf.usage[: self.shelf.rows[0]] /= _COOLING**_COOLING_ROUNDS

    def bound(self) -> int:
        """Valid once every fragment has been offered to the shelf."""
        prices = self._exact_prices()
        return -(-int(prices[: self._size].sum()) // max(int(prices[-1]), 1))

    def relieve_shelf(self) -> Steps:
        """Close the floors and ceilings in on the present prices, until most rows are implied."""
        yield from self.settle(_COOLING_ROUNDS)
        shelf, size, margin = self.shelf, self._size, _MARGIN
        prices = self._exact_prices()
        typical, count = np.median(prices[:size]), shelf.rows[0]
        while 3 * (shelf.rows[0] - self._sums) > count - self._sums:
            shelf.ceiling[:size] = np.minimum(
                shelf.ceiling[:size], prices[:size] + ints(margin * typical)
            )
            shelf.floor[size:] = np.maximum(
                shelf.floor[size:], ints(prices[size:] * (1 - margin / 3))
            )
            np.maximum(shelf.ceiling, shelf.floor, out=shelf.ceiling)
            entries = int(shelf.start[shelf.rows[0]])
            thin_out(shelf, self._sums)
            margin = margin * _COOLING if margin > _LEAST_MARGIN else 0.0
            yield 2 * entries * _SECONDS_PER_WORK

    def _exact_prices(self) -> Ints:
        prices = np.clip(ints(self._ascent.prices), self.shelf.floor, self.shelf.ceiling)
        make_exact(self.shelf, self._sums, prices)
        return prices

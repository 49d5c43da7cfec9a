"""Inequalities on prices, and the prices that sum highest under them.

The first prices are the elements', and the rest the shapes'. A row says that its members are worth
no more than its shape: the members are a fragment's elements, or two shapes that add up to it.
The LP is solved roughly, by proximal steps with Hildreth's projections, and then made exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, kernel

_SWEEPS = 12  # over the rows in use, for each one over all
_OVERSHOOT = 1.4


class Shelf(NamedTuple):
    """Row i has the `members[start[i]:start[i + 1]]`, a `shape` and a dual `usage`.

    There are `rows[0]` rows. Each price stays between its `floor` and its `ceiling`, so a row that
    holds even at those needs no place.
    """

    rows: Ints
    start: Ints
    members: NDArray[np.uint32]
    shape: Ints
    usage: Floats
    floor: Ints
    ceiling: Ints


class Ascent(NamedTuple):
    """A price is its `pulled` value, clipped."""

    prices: Floats
    pulled: Floats
    in_use: Ints


@kernel
def is_full(shelf: Shelf) -> bool:
    count = shelf.rows[0]
    return bool(
        count == len(shelf.shape) or shelf.start[count] + len(shelf.floor) > len(shelf.members)
    )


@inlined
def shelve(shelf: Shelf, members: NDArray[np.integer], shape: int) -> None:
    worth, row = 0, shelf.rows[0]
    for member in members:
        worth += shelf.ceiling[member]
    if worth > shelf.floor[shape]:
        first = shelf.start[row]
        for place, member in enumerate(members):
            shelf.members[first + place] = member
        shelf.start[row + 1], shelf.shape[row], shelf.usage[row] = first + len(members), shape, 0.0
        shelf.rows[0] += 1


@kernel
def thin_out(shelf: Shelf, spared: int) -> None:
    """Drop the rows, after the first `spared`, that the floors and ceilings now imply."""
    count, first = shelf.rows[0], shelf.start[spared]
    shelf.rows[0] = spared
    for row in range(spared, count):
        end, usage, place = shelf.start[row + 1], shelf.usage[row], shelf.rows[0]
        shelve(shelf, shelf.members[first:end], shelf.shape[row])
        shelf.usage[place], first = usage, end


@kernel
def climb(shelf: Shelf, ascent: Ascent, size: int, step: float) -> int:
    """Raise the first `size` prices by `step`, and go to the nearest feasible point. Returns the
    work."""
    prices, pulled, count = ascent.prices, ascent.pulled, shelf.rows[0]
    for member in range(len(prices)):
        pulled[member] = prices[member]
        _pull(shelf, ascent, member, step * (member < size))
    for row in range(count):
        if shelf.usage[row]:
            _press(shelf, ascent, row, shelf.usage[row])
    used = entries = 0
    for row in range(count):
        _project(shelf, ascent, row)
        if shelf.usage[row]:
            ascent.in_use[used], used = row, used + 1
            entries += shelf.start[row + 1] - shelf.start[row]
    for _ in range(_SWEEPS):
        for row in ascent.in_use[:used]:
            _project(shelf, ascent, row)
    return int(shelf.start[count] + 3 * _SWEEPS * entries)


@inlined
def _pull(shelf: Shelf, ascent: Ascent, member: int, amount: float) -> None:
    pulled = ascent.pulled[member] = ascent.pulled[member] + amount
    ascent.prices[member] = min(max(pulled, shelf.floor[member]), shelf.ceiling[member])


@inlined
def _press(shelf: Shelf, ascent: Ascent, row: int, usage: float) -> None:
    _pull(shelf, ascent, shelf.shape[row], usage)
    for place in range(shelf.start[row], shelf.start[row + 1]):
        _pull(shelf, ascent, shelf.members[place], -usage)


@inlined
def _project(shelf: Shelf, ascent: Ascent, row: int) -> None:
    first, end, shape = shelf.start[row], shelf.start[row + 1], shelf.shape[row]
    excess = -ascent.prices[shape]
    for place in range(first, end):
        excess += ascent.prices[shelf.members[place]]
    if excess > 0 or shelf.usage[row]:
        change = max(_OVERSHOOT * excess / (end - first + 1), -shelf.usage[row])
        shelf.usage[row] += change
        _press(shelf, ascent, row, change)


@kernel
def make_exact(shelf: Shelf, sums: int, prices: Ints) -> None:
    """Make every row hold: the first `sums` by raising a shape, the rest by lowering elements."""
    for row in range(shelf.rows[0]):
        first, end, shape, worth = shelf.start[row], shelf.start[row + 1], shelf.shape[row], 0
        for place in range(first, end):
            worth += prices[shelf.members[place]]
        if row < sums:
            prices[shape] = max(prices[shape], worth)
        elif worth > prices[shape]:
            for place in range(first, end):
                prices[shelf.members[place]] = prices[shelf.members[place]] * prices[shape] // worth

"""The row pool of the dual LP, and the kernels that work on it.

The first variables are the elements' duals, and the rest the shapes'. A row says that its members
are worth no more than its shape: they are a fragment's elements, or two shapes that add up to it.
The LP is solved roughly, by proximal steps with Hildreth's projections (1957). Unlike in the master
of branch and price, the variables have bounds, and a row has a variable on its right-hand side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.bounds.fragments import parameters as p
from solverpart.model.arrays import Floats, Ints, ints
from solverpart.runtime.kernel import inlined, kernel

BLOCK_VALUE = 1 << 24  # what a whole block is meant to be worth: each variable's first upper bound
NO_SUMS = np.zeros((0, 3), dtype=np.int64)


class RowPool(NamedTuple):
    """Row i has the `members[start[i]:start[i + 1]]`, a `shape` and a `multiplier`.

    There are `rows[0]` rows. Each variable stays between its `lower` and `upper` bound, so a row
    that holds even at those needs no place.
    """

    rows: Ints
    start: Ints
    members: NDArray[np.uint32]
    shape: Ints
    multiplier: Floats
    lower: Ints
    upper: Ints


class Iterate(NamedTuple):
    """Each of the `values` is its `unclipped` one, within its bounds. `in_use` is work space."""

    values: Floats
    unclipped: Floats
    in_use: Ints


def new_pool(sums: Ints, variables: int, capacity: int) -> RowPool:
    """A pool with the rows (a, b, a + b) of `sums`, and space for `capacity` fragments."""
    rows = len(sums) + capacity
    members = np.zeros(p.ENTRIES_PER_ROW * capacity + 2 * len(sums) + 3 * variables, np.uint32)
    members[: 2 * len(sums)] = sums[:, :2].ravel()
    return RowPool(
        rows=ints([len(sums)]),
        start=2 * np.arange(rows + 1),
        members=members,
        shape=np.resize(np.append(sums[:, 2], 0), rows),
        multiplier=np.zeros(rows),
        lower=np.zeros(variables, dtype=np.int64),
        upper=np.full(variables, BLOCK_VALUE),
    )


@kernel
def is_full(pool: RowPool) -> bool:
    count = pool.rows[0]
    return bool(count == len(pool.shape) or pool.start[count] + len(pool.lower) > len(pool.members))


@inlined
def add_row(pool: RowPool, members: NDArray[np.integer], shape: int) -> None:
    """Add a row, unless the variables' bounds imply it."""
    total, row = 0, pool.rows[0]
    for member in members:
        total += pool.upper[member]
    if total > pool.lower[shape]:
        first = pool.start[row]
        for place, member in enumerate(members):
            pool.members[first + place] = member
        pool.start[row + 1] = first + len(members)
        pool.shape[row], pool.multiplier[row] = shape, 0.0
        pool.rows[0] += 1


@kernel
def drop_implied(pool: RowPool, kept: int) -> None:
    """Drop the rows, after the first `kept`, that the variables' bounds now imply."""
    count, first = pool.rows[0], pool.start[kept]
    pool.rows[0] = kept
    for row in range(kept, count):
        end, multiplier, place = pool.start[row + 1], pool.multiplier[row], pool.rows[0]
        add_row(pool, pool.members[first:end], pool.shape[row])
        pool.multiplier[place], first = multiplier, end


@kernel
def proximal_step(pool: RowPool, iterate: Iterate, size: int, step: float) -> int:
    """Raise the elements' duals by `step`, and project onto the rows. Returns the work."""
    values, unclipped, count = iterate.values, iterate.unclipped, pool.rows[0]
    for member in range(len(values)):
        unclipped[member] = values[member]
        _shift(pool, iterate, member, step if member < size else 0.0)
    for row in range(count):
        if pool.multiplier[row]:
            _apply_row(pool, iterate, row, pool.multiplier[row])
    used = entries = 0
    for row in range(count):
        _project(pool, iterate, row)
        if pool.multiplier[row]:
            iterate.in_use[used], used = row, used + 1
            entries += pool.start[row + 1] - pool.start[row]
    for _ in range(p.PASSES):
        for row in iterate.in_use[:used]:
            _project(pool, iterate, row)
    return int(pool.start[count] + 3 * p.PASSES * entries)


@inlined
def _shift(pool: RowPool, iterate: Iterate, member: int, amount: float) -> None:
    unclipped = iterate.unclipped[member] = iterate.unclipped[member] + amount
    iterate.values[member] = min(max(unclipped, pool.lower[member]), pool.upper[member])


@inlined
def _apply_row(pool: RowPool, iterate: Iterate, row: int, multiplier: float) -> None:
    _shift(pool, iterate, pool.shape[row], multiplier)
    for place in range(pool.start[row], pool.start[row + 1]):
        _shift(pool, iterate, pool.members[place], -multiplier)


@inlined
def _project(pool: RowPool, iterate: Iterate, row: int) -> None:
    first, end, shape = pool.start[row], pool.start[row + 1], pool.shape[row]
    excess = -iterate.values[shape]
    for place in range(first, end):
        excess += iterate.values[pool.members[place]]
    if excess > 0 or pool.multiplier[row]:
        change = max(p.OVERRELAXATION * excess / (end - first + 1), -pool.multiplier[row])
        pool.multiplier[row] += change
        _apply_row(pool, iterate, row, change)


@kernel
def make_exact(pool: RowPool, sums: int, values: Ints) -> None:
    """Make every row hold: the first `sums` by raising a shape, the rest by lowering elements."""
    for row in range(pool.rows[0]):
        first, end, shape, total = pool.start[row], pool.start[row + 1], pool.shape[row], 0
        for place in range(first, end):
            total += values[pool.members[place]]
        if row < sums:
            values[shape] = max(values[shape], total)
        elif total > values[shape]:
            for place in range(first, end):
                values[pool.members[place]] = values[pool.members[place]] * values[shape] // total

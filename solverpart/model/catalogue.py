"""The devices of a pack's blocks: the cheapest that hold them, within each device's count.

So a solution stays a plain partition, whichever method or user it comes from.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.constraints.base import Violation
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.errors import counted

if TYPE_CHECKING:
    from solverpart.model.tally import Tally


def cheapest_types(tally: Tally) -> Ints:
    """The type of each block. One that no device is left for gets the type that it fits best."""
    types = tally.instance.types
    order = np.lexsort((types.cost, types.supply == 0))
    excess = np.zeros((tally.block_count, len(order)))
    for limit in tally.instance.constraints:
        if isinstance(limit, Capacity):
            used, most = limit.used(tally), limit.table[order].reshape(len(order), -1)
            over = np.maximum(used.reshape(len(used), 1, -1) - most, 0)
            excess += (over / np.maximum(most, 1)).sum(axis=2)
    rank, supply = excess.argmin(axis=1), types.supply[order]
    blocks = np.flatnonzero(tally.sizes)
    if (np.bincount(rank[blocks], minlength=len(order)) > supply).any():
        matched = _matched(excess[blocks] == 0, supply)
        rank[blocks] = np.where(matched < len(order), matched, rank[blocks])
    return ints(order[rank])


def _matched(fits: Bools, supply: Ints) -> Ints:
    """A type for each block, or the number of types if none is left. They are in order of cost.

    The sets of devices that can be matched to blocks form a matroid, so only the order of the
    costs matters. The assignment problem takes ranks for them, which floats hold exactly.
    """
    from scipy.optimize import linear_sum_assignment

    none = len(supply)
    ranks, is_scarce = np.where(fits, np.arange(none), none), supply < fits.sum(axis=0)
    chosen: Ints = np.where(is_scarce, none, ranks).min(axis=1)
    devices = np.arange(none).repeat(supply * is_scarce)
    savings = np.maximum(chosen[:, None] - ranks[:, devices], 0)
    blocks, places = linear_sum_assignment(savings, maximize=True)
    chosen[blocks] -= savings[blocks, places]
    return chosen


def overdrawn(tally: Tally) -> Iterator[Violation]:
    """A violation for each device that is used more often than its count allows."""
    types = tally.instance.types
    for name, used, count in zip(types.names, tally.mix.tolist(), types.supply, strict=True):
        if used > count:
            text = f"device {name} holds {counted(used, 'block')}, but its count is {count}"
            yield Violation(text, used - count)

"""F0 for covers."""

import math
from fractions import Fraction
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Bools, Ints, ints
from solverpart.runtime.budget import Budget

if TYPE_CHECKING:
    from solverpart.cover.bounds.lagrangian import Prices

_FINEST = 1 << 20
_ROUNDS, _MOST_WORK = 1000, 300_000_000

# F0, the search and the models all want prices for one instance: later calls reuse them.
_KNOWN: WeakKeyDictionary[CoverInstance, Ints] = WeakKeyDictionary()


def share_bound(instance: CoverInstance) -> int:
    """Each element pays the least share of any column that holds it, or weighs if none does."""
    if instance.mode == "disjoint":
        return int(instance.weights[np.diff(instance.matrix.element_start) == 0].sum())
    return math.ceil(Fraction(sum(_least_shares(instance, _FINEST).tolist()), _FINEST))


def lagrangian_bound(instance: CoverInstance, cutoff: int, budget: Budget) -> tuple[int, Bools]:
    """For a matrix: a bound, and the columns that a solution up to the cutoff may use."""
    prices, value = root_prices(instance, cutoff, budget)
    usable = value + np.maximum(prices.reduced, 0) <= cutoff * prices.scale
    return min(cutoff, -(-value // prices.scale)), usable


def root_prices(instance: CoverInstance, cutoff: int, budget: Budget) -> "tuple[Prices, int]":
    from solverpart.cover.bounds.lagrangian import Prices, ascend  # loads Numba

    size, width = instance.size, instance.width
    entries = len(instance.matrix.members) + size
    room = 2**61 // entries  # so that no sum of prices overflows
    scale = max(1, min(_FINEST, room // (instance.ceiling + 1)))
    highest = min(room, (instance.ceiling + 1) * scale)
    known = _KNOWN.get(instance)
    prices = Prices(
        price=np.minimum(_least_shares(instance, scale) if known is None else known, highest),
        reduced=np.zeros(width, dtype=np.int64),
        columns=ints(np.arange(width)),
        rows=ints(np.arange(size)),
        trial=np.zeros(size, dtype=np.int64),
        shortfall=np.zeros(size, dtype=np.int64),
        direction=np.zeros(size),
        scale=scale,
        lowest=-highest if instance.mode == "exact" else 0,
        highest=highest,
    )
    rounds = min(_ROUNDS, 30 + _MOST_WORK // entries) if known is None else 0
    goal = (cutoff - 1) * scale
    value = ascend(instance.matrix, prices, width, size, goal, rounds, budget.flag)
    _KNOWN[instance] = prices.price.copy()
    return prices, value


def _least_shares(instance: CoverInstance, scale: int) -> Ints:
    """Rounded down. A package's cost is shared among all the elements in it."""
    share = instance.cost * scale // np.diff(instance.matrix.net_start)
    if instance.packaged:
        kind, price, counts = instance.packages
        each = price * scale // (counts @ instance.kind_sizes)
        least = np.where(counts > 0, each[:, None], each.max()).min(axis=0)
        share[kind >= 0] = least[kind[kind >= 0]]
    shares = np.full(instance.size, share.max(initial=0))
    np.minimum.at(shares, instance.matrix.members, share[instance.column_of_entry])
    return shares

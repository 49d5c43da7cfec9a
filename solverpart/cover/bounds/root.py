"""F0 for covers: a counting bound, and the Lagrangian bound of the whole matrix."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Bools, Ints
from solverpart.runtime.budget import Budget

if TYPE_CHECKING:
    from solverpart.cover.bounds.lagrangian import Prices

_FINEST_SCALE = 1 << 20

# F0, the search and the models all want prices for one instance: later calls reuse them.
_KNOWN: WeakKeyDictionary[CoverInstance, Ints] = WeakKeyDictionary()


def share_bound(instance: CoverInstance) -> int:
    """Charge each element its least share of any column; in disjoint mode, its weight if none."""
    if instance.mode == "disjoint":
        return int(instance.weights[instance.uncoverable].sum())
    return -(-sum(_least_shares(instance, _FINEST_SCALE).tolist()) // _FINEST_SCALE)


def lagrangian_bound(instance: CoverInstance, cutoff: int, budget: Budget) -> tuple[int, Bools]:
    """For a matrix: a bound, and the columns that a solution up to the cutoff may use."""
    prices, value = root_prices(instance, cutoff, budget)
    usable = value + np.maximum(prices.reduced, 0) <= cutoff * prices.scale
    return min(cutoff, -(-value // prices.scale)), usable


def root_prices(instance: CoverInstance, cutoff: int, budget: Budget) -> "tuple[Prices, int]":
    """The best multipliers found, and their scaled bound."""
    from solverpart.cover.bounds.lagrangian import Prices, ascend  # loads Numba

    size, width = instance.size, instance.width
    entries = len(instance.matrix.members) + size
    room = 2**61 // entries  # so that no sum of prices overflows
    scale = max(1, min(_FINEST_SCALE, room // (instance.ceiling + 1)))
    highest = min(room, (instance.ceiling + 1) * scale)
    known = _KNOWN.get(instance)
    prices = Prices(
        price=np.minimum(_least_shares(instance, scale) if known is None else known, highest),
        reduced=np.zeros(width, dtype=np.int64),
        columns=np.arange(width),
        rows=np.arange(size),
        trial=np.zeros(size, dtype=np.int64),
        subgradient=np.zeros(size, dtype=np.int64),
        direction=np.zeros(size),
        scale=scale,
        lowest=-highest if instance.mode == "exact" else 0,
        highest=highest,
    )
    iterations = min(p.F0_ITERATIONS, 30 + p.F0_WORK // entries) if known is None else 0
    goal = (cutoff - 1) * scale
    value = ascend(instance.matrix, prices, width, size, goal, iterations, budget.flag)
    _KNOWN[instance] = prices.price.copy()
    return prices, value


def _least_shares(instance: CoverInstance, scale: int) -> Ints:
    """Rounded down. A package's cost is shared among all the elements in it."""
    share = instance.cost * scale // instance.column_sizes
    if instance.packaged:
        kind, price, counts = instance.packages
        each = price * scale // (counts @ instance.kind_sizes)
        least = np.where(counts > 0, each[:, None], each.max()).min(axis=0)
        share[kind >= 0] = least[kind[kind >= 0]]
    shares = np.full(instance.size, share.max(initial=0))
    np.minimum.at(shares, instance.matrix.members, share[instance.column_of_entry])
    return shares

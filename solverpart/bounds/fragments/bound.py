"""A bound on the blocks of a pack that is too large for exact pricing.

A block falls into connected fragments, whose pins and weights add up. Give each element a price,
and each shape of fragment too, so that no fragment is worth more than its shape, and shapes a and b
together no more than shape a + b. Then no block is worth more than the largest shape, and the total
over that is a bound: the dual of the LP of `exact/columns`, priced by a search that is all local.

Fragments that share a wide net are too many to list, so such nets connect only in later rounds.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from solverpart.bounds.fragments.dual_lp import Market
from solverpart.bounds.fragments.listing import WORK, list_fragments, new_search
from solverpart.bounds.fragments.row_pool import is_full
from solverpart.bounds.fragments.shapes import Room, room_of
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

NAME = "fragments"
_FIRST_WIDEST = 3
_SLICE_WORK, _SECONDS_PER_WORK = 5_000_000, 4e-9
_OVERHEAD, _GROWTH = 1.2, (2.0, 10.0)  # for each pin more, at least and at most
_LONGEST_SCOUTING = 3.0  # seconds
_SURE_SHARE = 0.4  # of the reach: a round that fits into it makes the one before needless
_TELLING_SECONDS = 0.03  # a shorter listing says little about the growth
_REACH_SECONDS = 60.0  # for one worker, who may not look at the clock
_ROUNDS = 40


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Ends once every net connects, or when the next round is out of reach."""
    if "max-pins" not in instance.features:
        return
    skipped: Room | None = None
    for widest in _widths(instance):
        room = room_of(instance, widest)
        seconds = yield from _foresee(room, budget)
        if skipped and seconds > _SURE_SHARE * _reach(budget):
            yield from _round(skipped, budget, best)
        if seconds > _reach(budget):
            return
        skipped = room
    if skipped:
        yield from _round(skipped, budget, best)


def _reach(budget: Budget) -> float:
    return budget.remaining if budget.workers > 1 else _REACH_SECONDS


def _widths(instance: Instance) -> Iterator[int]:
    widths, widest = np.diff(instance.graph.net_start), _FIRST_WIDEST
    yield widest
    while (widths > widest).any():
        widest = max(3 * widest // 2, int(widths[widths > widest].min()))
        yield widest


def _pin_limits(room: Room, nets: int) -> range:
    """Rising to the block's, by about that many nets."""
    weights = room.graph.net_weight
    stride = nets * max(int(np.median(weights)) if len(weights) else 1, room.max_pins // 100, 1)
    return range(room.max_pins % stride, room.max_pins + 1, stride)


def _foresee(room: Room, budget: Budget) -> Generator[float, None, float]:
    """The seconds that a round would take, from how the search grows with the pins.

    It asks for an empty range of pins, so nothing is shelved.
    """
    market, limits, seconds = Market(room), _pin_limits(room, 1), 0.0
    for done, most in enumerate(limits, 1):
        before = seconds
        seconds = yield from _list(room, most + 1, most, market, budget, _LONGEST_SCOUTING)
        if before > _TELLING_SECONDS or seconds == math.inf:
            growth = np.clip(seconds / max(before, _TELLING_SECONDS), *_GROWTH)
            return _OVERHEAD * seconds * float(growth) ** (len(limits) - done)
    return seconds


def _round(room: Room, budget: Budget, best: Incumbent) -> Steps:
    """Fragments with few pins come first: they set fair prices before the shelf runs over."""
    market, listed = Market(room), -1
    for most in _pin_limits(room, 2):
        yield from _list(room, listed + 1, most, market, budget)
        listed = most
    yield from market.settle(_ROUNDS)
    best.prove(market.bound(), NAME)


def _list(
    room: Room, fewest: int, most: int, market: Market, budget: Budget, patience: float = math.inf
) -> Generator[float, None, float]:
    """Returns the seconds of the search, or infinity if it gave up."""
    search, total, is_complete = new_search(room), 0.0, False
    while not is_complete:
        if total > patience:
            return math.inf
        is_complete = list_fragments(
            room, fewest, most, search, market.shelf, _SLICE_WORK, budget.flag
        )
        seconds = int(search.counters[WORK]) * _SECONDS_PER_WORK
        total += seconds
        yield seconds
        if is_full(market.shelf):
            yield from market.relieve_shelf()
    return total

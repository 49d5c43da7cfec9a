"""Quotas: in a branch of the decomposition, the sets that follow its own have few cuts.

The r sets stand in a ring, and have fewer than r cuts in all. By the cycle lemma (Dvoretzky and
Motzkin), some set is whole and has at most k cuts in the k sets after it, for every k. So its
branch may assume these quotas. A quota of k cuts decomposes into k + 1 inner sets, where the cutoff
would need r again. The suffix filters of approximate string matching rest on the same idea.

Inner sets are searched in order, so a later one may assume a cut in each earlier one. Those cuts
count against the quotas, and those nets are not shared out again.
"""

import math
from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.clusters import Decisions, is_cut
from solverpart.exact.bisection.decomposition import Membership
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.deepening import parameters as p
from solverpart.exact.deepening.records import Records, records
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import subroutine


class SetAhead:
    """What a set further round the ring holds, beyond the earlier inner sets."""

    strength: float
    live: int
    cut: int


class NetAhead:
    """A live net of those sets. It counts at the distances from `near` to before `far`: those of
    its sets, less the first few, which the earlier inner sets have used up."""

    number: int
    near: int
    far: int


class Quotas(NamedTuple):
    """`branch` is the one that the search is in, by nesting. `sets` is by distance."""

    branch: Ints
    sets: Records[SetAhead]
    nets: Records[NetAhead]


def empty_quotas(net_count: int) -> Quotas:
    branch = np.zeros(p.MOST_NESTED, dtype=np.int64)
    return Quotas(branch, records(SetAhead, p.LONGEST_QUOTA + 1), records(NetAhead, net_count))


@subroutine
def survey(
    problem: Selection,
    decisions: Decisions,
    sets: Records[Records[Membership]],
    ring: Ints,
    nesting: int,
    width: int,
    strength: Floats,
    quotas: Quotas,
) -> tuple[int, int]:
    """Fill in `quotas` from a ring of `width` sets. Returns the number of nets listed, and the
    least k whose sets hold all the earlier inner sets."""
    outer, own = sets[0], quotas.branch[0]
    for distance in range(len(quotas.sets)):
        ahead = quotas.sets[distance]
        ahead.strength, ahead.live, ahead.cut = 0.0, 0, 0
    begin, end, listed, shortest = 0, len(ring), 0, 0
    while begin < end:  # binary search for the first net after the node's own set
        middle = (begin + end) >> 1
        begin, end = (middle + 1, end) if outer[ring[middle]].first <= own else (begin, middle)
    for place in range(begin, begin + len(ring)):
        net = ring[place % len(ring)]
        distance = (outer[net].first - own) % width
        if not 0 < distance <= p.LONGEST_QUOTA:
            break
        near, far = distance, min(distance + outer[net].uses, p.LONGEST_QUOTA + 1)
        for level in range(1, nesting):
            inner = sets[level][net]
            near += max(min(quotas.branch[level] - inner.first, inner.uses), 0)
        shortest = max(shortest, near - 1) if near > distance else shortest
        is_live = strength[net] > 0
        cut = not is_live and is_cut(problem, decisions, net)
        for k in range(near, far):
            quotas.sets[k].strength += strength[net]
            quotas.sets[k].live += is_live
            quotas.sets[k].cut += cut
        if is_live and near < far:
            entry, listed = quotas.nets[listed], listed + 1
            entry.number, entry.near, entry.far = net, near, far
    return listed, shortest


@subroutine
def best_quota(quotas: Quotas, nesting: int, width: int, shortest: int) -> tuple[int, int, float]:
    """The k whose inner sets gain the most for their number, that number, and each one's strength.

    With no sets, quota k is exceeded already; if k is 0 too, no quota has nets enough.
    """
    spent = live = chosen = count = 0
    for level in range(1, nesting):
        spent += quotas.branch[level]
    total = each = best = 0.0
    for k in range(1, min(width, p.LONGEST_QUOTA + 1)):
        ahead = quotas.sets[k]
        total, live, spent = total + ahead.strength, live + ahead.live, spent + ahead.cut
        sets = k - spent + 1
        if k >= shortest and sets <= 0:
            return k, 0, 0.0
        if k >= shortest and sets <= live:
            score = total / sets / (math.log2(sets) + p.PLACING_LEVELS if sets > 1 else 1e-9)
            if score > best:
                chosen, count, each, best = k, sets, total / sets, score
    return chosen, count, each


@subroutine
def slice_quota(
    quotas: Quotas, listed: int, strength: Floats, k: int, count: int, sets: Records[Membership]
) -> None:
    """Slice quota k into `count` sets of like strength. In the ring's order, these are paths."""
    for net in range(len(sets)):
        sets[net].uses = 0
    waiting, left = 0, 0.0
    for place in range(listed):
        entry = quotas.nets[place]
        uses = min(min(entry.far, k + 1) - entry.near, count)
        if uses > 0:
            sets[entry.number].uses = uses
            waiting, left = waiting + 1, left + strength[entry.number]
    current, load = 0, 0.0
    for place in range(listed):
        net, open_sets = quotas.nets[place].number, count - current
        if sets[net].uses:
            is_filled = load + strength[net] / 2 > left / open_sets or waiting < open_sets
            if is_filled and load > 0 and open_sets > 1:
                current, left, load = current + 1, left - load, 0.0
            sets[net].first = min(current, count - sets[net].uses)
            load, waiting = load + strength[net], waiting - 1

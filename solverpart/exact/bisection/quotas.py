"""What else is known in a pigeonhole: the sets after it have few cuts.

The r sets stand in a ring, and have fewer than r cuts in all. By the cycle lemma, some set is whole
and has at most k cuts in the k sets after it, for every k. So its branch may assume these *quotas*.
A quota of k cuts makes k + 1 inner pigeonholes of its nets, where the cut-off would make r again.
The suffix filters of approximate string matching rest on the same idea.

Inner sets are searched in order, so a later one may assume a cut in each earlier one. Those cuts
count against the quotas, and those nets are not dealt again.
"""

import math
from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.clusters import Decisions, is_cut
from solverpart.exact.bisection.decomposition import FIRST, RING_ORDER, USES
from solverpart.exact.bisection.selection import Selection
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, subroutine

_LONGEST = 24  # of the quotas that are weighed
_PLACING_LEVELS = 0.5  # what a new set costs beyond its own branching: it has yet to get a side


class Quotas(NamedTuple):
    """By nesting, the `branch` that the search is in. By distance round the ring, what a set has
    beyond the earlier inner sets: its `power`, its `live` nets and its `cut` ones.

    `window` lists those live nets, up to a -1. Each counts at the distances from `near` to before
    `far`: those of its sets, less the first few that the earlier inner sets have used up.
    """

    branch: Ints
    power: Floats
    live: Ints
    cut: Ints
    window: Ints
    near: Ints
    far: Ints


def empty_quotas(net_count: int, most_nested: int) -> Quotas:
    live, cut = np.zeros((2, _LONGEST + 1), dtype=np.int64)
    window, near, far = np.zeros((3, net_count + 1), dtype=np.int64)
    branch = np.zeros(most_nested, dtype=np.int64)
    return Quotas(branch, np.zeros(_LONGEST + 1), live, cut, window, near, far)


@subroutine
def best_quota(
    problem: Selection,
    decisions: Decisions,
    dealt: Ints,
    nesting: int,
    width: int,
    power: Floats,
    quotas: Quotas,
) -> tuple[int, int, float]:
    """The k whose inner sets gain the most for their number, that number, and the power of each.

    With no sets, quota k is broken already; if k is 0 too, no quota has nets enough.
    """
    shortest = _survey(problem, decisions, dealt, nesting, width, power, quotas)
    spent = live = chosen = count = 0
    for level in range(1, nesting):
        spent += quotas.branch[level]
    total = each = best = 0.0
    for k in range(1, min(width, _LONGEST + 1)):
        total, live, spent = total + quotas.power[k], live + quotas.live[k], spent + quotas.cut[k]
        sets = k - spent + 1
        if k >= shortest and sets <= 0:
            return k, 0, 0.0
        if k >= shortest and sets <= live:
            score = total / sets / (math.log2(sets) + _PLACING_LEVELS if sets > 1 else 1e-9)
            if score > best:
                chosen, count, each, best = k, sets, total / sets, score
    return chosen, count, each


@inlined
def _survey(
    problem: Selection,
    decisions: Decisions,
    dealt: Ints,
    nesting: int,
    width: int,
    power: Floats,
    quotas: Quotas,
) -> int:
    """Fill in `quotas`. Returns the least k whose sets hold all the earlier inner sets."""
    first, uses, ring, own = dealt[0, FIRST], dealt[0, USES], dealt[0, RING_ORDER], quotas.branch[0]
    for distance in range(_LONGEST + 1):
        quotas.power[distance], quotas.live[distance], quotas.cut[distance] = 0.0, 0, 0
    begin = length = listed = shortest = 0
    while length < len(ring) and ring[length] >= 0:
        begin += first[ring[length]] <= own
        length += 1
    for place in range(begin, begin + length):
        net = ring[place % length]
        distance = (first[net] - own) % width
        if not 0 < distance <= _LONGEST:
            break
        near, far = distance, min(distance + uses[net], _LONGEST + 1)
        for level in range(1, nesting):
            earlier = quotas.branch[level] - dealt[level, FIRST, net]
            near += max(min(earlier, dealt[level, USES, net]), 0)
        shortest = max(shortest, near - 1) if near > distance else shortest
        is_live = power[net] > 0
        cut = not is_live and is_cut(problem, decisions, net)
        for k in range(near, far):
            quotas.power[k] += power[net]
            quotas.live[k] += is_live
            quotas.cut[k] += cut
        if is_live and near < far:
            quotas.window[listed], quotas.near[listed], quotas.far[listed] = net, near, far
            listed += 1
    quotas.window[listed] = -1
    return shortest


@subroutine
def deal_quota(quotas: Quotas, power: Floats, k: int, count: int, dealt: Ints) -> None:
    """Slice the nets of quota k into sets of like power. In the ring's order, these are paths."""
    for net in range(dealt.shape[1]):
        dealt[USES, net] = 0
    end, waiting, left = 0, 0, 0.0
    while quotas.window[end] >= 0:
        uses = min(min(quotas.far[end], k + 1) - quotas.near[end], count)
        if uses > 0:
            dealt[USES, quotas.window[end]] = uses
            waiting, left = waiting + 1, left + power[quotas.window[end]]
        end += 1
    hole, load = 0, 0.0
    for net in quotas.window[:end]:
        if dealt[USES, net]:
            is_filled = load + power[net] / 2 > left / (count - hole) or waiting < count - hole
            if is_filled and load > 0 and hole + 1 < count:
                hole, left, load = hole + 1, left - load, 0.0
            dealt[FIRST, net] = min(hole, count - dealt[USES, net])
            load, waiting = load + power[net], waiting - 1

"""What the annealer keeps up to date, and the one step that changes it.

Every limit is a *gauge*: a sum with a least and a most value, and a price for each unit beyond
them. The energy is the sum of those charges. The objective is a gauge too, with a most of 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.heuristics.coarsening.level import Level
from solverpart.model.arrays import Bools, Floats, Ints
from solverpart.runtime.kernel import inlined, kernel, subroutine

# The gauges of the whole. Those of each block follow, and then one for each link.
OBJECTIVE, COPIES, BANNED_WAYS, MUTUAL_FEEDS, BROKEN_RULES, FIRST_OF_BLOCKS = range(6)
# The gauges of one block. Its resources follow.
NETS, PINS, INPUTS, OUTPUTS, FIRST_RESOURCE = range(5)


class Setting(NamedTuple):
    """The problem, as far as it is the same on every level. The tables go by source and receiver.

    A net costs its weight times the `cost` of each receiver, and times `cut_cost` if it has one.
    """

    cost: Ints
    cut_cost: Ints  # of an inner net, and of an external one
    banned: Ints  # 1 if the way is too long, or runs backward in an acyclic order
    parent: Ints
    last_link: Ints
    least: Ints  # by gauge
    most: Ints
    stride: int  # the gauges of a block
    first_link: int  # -1 if no link is limited
    one_way: bool


class State(NamedTuple):
    home: Ints
    holds: Bools  # element x block: its home and its copies
    held: Ints  # how many blocks hold each element
    copiable: Bools
    inside: NDArray[np.int32]  # net x block: the members there, copies included
    touched: NDArray[np.int16]  # net x place: the first `spread` are the blocks with any
    spread: Ints
    value: Ints  # by gauge
    price: Floats
    feeds: Ints  # source x receiver
    outside: Ints  # block x allowed set: its elements that are not in the set
    reached: Bools  # by block; work space


@inlined
def gauge_of(setting: Setting, block: int) -> int:
    return FIRST_OF_BLOCKS + block * setting.stride


@inlined
def excess(setting: Setting, gauge: int, value: int) -> int:
    return int(max(value - setting.most[gauge], 0) + max(setting.least[gauge] - value, 0))


@inlined
def charge(setting: Setting, state: State, gauge: int, amount: int) -> float:
    """How much the energy would rise if the gauge rose by that amount."""
    value = state.value[gauge]
    more = excess(setting, gauge, value + amount) - excess(setting, gauge, value)
    return float(state.price[gauge] * more)


@inlined
def _add(setting: Setting, state: State, gauge: int, amount: int) -> float:
    rise = charge(setting, state, gauge, amount)
    state.value[gauge] += amount
    return rise


@inlined
def source_of(level: Level, state: State, net: int) -> int:
    if level.driver[net] >= 0:
        return int(state.home[level.driver[net]])
    first = len(state.reached)
    for place in range(state.spread[net]):
        first = min(first, state.touched[net, place])
    return first


@kernel
def load(level: Level, setting: Setting, state: State) -> None:
    """Fill a state of zeros from its `home` and `holds`."""
    for element in range(len(state.home)):
        for block in range(len(state.reached)):
            state.held[element] += state.holds[element, block]
            if state.holds[element, block]:
                _count_element(level, setting, state, element, block, 1)
                for entry in range(level.element_start[element], level.element_start[element + 1]):
                    _count_member(state, level.nets[entry], block, 1)
    state.value[COPIES] -= len(state.home)
    state.value[BROKEN_RULES] = 0
    for element in range(len(state.home)):
        for entry in range(level.conflict_start[element], level.conflict_start[element + 1]):
            other = level.conflicts[entry]
            for block in range(len(state.reached) if other > element else 0):
                state.value[BROKEN_RULES] += state.holds[element, block] & state.holds[other, block]
    for block in range(len(state.reached)):
        state.value[BROKEN_RULES] += _fewest_outside(state, block)
    for net in range(len(state.spread)):
        _count_net(level, setting, state, net, 1)


@subroutine
def move(
    level: Level, setting: Setting, state: State, element: int, leave: int, enter: int, home: int
) -> float:
    """Take an element out of one block and put it into another, and give it that home.

    Either block may be -1, for none. Returns the rise in energy.
    """
    rise, old_home = 0.0, state.home[element]
    for entry in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[entry]
        changes = (
            level.driver[net] == element
            or (leave >= 0 and state.inside[net, leave] == 1)
            or (enter >= 0 and state.inside[net, enter] == 0)
        )
        if changes:
            _place(state, element, enter, leave, old_home)
            rise += _count_net(level, setting, state, net, -1)
        if leave >= 0:
            _count_member(state, net, leave, -1)
        if enter >= 0:
            _count_member(state, net, enter, 1)
        if changes:
            _place(state, element, leave, enter, home)
            rise += _count_net(level, setting, state, net, 1)
    _place(state, element, leave, enter, home)
    for block, sign in ((leave, -1), (enter, 1)):
        if block >= 0:
            state.held[element] += sign
            rise += _count_element(level, setting, state, element, block, sign)
    return rise


@inlined
def _place(state: State, element: int, leave: int, enter: int, home: int) -> None:
    state.home[element] = home
    if leave >= 0:
        state.holds[element, leave] = False
    if enter >= 0:
        state.holds[element, enter] = True


@inlined
def _count_member(state: State, net: int, block: int, sign: int) -> None:
    if not state.inside[net, block]:
        state.touched[net, state.spread[net]] = block
        state.spread[net] += 1
    state.inside[net, block] += sign
    if not state.inside[net, block]:
        place = 0
        while state.touched[net, place] != block:
            place += 1
        state.spread[net] -= 1
        state.touched[net, place] = state.touched[net, state.spread[net]]


@subroutine
def _count_element(
    level: Level, setting: Setting, state: State, element: int, block: int, sign: int
) -> float:
    """Add or take away what an element asks of a block, beside its nets."""
    rise, first = _add(setting, state, COPIES, sign), gauge_of(setting, block) + FIRST_RESOURCE
    for resource in range(level.weights.shape[1]):
        rise += _add(setting, state, first + resource, sign * level.weights[element, resource])
    broken = -_fewest_outside(state, block)
    for allowed in range(state.outside.shape[1]):
        state.outside[block, allowed] += sign * level.forbidden[element, allowed]
    broken += _fewest_outside(state, block)
    for entry in range(level.conflict_start[element], level.conflict_start[element + 1]):
        broken += sign * state.holds[level.conflicts[entry], block]
    return rise + _add(setting, state, BROKEN_RULES, broken)


@inlined
def _fewest_outside(state: State, block: int) -> int:
    fewest = state.outside[block, 0] if state.outside.shape[1] else 0
    for allowed in range(1, state.outside.shape[1]):
        fewest = min(fewest, state.outside[block, allowed])
    return int(fewest)


@subroutine
def _count_net(level: Level, setting: Setting, state: State, net: int, sign: int) -> float:
    """Add or take away all that a net does to the gauges."""
    driver, weight = level.driver[net], sign * level.net_weight[net]
    source, least_weight = source_of(level, state, net), sign * max(level.net_weight[net], 1)
    rise, cost, banned, receivers = 0.0, 0, 0, 0
    for place in range(state.spread[net]):
        block = state.touched[net, place]
        first = gauge_of(setting, block)
        rise += _add(setting, state, first + NETS, weight)
        if block == source or (driver >= 0 and state.holds[driver, block]):
            continue
        receivers += 1
        cost += setting.cost[source, block]
        banned += setting.banned[source, block]
        rise += _add(setting, state, first + PINS, weight)
        rise += _add(setting, state, first + INPUTS, weight)
        if setting.one_way and driver >= 0:
            back, before = state.feeds[block, source], state.feeds[source, block]
            state.feeds[source, block] += least_weight
            mutual = min(back, before + least_weight) - min(back, before)
            rise += _add(setting, state, MUTUAL_FEEDS, mutual)
        while setting.first_link >= 0 and block != source and not state.reached[block]:
            state.reached[block] = True
            link = setting.first_link + setting.last_link[source, block]
            rise += _add(setting, state, link, weight)
            block = setting.parent[source, block]
    if receivers or level.external[net]:
        first = gauge_of(setting, source)
        rise += _add(setting, state, first + PINS, weight)
        rise += _add(setting, state, first + (OUTPUTS if driver >= 0 else INPUTS), weight)
    if receivers:
        cost += setting.cut_cost[int(level.external[net])]
        rise += _add(setting, state, OBJECTIVE, cost * weight)
        rise += _add(setting, state, BANNED_WAYS, banned * least_weight)
        for block in range(len(state.reached) if setting.first_link >= 0 else 0):
            state.reached[block] = False
    return rise

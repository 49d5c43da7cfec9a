"""The annealer's inner loop: propose a move, estimate it cheaply, and make it if it may pay."""

import math
from typing import NamedTuple

from solverpart.heuristics.boards import parameters as p
from solverpart.heuristics.boards.state import (
    BANNED_WAYS,
    BROKEN_RULES,
    COPIES,
    FIRST_RESOURCE,
    MUTUAL_FEEDS,
    OBJECTIVE,
    Setting,
    State,
    charge,
    excess,
    gauge_of,
    move,
    source_of,
)
from solverpart.heuristics.coarsening.level import Level
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import (
    inlined,
    kernel,
    random_below,
    random_bits,
    random_unit,
    stopped,
)


class Stretch(NamedTuple):
    """A part of a schedule. After each of its periods the prices adapt, and the heat falls."""

    periods: int
    visits: int  # in a period
    temperature: float
    cooling: float
    rise: float  # the factor on the price of a broken limit
    fall: float  # and on that of any other
    until_valid: bool
    solidarity: float  # the least share of the highest price that like limits have


class Walk(NamedTuple):
    random: Ints
    cursor: Ints  # one number: the next element to visit
    floor: Floats  # the least price of each gauge


@kernel
def anneal(
    level: Level, setting: Setting, state: State, walk: Walk, stretch: Stretch, flag: Flag
) -> int:
    """Returns the work done, in connections."""
    work, temperature, element = 0, stretch.temperature, walk.cursor[0]
    for _ in range(stretch.periods):
        if stopped(flag):
            break
        strain = _strain_of_whole(setting, state)
        for _ in range(stretch.visits):
            element = element + 1 if element + 1 < len(state.home) else 0
            leave, enter, home = _propose(level, state, walk.random, element)
            if home < 0:
                continue
            degree = level.element_start[element + 1] - level.element_start[element]
            work += degree + p.WORK_OF_ESTIMATE + 2 * level.weights.shape[1]
            allowance = -temperature * math.log(random_unit(walk.random))
            if _least_rise(level, setting, state, element, leave, enter, home, strain) < allowance:
                work += (p.WORK_OF_MOVE + min(len(state.reached), 32) // 2) * (degree + 2)
                old_home = state.home[element]
                if move(level, setting, state, element, leave, enter, home) >= allowance:
                    move(level, setting, state, element, enter, leave, old_home)
        work += p.WORK_OF_VISIT * stretch.visits + len(state.value)
        temperature *= stretch.cooling
        if _adapt_prices(setting, state, walk, stretch) and stretch.until_valid:
            break
    walk.cursor[0] = element
    return work


@inlined
def _adapt_prices(setting: Setting, state: State, walk: Walk, stretch: Stretch) -> bool:
    """Returns whether all limits hold."""
    is_valid = True
    for gauge in range(BANNED_WAYS, len(state.value)):
        if excess(setting, gauge, state.value[gauge]):
            price, is_valid = state.price[gauge] * stretch.rise, False
            state.price[gauge] = min(price, p.PRICE_RANGE * walk.floor[gauge])
        else:
            state.price[gauge] = max(state.price[gauge] * stretch.fall, walk.floor[gauge])
    # An overfull block must not escape its price by moving into a cheap one as a whole.
    end = gauge_of(setting, len(state.reached))
    for first in range(gauge_of(setting, 0), gauge_of(setting, 1)):
        highest = 0.0
        for gauge in range(first, end, setting.stride):
            highest = max(highest, state.price[gauge])
        for gauge in range(first, end, setting.stride):
            state.price[gauge] = max(state.price[gauge], stretch.solidarity * highest)
    return is_valid


@inlined
def _propose(level: Level, state: State, random: Ints, element: int) -> tuple[int, int, int]:
    """A block to leave, one to enter, and the home afterwards, which is -1 if there is no move.

    The block in question is mostly one that a net of the element touches.
    """
    first, home = level.element_start[element], state.home[element]
    degree, dice = level.element_start[element + 1] - first, random_bits(random) >> 15
    if degree and dice & 31:
        net = level.nets[first + random_below(random, degree)]
        if state.spread[net] == 1:
            return -1, -1, -1
        block = int(state.touched[net, random_below(random, state.spread[net])])
    else:
        block = random_below(random, len(state.reached))
    has_copies, choice = state.held[element] > 1, (dice >> 5) & 7
    if level.fixed[element] >= 0 or (block == home and not has_copies):
        return -1, -1, -1
    if not state.holds[element, block]:
        if state.copiable[element] and choice < 3:
            return -1, block, block if choice == 0 else home
        leave = _holder(state, random, element, -1) if has_copies else home
        return leave, block, block if leave == home else home
    if block == home:
        return home, -1, _holder(state, random, element, home)
    return (-1, -1, block) if choice < 2 else (block, -1, home)


@inlined
def _holder(state: State, random: Ints, element: int, other_than: int) -> int:
    block = random_below(random, len(state.reached))
    while block == other_than or not state.holds[element, block]:
        block = block + 1 if block + 1 < len(state.reached) else 0
    return block


@inlined
def _least_rise(
    level: Level,
    setting: Setting,
    state: State,
    element: int,
    leave: int,
    enter: int,
    home: int,
    strain: float,
) -> float:
    """Estimate from below how much a move raises the energy.

    It is exact in the weights, and in the cost and the banned ways of driven nets. Of the other
    limits it assumes that each net that could relieve a broken one does.
    """
    cost = banned = loosened = 0
    old_home, copies = state.home[element], (enter >= 0) - (leave >= 0)
    for entry in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[entry]
        driver = level.driver[net]
        gone = leave >= 0 and state.inside[net, leave] == 1
        new = enter >= 0 and state.inside[net, enter] == 0
        if not (gone or new or driver == element):
            continue
        weight, more, more_banned = level.net_weight[net], 0, 0
        receivers = state.spread[net] - (state.held[driver] if driver >= 0 else 1)
        if driver == element:
            for place in range(state.spread[net] if home != old_home else 0):
                block = state.touched[net, place]
                if not state.holds[element, block]:
                    more += setting.cost[home, block] - setting.cost[old_home, block]
                    more_banned += setting.banned[home, block] - setting.banned[old_home, block]
            source, won, lost = home, leave >= 0 and not gone, enter >= 0 and not new
            winner, loser = leave, enter
        else:
            source, won, lost, winner, loser = source_of(level, state, net), new, gone, enter, leave
        if won:
            more += setting.cost[source, winner]
            more_banned += setting.banned[source, winner] * (driver >= 0)
        if lost:
            more -= setting.cost[source, loser]
            more_banned -= setting.banned[source, loser]
        if driver < 0 and gone and leave == source:
            more = new - 1
        is_cut = receivers + won - lost > 0
        more += setting.cut_cost[int(level.external[net])] * (is_cut - (receivers > 0))
        cost += weight * more
        banned += max(weight, 1) * more_banned
        loosened += max(weight, 1) * (gone or driver == element)
    rise = state.price[OBJECTIVE] * cost + state.price[BANNED_WAYS] * banned
    for block, sign in ((leave, -1), (enter, 1)):
        if block >= 0:
            first = gauge_of(setting, block)
            strain += _strain(setting, state, first, first + FIRST_RESOURCE)
            for resource in range(level.weights.shape[1]):
                amount = sign * level.weights[element, resource]
                rise += charge(setting, state, first + FIRST_RESOURCE + resource, amount)
    if leave >= 0:
        rise -= state.price[BROKEN_RULES] * state.value[BROKEN_RULES]
    return float(rise + state.price[COPIES] * copies - strain * loosened)


@inlined
def _strain_of_whole(setting: Setting, state: State) -> float:
    links = (
        _strain(setting, state, setting.first_link, len(state.value))
        if setting.first_link >= 0
        else 0.0
    )
    return links + _strain(setting, state, MUTUAL_FEEDS, MUTUAL_FEEDS + 1)


@inlined
def _strain(setting: Setting, state: State, first: int, end: int) -> float:
    """The summed prices of the broken limits among these gauges."""
    strain = 0.0
    for gauge in range(first, end):
        if state.value[gauge] > setting.most[gauge]:
            strain += state.price[gauge]
    return strain

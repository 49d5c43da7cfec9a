"""What the annealer keeps count of, and the kernels that keep the counts right."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Bools, Floats, Ints
from solverpart.runtime.kernel import inlined, kernel

# The measures of a block. CLASHES counts its apart pairs, and STRAYS its elements outside the
# allowed set that suits it best. The resources follow, from WEIGHTS on.
NETS, PINS, CLASHES, STRAYS, WEIGHTS = range(5)
# The entries of `State.totals`.
CUT_NETS, BROKEN, COST, SAVED_COST, UNSAVED, WORK = range(6)


class Goal(NamedTuple):
    """Limits by block and measure, and the cost: so much for each cut net, net and pin.

    `limited` lists the measures that have a limit. With `ratchet`, each valid state lowers the
    pin limits to below its own greatest count. With `any_valid`, the first valid state will do.
    """

    least: Ints
    most: Ints
    limited: Ints
    per_cut: int
    per_net: int
    per_pin: int
    ratchet: bool
    any_valid: bool


class State(NamedTuple):
    """`held[row[e] + b]` counts the elements of net e in block b; a net with row -1 is recounted.

    `saved` is the best valid state so far; it differs from `block_of` only on `unsaved`.
    """

    block_of: Indices
    row: Ints
    held: NDArray[np.int32]
    cut_nets: Indices
    cut_place: Indices
    used: Ints  # block x measure
    outside: Ints  # block x allowed set
    broken: Ints  # for each block, the limits that it breaks
    price: Floats  # block x measure
    saved: Indices
    unsaved: Indices
    is_unsaved: Bools
    totals: Ints
    random: Ints


@inlined
def held_by(level: Level, state: State, net: int, block: int) -> int:
    row = state.row[net]
    if row >= 0:
        return int(state.held[np.uint64(row + block)])
    count = 0
    for pin in range(level.net_start[net], level.net_start[net + 1]):
        count += state.block_of[level.members[pin]] == block
    return count


@inlined
def excess(goal: Goal, block: int, measure: int, amount: int) -> int:
    return int(max(amount - goal.most[block, measure], goal.least[block, measure] - amount, 0))


@inlined
def recount_broken(goal: Goal, state: State, block: int) -> None:
    count = 0
    for measure in goal.limited:
        count += excess(goal, block, measure, state.used[block, measure]) > 0
    state.totals[BROKEN] += count - state.broken[block]
    state.broken[block] = count


@inlined
def _list_as_cut(state: State, net: int) -> None:
    state.cut_place[net] = state.totals[CUT_NETS]
    state.cut_nets[state.totals[CUT_NETS]] = net
    state.totals[CUT_NETS] += 1


@inlined
def shift(level: Level, state: State, element: int, source: int, target: int) -> None:
    """Move one element. The caller updates `used`."""
    state.block_of[element] = target
    if not state.is_unsaved[element]:
        state.is_unsaved[element] = True
        state.unsaved[state.totals[UNSAVED]] = element
        state.totals[UNSAVED] += 1
    for allowed_set in range(level.forbidden.shape[1]):
        state.outside[source, allowed_set] -= level.forbidden[element, allowed_set]
        state.outside[target, allowed_set] += level.forbidden[element, allowed_set]
    for pin in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[pin]
        row, size = state.row[net], level.net_size[net]
        if row >= 0:
            state.held[row + source] -= 1
            state.held[row + target] += 1
        was_whole = held_by(level, state, net, source) == size - 1
        is_whole = held_by(level, state, net, target) == size
        if was_whole and not is_whole:
            _list_as_cut(state, net)
        elif is_whole and not was_whole:
            state.totals[CUT_NETS] -= 1
            last = state.cut_nets[state.totals[CUT_NETS]]
            state.cut_nets[state.cut_place[net]] = last
            state.cut_place[last] = state.cut_place[net]


@kernel
def count_all(level: Level, goal: Goal, state: State) -> int:
    """Fill a state of zeros from its `block_of`. Returns how many elements lie on cut nets."""
    last_net = state.broken  # as work space: the last net seen in each block, from 1
    for net in range(len(level.net_size)):
        weight, spread = level.net_weight[net], 0
        for pin in range(level.net_start[net], level.net_start[net + 1]):
            block = state.block_of[level.members[pin]]
            if state.row[net] >= 0:
                state.held[state.row[net] + block] += 1
            if last_net[block] != net + 1:
                last_net[block] = net + 1
                state.used[block, NETS] += weight
                state.used[block, PINS] += weight
                spread += 1
        state.totals[COST] += weight * (spread - 1) * goal.per_net
        if spread > 1:
            _list_as_cut(state, net)
            state.totals[COST] += weight * goal.per_cut
            for pin in range(level.net_start[net], level.net_start[net + 1]):
                state.is_unsaved[level.members[pin]] = True
        elif not level.external[net]:
            state.used[state.block_of[level.members[level.net_start[net]]], PINS] -= weight
    boundary = 0
    for element in range(len(state.block_of)):
        boundary += state.is_unsaved[element]
        state.is_unsaved[element] = False
        block = state.block_of[element]
        for resource in range(level.weights.shape[1]):
            state.used[block, WEIGHTS + resource] += level.weights[element, resource]
        for allowed_set in range(level.forbidden.shape[1]):
            state.outside[block, allowed_set] += level.forbidden[element, allowed_set]
        for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
            conflicting = level.conflicts[place]
            state.used[block, CLASHES] += (
                conflicting < element and state.block_of[conflicting] == block
            )
    for block in range(len(state.broken)):
        for allowed_set in range(level.forbidden.shape[1]):
            if allowed_set == 0 or state.outside[block, allowed_set] < state.used[block, STRAYS]:
                state.used[block, STRAYS] = state.outside[block, allowed_set]
        state.totals[COST] += state.used[block, PINS] * goal.per_pin
        state.broken[block] = 0
        recount_broken(goal, state, block)
    return boundary

"""The annealer's moves: a few elements go from one block to another, and one may come back."""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.annealing.state import (
    CLASHES,
    CUT_NETS,
    NETS,
    PINS,
    STRAYS,
    WEIGHTS,
    WORK,
    Goal,
    State,
    held_by,
)
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.kernel import inlined, random_below, random_bits

LARGEST_GROUP = 12
_LARGEST_NET_FOLLOWED = 64
_CHEAP_DEGREE = 20
_MOST_DRAGGED = 4


class Move(NamedTuple):
    """Work space. `flow` is how many elements of each net cross, and is 0 between moves."""

    group: Indices
    flow: Ints
    touched: Indices
    change: Ints  # (source, target) x measure
    ruled: Ints  # the elements with a conflicting
    # A number drawn below 64 picks the first kind of move whose mark it is below. Above all
    # marks, one element crosses a cut net.
    anywhere: int
    whole_net: int
    cluster: int


@inlined
def _may_follow(level: Level, element: int) -> bool:
    return bool(
        level.element_start[element + 1] <= level.element_start[element] + _CHEAP_DEGREE
        and level.fixed[element] < 0
        and level.conflict_start[element] == level.conflict_start[element + 1]
    )


@inlined
def propose(level: Level, state: State, move: Move) -> tuple[int, int, int]:
    """Fill `move.group`. Returns its size (0 for no move), its target, and its partner or -1."""
    bits, size = random_bits(state.random), len(state.block_of)
    kind, cut_count = bits >> 25, state.totals[CUT_NETS]
    if kind < move.anywhere or cut_count == 0:
        element = random_below(state.random, size)
        if len(move.ruled) and bits & 1024:
            element = move.ruled[random_below(state.random, len(move.ruled))]
        partner = random_below(state.random, size)
        target = state.block_of[partner]
        if bits & 2048 or level.fixed[partner] >= 0:
            partner, target = -1, random_below(state.random, len(state.broken))
        move.group[0] = element
        return int(level.fixed[element] < 0 and target != state.block_of[element]), target, partner

    net = state.cut_nets[random_below(state.random, cut_count)]
    first, net_size = level.net_start[net], level.net_size[net]
    place = random_below(state.random, net_size)
    element = level.members[first + place]
    source = target = state.block_of[element]
    place = random_below(state.random, net_size)
    for _ in range(min(net_size, _LARGEST_NET_FOLLOWED)):
        target = state.block_of[level.members[first + place]]
        if target != source:
            break
        place = place + 1 if place + 1 < net_size else 0
    if target == source or level.fixed[element] >= 0:
        return 0, 0, -1
    move.group[0], count = element, 1
    # Cut nets lead most often to the elements that are dearest to evaluate: even that out.
    degree = np.int64(level.element_start[element + 1]) - level.element_start[element]
    if degree > _CHEAP_DEGREE:
        return int(random_below(state.random, int(degree)) < _CHEAP_DEGREE), target, -1
    if kind >= move.cluster:
        return 1, target, -1
    for _ in range(1 if kind < move.whole_net else 1 + (bits >> 12 & 3)):
        most = LARGEST_GROUP
        if kind >= move.whole_net:
            anchor, most = move.group[random_below(state.random, count)], _MOST_DRAGGED
            start = level.element_start[anchor]
            degree = np.int64(level.element_start[anchor + 1]) - start
            net = level.nets[start + random_below(state.random, int(degree))]
        held = held_by(level, state, net, source)
        if (
            1 < held <= min(most, LARGEST_GROUP + 1 - count)
            and level.net_size[net] <= _LARGEST_NET_FOLLOWED
        ):
            for pin in range(level.net_start[net], level.net_start[net + 1]):
                other = level.members[pin]
                fresh = (state.block_of[other] == source) & _may_follow(level, other)
                for taken in range(count):
                    fresh &= move.group[taken] != other
                move.group[count] = other
                count += fresh
    return count, target, -1


@inlined
def cost_change(
    level: Level, goal: Goal, state: State, move: Move, count: int, target: int, partner: int
) -> int:
    """What the move adds to the cost. It also fills in NETS and PINS of `move.change`."""
    element = move.group[0]
    source, single = state.block_of[element], count == 1 and partner < 0
    nets, first, end = level.nets, level.element_start[element], level.element_start[element + 1]
    if not single:
        nets, first, end = move.touched, 0, 0
        for place in range(count + (partner >= 0)):
            mover = move.group[place] if place < count else partner
            for pin in range(level.element_start[mover], level.element_start[mover + 1]):
                net = level.nets[pin]
                move.touched[end] = net
                end += move.flow[net] == 0
                move.flow[net] += 1 if place < count else -1
    source_nets = target_nets = source_opened = target_closed = cut = 0
    for pin in range(first, end):
        net, flow = nets[pin], 1
        if not single:
            flow, move.flow[net] = move.flow[net], 0
        here, there = held_by(level, state, net, source), held_by(level, state, net, target)
        weight, size = level.net_weight[net], level.net_size[net]
        source_nets += weight * ((here > flow) - (here > 0))
        target_nets += weight * ((there + flow > 0) - (there > 0))
        opened = weight * ((here == size) - (here - flow == size))
        closed = weight * ((there + flow == size) - (there == size))
        cut += opened - closed
        internal = 1 - level.external[net]
        source_opened += opened * internal
        target_closed += closed * internal
    state.totals[WORK] += end - first
    move.change[0, NETS], move.change[1, NETS] = source_nets, target_nets
    move.change[0, PINS] = source_nets + source_opened
    move.change[1, PINS] = target_nets - target_closed
    return int(
        goal.per_cut * cut
        + (goal.per_net + goal.per_pin) * (source_nets + target_nets)
        + goal.per_pin * (source_opened - target_closed)
    )


@inlined
def complete_change(
    level: Level, state: State, move: Move, count: int, target: int, partner: int
) -> None:
    """Fill in the rest of `move.change`. Only a group's first element can have conflicts."""
    element = move.group[0]
    source = state.block_of[element]
    for resource in range(level.weights.shape[1]):
        weight = -level.weights[partner, resource] if partner >= 0 else 0
        for place in range(count):
            weight += level.weights[move.group[place], resource]
        move.change[0, WEIGHTS + resource], move.change[1, WEIGHTS + resource] = -weight, weight
    if len(level.conflicts):
        move.change[0, CLASHES] = move.change[1, CLASHES] = 0
        for side in range(1 + (partner >= 0)):
            mover, other = (partner, element) if side else (element, partner)
            sign = 1 - 2 * side
            for place in range(level.conflict_start[mover], level.conflict_start[mover + 1]):
                if level.conflicts[place] != other:
                    block = state.block_of[level.conflicts[place]]
                    move.change[0, CLASHES] -= sign * (block == source)
                    move.change[1, CLASHES] += sign * (block == target)
            state.totals[WORK] += (
                level.conflict_start[mover + 1] - level.conflict_start[mover]
            ) >> 1
    if level.forbidden.shape[1]:
        source_strays = target_strays = UNLIMITED
        for allowed_set in range(level.forbidden.shape[1]):
            strays = -level.forbidden[partner, allowed_set] if partner >= 0 else 0
            for place in range(count):
                strays += level.forbidden[move.group[place], allowed_set]
            source_strays = min(source_strays, state.outside[source, allowed_set] - strays)
            target_strays = min(target_strays, state.outside[target, allowed_set] + strays)
        move.change[0, STRAYS] = source_strays - state.used[source, STRAYS]
        move.change[1, STRAYS] = target_strays - state.used[target, STRAYS]
        state.totals[WORK] += level.forbidden.shape[1]

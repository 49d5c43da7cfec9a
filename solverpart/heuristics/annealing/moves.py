"""The annealer's neighbourhood, and what a move changes.

A move takes an element or a small cluster from one block to another. In a swap, a partner returns.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.annealing.state import (
    CONFLICTS,
    INPUTS,
    MISPLACED,
    NETS,
    OUTPUTS,
    PINS,
    WEIGHTS,
    Formulation,
    State,
    count_in,
    net_measures,
)
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.kernel import inlined, random_below, random_bits

LARGEST_GROUP = 12
_LARGEST_NET_FOLLOWED = 64
_CHEAP_DEGREE = 20
_MOST_PER_NET = 4  # elements that each net may add to a cluster


class Move(NamedTuple):
    """Work space. `flow` is how many elements of each net cross, and is 0 between moves."""

    group: Indices
    flow: Ints
    touched: Indices
    change: Ints  # (source, target) x measure
    conflicted: Ints  # the elements with a conflict
    # A draw below 64 picks the first kind of move whose threshold exceeds it. Above them all, one
    # element crosses a cut net.
    random_threshold: int  # any element to any block, or a swap
    swap_threshold: int  # across a cut net, for any element of the other block
    cluster_threshold: int


@inlined
def _may_join(level: Level, element: int) -> bool:
    return bool(
        level.element_start[element + 1] <= level.element_start[element] + _CHEAP_DEGREE
        and level.fixed[element] < 0
        and level.conflict_start[element] == level.conflict_start[element + 1]
    )


@inlined
def propose(level: Level, state: State, move: Move) -> tuple[int, int, int]:
    """Draw `move.group`. Returns its size (0 for no move), its target, and its partner or -1."""
    bits, size = random_bits(state.random), len(state.block_of)
    kind, cut_count = bits >> 25, state.total.cut_nets
    if kind < move.random_threshold or cut_count == 0:
        element = random_below(state.random, size)
        if len(move.conflicted) and bits & 1024:
            element = move.conflicted[random_below(state.random, len(move.conflicted))]
        partner = random_below(state.random, size)
        target = state.block_of[partner]
        if bits & 2048 or level.fixed[partner] >= 0:
            partner, target = -1, random_below(state.random, len(state.violations))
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
    if kind < move.swap_threshold:
        partner = level.members[first + place]
        for _ in range(1 + (bits >> 12 & 7)):
            partner = state.following[partner]
        return 1, target, partner if partner < size and level.fixed[partner] < 0 else -1
    if kind >= move.cluster_threshold:
        return 1, target, -1
    for _ in range(1 + (bits >> 12 & 3)):
        anchor = move.group[random_below(state.random, count)]
        start = level.element_start[anchor]
        degree = np.int64(level.element_start[anchor + 1]) - start
        net = level.nets[start + random_below(state.random, int(degree))]
        inside = count_in(level, state, net, source)
        most = min(_MOST_PER_NET, LARGEST_GROUP + 1 - count)
        if 1 < inside <= most and level.net_size[net] <= _LARGEST_NET_FOLLOWED:
            for connection in range(level.net_start[net], level.net_start[net + 1]):
                other = level.members[connection]
                fresh = (state.block_of[other] == source) & _may_join(level, other)
                for taken in range(count):
                    fresh &= move.group[taken] != other
                move.group[count] = other
                count += fresh
    return count, target, -1


@inlined
def cost_change(
    level: Level, form: Formulation, state: State, move: Move, count: int, target: int, partner: int
) -> int:
    """What the move adds to the cost. It also fills in the nets' measures in `move.change`."""
    element = move.group[0]
    source, single = state.block_of[element], count == 1 and partner < 0
    nets, first, end = level.nets, level.element_start[element], level.element_start[element + 1]
    if not single:
        nets, first, end = move.touched, 0, 0
        for place in range(count + (partner >= 0)):
            mover = move.group[place] if place < count else partner
            for connection in range(level.element_start[mover], level.element_start[mover + 1]):
                net = level.nets[connection]
                move.touched[end] = net
                end += move.flow[net] == 0
                move.flow[net] += 1 if place < count else -1
    source_nets = source_pins = target_nets = target_pins = cut = 0
    source_outputs = target_outputs = 0
    for connection in range(first, end):
        net, flow = nets[connection], 1
        if not single:
            flow, move.flow[net] = move.flow[net], 0
        here, there = count_in(level, state, net, source), count_in(level, state, net, target)
        left, joined = _net_change(level, net, here, -flow), _net_change(level, net, there, flow)
        if form.counts_outputs and level.driver[net] >= 0:
            driver = level.driver[net]
            home, moves = state.block_of[driver], driver == partner
            for place in range(count):
                moves |= move.group[place] == driver
            was_here, was_there = home == source, home == target
            is_here, is_there = was_there if moves else was_here, was_here if moves else was_there
            source_outputs += is_here * net_measures(level, net, here - flow)[1]
            source_outputs -= was_here * net_measures(level, net, here)[1]
            target_outputs += is_there * net_measures(level, net, there + flow)[1]
            target_outputs -= was_there * net_measures(level, net, there)[1]
        source_nets, target_nets = source_nets + left[0], target_nets + joined[0]
        source_pins, target_pins = source_pins + left[1], target_pins + joined[1]
        cut -= left[2] + joined[2]
    state.total.work += end - first
    move.change[0, NETS], move.change[1, NETS] = source_nets, target_nets
    move.change[0, PINS], move.change[1, PINS] = source_pins, target_pins
    move.change[0, OUTPUTS], move.change[0, INPUTS] = source_outputs, source_pins - source_outputs
    move.change[1, OUTPUTS], move.change[1, INPUTS] = target_outputs, target_pins - target_outputs
    homing = 0
    for place in range((count + (partner >= 0)) if len(form.home) else 0):
        mover = move.group[place] if place < count else partner
        leaves = int(form.home[mover] == source) - int(form.home[mover] == target)
        homing += form.per_move[mover] * (leaves if place < count else -leaves)
    return int(
        homing
        + form.per_cut * cut
        + form.per_net * (source_nets + target_nets)
        + form.per_pin * (source_pins + target_pins)
    )


@inlined
def _net_change(level: Level, net: int, inside: int, more: int) -> tuple[int, int, int]:
    before, after = net_measures(level, net, inside), net_measures(level, net, inside + more)
    return after[0] - before[0], after[1] - before[1], after[2] - before[2]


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
        move.change[0, CONFLICTS] = move.change[1, CONFLICTS] = 0
        for side in range(1 + (partner >= 0)):
            mover, other = (partner, element) if side else (element, partner)
            sign = 1 - 2 * side
            for place in range(level.conflict_start[mover], level.conflict_start[mover + 1]):
                if level.conflicts[place] != other:
                    block = state.block_of[level.conflicts[place]]
                    move.change[0, CONFLICTS] -= sign * (block == source)
                    move.change[1, CONFLICTS] += sign * (block == target)
            state.total.work += (level.conflict_start[mover + 1] - level.conflict_start[mover]) >> 1
    if level.forbidden.shape[1]:
        source_misplaced = target_misplaced = UNLIMITED
        for allowed_set in range(level.forbidden.shape[1]):
            misplaced = -level.forbidden[partner, allowed_set] if partner >= 0 else 0
            for place in range(count):
                misplaced += level.forbidden[move.group[place], allowed_set]
            source_misplaced = min(source_misplaced, state.outside[source, allowed_set] - misplaced)
            target_misplaced = min(target_misplaced, state.outside[target, allowed_set] + misplaced)
        move.change[0, MISPLACED] = source_misplaced - state.used[source, MISPLACED]
        move.change[1, MISPLACED] = target_misplaced - state.used[target, MISPLACED]
        state.total.work += level.forbidden.shape[1]

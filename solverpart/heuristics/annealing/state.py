"""The annealer's incremental state: each net's count in each block, and each block's measures."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.heuristics.coarsening.level import Indices, Level, indices
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import UNLIMITED, Bools, Floats, Ints
from solverpart.runtime.kernel import inlined, kernel

# The columns of each table by measure.
NETS = 0
PINS = 1
INPUTS = 2
OUTPUTS = 3
FEEDBACK = 4  # its connections that run against `acyclic` or `one-way`
CONFLICTS = 5  # apart pairs within the block
MISPLACED = 6  # its elements outside the allowed set that suits it best
WEIGHTS = 7  # the first resource; the others follow
_CACHED_COUNTS, _MOST_COUNTS, _SMALL_NET = 300_000, 20_000_000, 4


class Formulation(NamedTuple):
    """The limits, by block and measure, and the cost: so much for each cut net, net and pin."""

    least: Ints
    most: Ints
    limited: Ints  # the measures that have a limit
    per_cut: int
    per_net: int
    per_pin: int
    minimax: bool  # each valid state lowers the pin limits to below its own greatest count
    feasibility_only: bool  # the first valid state will do
    counts_outputs: bool  # and so inputs, the other pins
    counts_feedback: bool
    one_way: bool  # and not `acyclic`
    # Unless these are empty, an element costs so much more outside its `home` block.
    home: Ints = np.zeros(0, dtype=np.int64)
    per_move: Ints = np.zeros(0, dtype=np.int64)


class State(NamedTuple):
    """`inside[row[e] + b]` counts net e's elements in block b; a net with row -1 is recounted.

    `saved` is the best valid state so far; it differs from `block_of` only on `unsaved`.
    `following` and `preceding` link a block's elements in a ring, with an entry for the block.
    """

    block_of: Indices
    following: Indices
    preceding: Indices
    row: Ints
    inside: NDArray[np.int32]
    cut_nets: Indices
    cut_place: Indices
    used: Ints  # block x measure
    outside: Ints  # block x allowed set
    feeds: NDArray[np.int32]  # block x block: the connections from one to the other, if `one_way`
    violations: Ints  # by block: how many limits it breaks
    penalty: Floats  # block x measure: the penalty weight
    saved: Indices
    unsaved: Indices
    is_unsaved: Bools
    total: Counters
    random: Ints


def new_state(level: Level, form: Formulation, start: Ints, random: Ints) -> State:
    """An empty state for `count_all`. In a large table, only the largest nets get a row."""
    size, net_count, block_count = len(start), len(level.net_size), len(form.most)
    rows = net_count
    if net_count * block_count > _CACHED_COUNTS:  # a small net is recounted faster than fetched
        rows = min(int((level.net_size > _SMALL_NET).sum()), _MOST_COUNTS // block_count)
    row = np.arange(net_count) * block_count
    if rows < net_count:
        row[:] = -1
        row[np.argsort(-level.net_size, kind="stable")[:rows]] = np.arange(rows) * block_count
    total = counters("cut_nets", "violations", "cost", "saved_cost", "unsaved", "work")
    total.saved_cost = UNLIMITED
    return State(
        block_of=indices(start),
        following=np.arange(size + block_count, dtype=np.uint32),
        preceding=np.arange(size + block_count, dtype=np.uint32),
        row=row,
        inside=np.zeros(rows * block_count, dtype=np.int32),
        cut_nets=np.empty(net_count, dtype=np.uint32),
        cut_place=np.empty(net_count, dtype=np.uint32),
        used=np.zeros_like(form.most),
        outside=np.zeros((block_count, level.forbidden.shape[1]), dtype=np.int64),
        feeds=np.zeros((block_count * form.one_way,) * 2, dtype=np.int32),
        violations=np.zeros(block_count, dtype=np.int64),
        penalty=np.zeros(form.most.shape),
        saved=indices(start),
        unsaved=np.empty(size, dtype=np.uint32),
        is_unsaved=np.zeros(size, dtype=np.bool_),
        total=total,
        random=random,
    )


@inlined
def count_in(level: Level, state: State, net: int, block: int) -> int:
    row = state.row[net]
    if row >= 0:
        return int(state.inside[np.uint64(row + block)])
    count = 0
    for connection in range(level.net_start[net], level.net_start[net + 1]):
        count += state.block_of[level.members[connection]] == block
    return count


@inlined
def net_measures(level: Level, net: int, inside: int) -> tuple[int, int, int]:
    """What a net adds to a block that holds so many of its elements.

    Returns its NETS, its PINS, and the weight that the block keeps uncut.
    """
    nets = level.net_weight[net] * (inside > 0)
    uncut = level.net_weight[net] * (inside == level.net_size[net])
    return nets, nets - uncut * (1 - level.external[net]), uncut


@inlined
def excess(form: Formulation, block: int, measure: int, amount: int) -> int:
    return int(max(amount - form.most[block, measure], form.least[block, measure] - amount, 0))


@inlined
def recount_violations(form: Formulation, state: State, block: int) -> None:
    count = 0
    for measure in form.limited:
        count += excess(form, block, measure, state.used[block, measure]) > 0
    state.total.violations += count - state.violations[block]
    state.violations[block] = count


@inlined
def _list_as_cut(state: State, net: int) -> None:
    state.cut_place[net] = state.total.cut_nets
    state.cut_nets[state.total.cut_nets] = net
    state.total.cut_nets += 1


@inlined
def _link(state: State, element: int, block: int) -> None:
    """Move the element from its ring to the front of the block's."""
    following, preceding, head = state.following, state.preceding, len(state.block_of) + block
    following[preceding[element]], preceding[following[element]] = (
        following[element],
        preceding[element],
    )
    following[element], preceding[element] = following[head], head
    preceding[following[head]] = element
    following[head] = element


@inlined
def move_element(level: Level, state: State, element: int, target: int) -> None:
    """Move one element. The caller updates `used`."""
    source, state.block_of[element] = state.block_of[element], target
    _link(state, element, target)
    if not state.is_unsaved[element]:
        state.is_unsaved[element] = True
        state.unsaved[state.total.unsaved] = element
        state.total.unsaved += 1
    for allowed_set in range(level.forbidden.shape[1]):
        state.outside[source, allowed_set] -= level.forbidden[element, allowed_set]
        state.outside[target, allowed_set] += level.forbidden[element, allowed_set]
    for connection in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[connection]
        row, size = state.row[net], level.net_size[net]
        if row >= 0:
            state.inside[row + source] -= 1
            state.inside[row + target] += 1
        was_whole = count_in(level, state, net, source) == size - 1
        is_whole = count_in(level, state, net, target) == size
        if was_whole and not is_whole:
            _list_as_cut(state, net)
        elif is_whole and not was_whole:
            state.total.cut_nets -= 1
            last = state.cut_nets[state.total.cut_nets]
            state.cut_nets[state.cut_place[net]] = last
            state.cut_place[last] = state.cut_place[net]


@kernel
def count_all(level: Level, form: Formulation, state: State) -> int:
    """Fill a state of zeros from its `block_of`. Returns how many elements lie on cut nets."""
    last_net = state.violations  # as work space: the last net seen in each block, from 1
    for net in range(len(level.net_size)):
        members = level.members[level.net_start[net] : level.net_start[net + 1]]
        if state.row[net] >= 0:
            for member in members:
                state.inside[state.row[net] + state.block_of[member]] += 1
        spread = 0
        for member in members:
            block = state.block_of[member]
            if last_net[block] != net + 1:
                last_net[block], spread = net + 1, spread + 1
                nets, pins, _ = net_measures(level, net, count_in(level, state, net, block))
                state.used[block, NETS] += nets
                state.used[block, PINS] += pins
                is_home = level.driver[net] >= 0 and state.block_of[level.driver[net]] == block
                state.used[block, OUTPUTS if is_home else INPUTS] += pins
        if spread > 1:
            _list_as_cut(state, net)
            state.total.cost += level.net_weight[net] * (form.per_cut + (spread - 1) * form.per_net)
            for member in members:
                state.is_unsaved[member] = True
    boundary = 0
    for element in range(len(state.block_of)):
        boundary += state.is_unsaved[element]
        state.is_unsaved[element] = False
        block = state.block_of[element]
        _link(state, element, block)
        for resource in range(level.weights.shape[1]):
            state.used[block, WEIGHTS + resource] += level.weights[element, resource]
        for allowed_set in range(level.forbidden.shape[1]):
            state.outside[block, allowed_set] += level.forbidden[element, allowed_set]
        for place in range(level.conflict_start[element], level.conflict_start[element + 1]):
            other = level.conflicts[place]
            state.used[block, CONFLICTS] += other < element and state.block_of[other] == block
    for block in range(len(state.violations)):
        for allowed_set in range(level.forbidden.shape[1]):
            if allowed_set == 0 or state.outside[block, allowed_set] < state.used[block, MISPLACED]:
                state.used[block, MISPLACED] = state.outside[block, allowed_set]
        state.total.cost += state.used[block, PINS] * form.per_pin
        state.violations[block] = 0
        recount_violations(form, state, block)
    return boundary

"""The annealer's count of the connections that run against a limit on which block feeds which.

Under `acyclic` those are the connections to an earlier block. Under `one-way` they are, between
each two blocks, those in the rarer direction. Each counts towards the FEEDBACK of both its blocks,
so a move can change that of third blocks. It is therefore evaluated by making it, and undone.
"""

import numpy as np

from solverpart.heuristics.annealing.state import FEEDBACK, Formulation, State
from solverpart.heuristics.coarsening.level import Level
from solverpart.runtime.kernel import inlined, kernel, subroutine


@kernel
def count_feedback(level: Level, form: Formulation, state: State) -> None:
    """Add the count to a state that has none yet."""
    for net, driver in enumerate(level.driver):
        for connection in range(level.net_start[net], level.net_start[net + 1] * (driver >= 0)):
            _connect(
                form, state, state.block_of[driver], state.block_of[level.members[connection]], 1
            )


@subroutine
def shift(level: Level, form: Formulation, state: State, element: int, target: int) -> float:
    """Put an element and its connections into the target, and return the change in the penalty.

    The nets' counts and all other measures stay as they are.
    """
    source, change = state.block_of[element], 0.0
    for place in range(level.element_start[element], level.element_start[element + 1]):
        net = level.nets[place]
        driver = level.driver[net]
        if driver == element:
            state.total.work += level.net_size[net]
            for connection in range(level.net_start[net], level.net_start[net + 1]):
                sink = level.members[connection]
                if sink != element:
                    change += _connect(form, state, source, state.block_of[sink], -1)
                    change += _connect(form, state, target, state.block_of[sink], 1)
        elif driver >= 0:
            state.total.work += 1
            change += _connect(form, state, state.block_of[driver], source, -1)
            change += _connect(form, state, state.block_of[driver], target, 1)
    state.block_of[element] = target
    return change


@inlined
def _connect(form: Formulation, state: State, tail: int, head: int, count: int) -> float:
    """Add a connection between two blocks, or take one away. Returns the change in the penalty."""
    if tail == head:
        return 0.0
    if form.one_way:
        before, opposite = state.feeds[tail, head], state.feeds[head, tail]
        state.feeds[tail, head] += count
        if max(before, before + count) > opposite:
            return 0.0
    elif tail < head:
        return 0.0
    for block in (np.int64(tail), np.int64(head)):
        was_broken = state.used[block, FEEDBACK] > 0
        state.used[block, FEEDBACK] += count
        broken = (state.used[block, FEEDBACK] > 0) - was_broken
        state.violations[block] += broken
        state.total.violations += broken
    return float(count * (state.penalty[tail, FEEDBACK] + state.penalty[head, FEEDBACK]) / 2)

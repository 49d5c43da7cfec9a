"""Row weighting local search for set covering (Gao, Yao, Weise and Li, 2015).

The current set always costs less than the incumbent. Each step raises the weights of the uncovered
rows, covers one of them, and drops the columns of least loss until the set is cheap enough again.
The paper has unit costs; here a column's score is divided by its cost.
"""

from typing import NamedTuple

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.instance import CoverInstance
from solverpart.heuristics.counters import Counters, counters
from solverpart.model.arrays import Hypergraph, Ints, ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.kernel import inlined, kernel, random_below, subroutine
from solverpart.runtime.portfolio import Steps, run_steps
from solverpart.runtime.settings import Settings


class _State(NamedTuple):
    """A column's `score` is the weight that it would cover, or that it alone covers if chosen.

    `holder` sums a row's chosen columns, so it names the one if there is just one. A dropped column
    has `can_add` again once one of its rows has changed (configuration checking).
    """

    score: Ints
    changed_at: Ints
    can_add: Ints
    chosen: Ints
    weight: Ints
    times_covered: Ints
    holder: Ints
    uncovered: Ints
    uncovered_place: Ints
    total: Counters
    random: Ints


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    run_steps(steps(instance, budget, best), budget)


def steps(instance: CoverInstance, budget: Budget, best: Incumbent, stream: int = 0) -> Steps:
    """Improve on the incumbent until it is settled. Every row must be in some column."""
    matrix, size, width = instance.matrix, instance.size, instance.width
    state = _State(
        score=instance.column_sizes.copy(),
        changed_at=np.zeros(width, dtype=np.int64),
        can_add=np.ones(width, dtype=np.int64),
        chosen=np.zeros(width, dtype=np.int64),
        weight=np.ones(size, dtype=np.int64),
        times_covered=np.zeros(size, dtype=np.int64),
        holder=np.zeros(size, dtype=np.int64),
        uncovered=np.arange(size),
        uncovered_place=np.arange(size),
        total=counters("chosen", "uncovered", "cost", "step", "work"),
        random=ints(budget.generator(stream).integers(2**62, size=1)),
    )
    state.total.uncovered = size
    for column in [] if best.solution is None else np.flatnonzero(best.solution).tolist():
        _add(matrix, state, column)
    quota = min(p.WEIGHTING_STEP, 2000 * len(matrix.members))
    while not best.settled:
        while not (best.settled or budget.expired) and _search(matrix, state, best.cutoff, quota):
            best.offer(instance.choosing(state.chosen[: state.total.chosen]), "weighting")
        yield quota * p.WEIGHTING_SECONDS_PER_WORK


@kernel
def _search(matrix: Hypergraph, state: _State, cutoff: int, quota: int) -> bool:
    """Search for `quota` work. Returns True once the chosen columns cover below the cutoff."""
    total = state.total
    total.work, newest = 0, -1
    while True:
        while total.cost >= cutoff and total.chosen:
            _drop(matrix, state, _least_loss(matrix, state, newest))
        if not total.uncovered:
            return True
        if total.work > quota:
            return False
        for row in state.uncovered[: total.uncovered]:
            state.weight[row] += 1
            _rescore(matrix, state, row, 1, False)
        total.step += 1
        row = state.uncovered[random_below(state.random, total.uncovered)]
        newest = _greatest_gain(matrix, state, row)
        _add(matrix, state, newest)


@kernel
def _add(matrix: Hypergraph, state: _State, column: int) -> None:
    total, score = state.total, state.score[column]
    state.chosen[total.chosen] = column
    total.chosen += 1
    total.cost += matrix.net_weight[column]
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        if state.times_covered[row] == 0:
            total.uncovered -= 1
            last, place = state.uncovered[total.uncovered], state.uncovered_place[row]
            state.uncovered[place], state.uncovered_place[last] = last, place
            _rescore(matrix, state, row, -state.weight[row], True)
        elif state.times_covered[row] == 1:
            state.score[state.holder[row]] -= state.weight[row]
        state.times_covered[row] += 1
        state.holder[row] += column
    state.score[column], state.changed_at[column] = score, total.step


@subroutine
def _drop(matrix: Hypergraph, state: _State, place: int) -> None:
    total, column = state.total, state.chosen[place]
    score = state.score[column]
    total.chosen -= 1
    state.chosen[place] = state.chosen[total.chosen]
    total.cost -= matrix.net_weight[column]
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        state.times_covered[row] -= 1
        state.holder[row] -= column
        if state.times_covered[row] == 0:
            state.uncovered[total.uncovered] = row
            state.uncovered_place[row] = total.uncovered
            total.uncovered += 1
            _rescore(matrix, state, row, state.weight[row], True)
        elif state.times_covered[row] == 1:
            state.score[state.holder[row]] += state.weight[row]
    state.score[column], state.changed_at[column] = score, total.step
    state.can_add[column] = 0


@inlined
def _rescore(matrix: Hypergraph, state: _State, row: int, amount: int, refresh: bool) -> None:
    columns = matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]
    state.total.work += len(columns) + 4
    for column in columns:
        state.score[column] += amount
        if refresh:
            state.can_add[column] = 1


@subroutine
def _least_loss(matrix: Hypergraph, state: _State, newest: int) -> int:
    """The place of the column to drop: on a tie the oldest, and the newest only if alone."""
    best, lowest, oldest = 0, 1e300, 0
    state.total.work += 2 * state.total.chosen
    for place in range(state.total.chosen):
        column = state.chosen[place]
        loss = state.score[column] / (matrix.net_weight[column] + 1e-9)
        is_older = state.changed_at[column] < oldest
        if column != newest and (loss < lowest or (loss == lowest and is_older)):
            best, lowest, oldest = place, loss, state.changed_at[column]
    return best


@subroutine
def _greatest_gain(matrix: Hypergraph, state: _State, row: int) -> int:
    best, highest = -1, -1.0
    for column in matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]:
        gain = state.can_add[column] * state.score[column] / (matrix.net_weight[column] + 1e-9)
        is_older = state.changed_at[column] < state.changed_at[best]
        if gain > highest or (gain == highest and is_older):
            best, highest = column, gain
    return best

"""Local search for set cover with row weights, after Gao, Yao, Weise and Li (2015).

The current set always costs less than the best cover. Each step covers one bare row, drops the
columns that are missed least until the set is cheap enough again, and makes each bare row heavier.
"""

from typing import NamedTuple

from solverpart.model.arrays import Hypergraph, Ints
from solverpart.runtime.kernel import inlined, kernel, random_below, subroutine

CHOSEN, BARE, COST, STEP, WORK = range(5)


class Walk(NamedTuple):
    """`score` is the weight that a column would cover, or that it alone covers if it is chosen.

    `holder` adds up a row's chosen columns, so it names the one if there is just one. A column is
    `fresh` if a row of its own has changed since it was dropped.
    """

    score: Ints
    changed_at: Ints
    fresh: Ints
    chosen: Ints
    weight: Ints
    held: Ints
    holder: Ints
    bare: Ints
    bare_place: Ints
    counters: Ints
    random: Ints


@kernel
def walk_on(matrix: Hypergraph, walk: Walk, cutoff: int, quota: int) -> bool:
    """Returns True as soon as the chosen columns are a cover below the cutoff."""
    counters = walk.counters
    counters[WORK], newest = 0, -1
    while True:
        while counters[COST] >= cutoff and counters[CHOSEN]:
            _drop(matrix, walk, _least_missed(matrix, walk, newest))
        if not counters[BARE]:
            return True
        if counters[WORK] > quota:
            return False
        for row in walk.bare[: counters[BARE]]:
            walk.weight[row] += 1
            _shift(matrix, walk, row, 1, False)
        counters[STEP] += 1
        row = walk.bare[random_below(walk.random, counters[BARE])]
        newest = _most_useful(matrix, walk, row)
        add(matrix, walk, newest)


@kernel
def add(matrix: Hypergraph, walk: Walk, column: int) -> None:
    counters, score = walk.counters, walk.score[column]
    walk.chosen[counters[CHOSEN]] = column
    counters[CHOSEN] += 1
    counters[COST] += matrix.net_weight[column]
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        if walk.held[row] == 0:
            counters[BARE] -= 1
            last = walk.bare[counters[BARE]]
            walk.bare[walk.bare_place[row]], walk.bare_place[last] = last, walk.bare_place[row]
            _shift(matrix, walk, row, -walk.weight[row], True)
        elif walk.held[row] == 1:
            walk.score[walk.holder[row]] -= walk.weight[row]
        walk.held[row] += 1
        walk.holder[row] += column
    walk.score[column], walk.changed_at[column] = score, counters[STEP]


@subroutine
def _drop(matrix: Hypergraph, walk: Walk, place: int) -> None:
    counters, column = walk.counters, walk.chosen[place]
    score = walk.score[column]
    counters[CHOSEN] -= 1
    walk.chosen[place] = walk.chosen[counters[CHOSEN]]
    counters[COST] -= matrix.net_weight[column]
    for row in matrix.members[matrix.net_start[column] : matrix.net_start[column + 1]]:
        walk.held[row] -= 1
        walk.holder[row] -= column
        if walk.held[row] == 0:
            walk.bare[counters[BARE]], walk.bare_place[row] = row, counters[BARE]
            counters[BARE] += 1
            _shift(matrix, walk, row, walk.weight[row], True)
        elif walk.held[row] == 1:
            walk.score[walk.holder[row]] += walk.weight[row]
    walk.score[column], walk.changed_at[column], walk.fresh[column] = score, counters[STEP], 0


@inlined
def _shift(matrix: Hypergraph, walk: Walk, row: int, amount: int, refresh: bool) -> None:
    columns = matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]
    walk.counters[WORK] += len(columns) + 4
    for column in columns:
        walk.score[column] += amount
        if refresh:
            walk.fresh[column] = 1


@subroutine
def _least_missed(matrix: Hypergraph, walk: Walk, newest: int) -> int:
    """Its place among the chosen. The newest stays unless it is alone; ties go to the oldest."""
    best, lowest, oldest = 0, 1e300, 0
    walk.counters[WORK] += 2 * walk.counters[CHOSEN]
    for place in range(walk.counters[CHOSEN]):
        column = walk.chosen[place]
        loss = walk.score[column] / (matrix.net_weight[column] + 1e-9)
        if column != newest and (
            loss < lowest or (loss == lowest and walk.changed_at[column] < oldest)
        ):
            best, lowest, oldest = place, loss, walk.changed_at[column]
    return best


@subroutine
def _most_useful(matrix: Hypergraph, walk: Walk, row: int) -> int:
    best, highest = -1, -1.0
    for column in matrix.nets[matrix.element_start[row] : matrix.element_start[row + 1]]:
        gain = walk.fresh[column] * walk.score[column] / (matrix.net_weight[column] + 1e-9)
        if gain > highest or (gain == highest and walk.changed_at[column] < walk.changed_at[best]):
            best, highest = column, gain
    return best

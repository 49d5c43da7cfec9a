"""Node presolve: contract the whole nets by union-find, and propagate the rows' activity bounds."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.selection import (
    CUT,
    FREE,
    IN,
    OUT,
    TOUCHES_BOTH,
    TOUCHES_IN,
    TOUCHES_OUT,
    WHOLE,
    Selection,
)
from solverpart.model.arrays import Ints
from solverpart.runtime.kernel import inlined, subroutine


class Decisions(NamedTuple):
    """Each element's side and each net's state, with the depth at which it was decided."""

    side: Ints
    side_depth: Ints
    state: Ints
    state_depth: Ints


class Clusters(NamedTuple):
    """The free elements, contracted along whole nets and numbered from 0.

    `of[v]` is v's cluster, or -1 if it is out and -2 if it is in. `room` is what the elements
    that are in leave of each row. `forced` has a bit for each side that a `leader` must lie on.
    """

    of: Ints
    leader: Ints
    representative: Ints
    rows: Ints
    room: Ints
    forced: Ints


def empty_clusters(size: int, row_count: int) -> Clusters:
    of, leader, representative, forced = np.zeros((4, size), dtype=np.int64)
    rows = np.zeros((size, row_count), dtype=np.int64)
    return Clusters(of, leader, representative, rows, np.zeros(row_count, dtype=np.int64), forced)


@inlined
def assign(decisions: Decisions, element: int, side: int, depth: int) -> None:
    decisions.side[element], decisions.side_depth[element] = side, depth


@subroutine
def contract(problem: Selection, decisions: Decisions, clusters: Clusters, depth: int) -> int:
    """Form the clusters, and place those that a whole net or a row leaves no choice.

    Returns how many are free, or -1 if the decisions contradict each other or a row.
    """
    leader, forced, side = clusters.leader, clusters.forced, decisions.side
    for element in range(len(side)):
        leader[element] = element
        forced[element] = 0 if side[element] == FREE else 1 << side[element]
    for net in range(len(decisions.state)):
        if decisions.state[net] == WHOLE:
            root = _find(leader, problem.members[problem.net_start[net]])
            touch = problem.net_touch[net] | forced[root]
            for connection in range(problem.net_start[net] + 1, problem.net_start[net + 1]):
                other = _find(leader, problem.members[connection])
                touch |= forced[other]
                leader[max(root, other)] = root = min(root, other)
            if touch == TOUCHES_IN | TOUCHES_OUT:
                return -1
            forced[root] = touch
    for element in range(len(side)):
        leader[element] = leader[leader[element]]  # leaders are smaller, so already final
    while True:
        count = _number(problem, decisions, clusters, depth)
        changes = _force_by_rows(clusters, count)
        if changes <= 0:
            return count if changes == 0 else -1


@inlined
def _find(leader: Ints, element: int) -> int:
    while leader[element] != element:
        leader[element] = leader[leader[element]]
        element = leader[element]
    return element


@inlined
def _number(problem: Selection, decisions: Decisions, clusters: Clusters, depth: int) -> int:
    """Number the free clusters and sum their rows; place the others. Returns how many are free."""
    row_count, count = len(problem.limits), 0
    for row in range(row_count):
        clusters.room[row] = problem.limits[row]
    for element in range(len(decisions.side)):
        root = clusters.leader[element]
        touch = clusters.forced[root]
        if touch:
            clusters.of[element] = -touch
            if decisions.side[element] == FREE:
                assign(decisions, element, IN if touch == TOUCHES_IN else OUT, depth)
            for row in range(row_count if touch == TOUCHES_IN else 0):
                clusters.room[row] -= problem.rows[element, row]
        elif root == element:
            clusters.of[element], clusters.representative[count] = count, element
            for row in range(row_count):
                clusters.rows[count, row] = problem.rows[element, row]
            count += 1
        else:
            cluster = clusters.of[element] = clusters.of[root]
            for row in range(row_count):
                clusters.rows[cluster, row] += problem.rows[element, row]
    return count


@inlined
def _force_by_rows(clusters: Clusters, count: int) -> int:
    """Force each cluster that exceeds a row's slack. Returns how many, or -1 if a row fails."""
    changes = 0
    for row in range(len(clusters.room)):
        slack = clusters.room[row]
        for cluster in range(count):
            slack -= min(clusters.rows[cluster, row], 0)
        if slack < 0:
            return -1
        for cluster in range(count):
            amount = clusters.rows[cluster, row]
            if abs(amount) > slack:
                leader = clusters.representative[cluster]
                clusters.forced[leader] = TOUCHES_OUT if amount > 0 else TOUCHES_IN
                changes += 1
        if changes:
            break
    return changes


@inlined
def is_cut(problem: Selection, decisions: Decisions, net: int) -> bool:
    touch = TOUCHES_BOTH if decisions.state[net] == CUT else problem.net_touch[net]
    for connection in range(problem.net_start[net], problem.net_start[net + 1]):
        side = decisions.side[problem.members[connection]]
        touch |= 0 if side == FREE else 1 << side
    return bool(touch == TOUCHES_BOTH)

"""Nagamochi's minimum-degree order: the kernel that orders the vertices and merges the last two.

With S the vertices ordered so far, a net counts in the key of a vertex v once if it misses S, and
once if it is not inside S + v. The next vertex is one of least key. A merge changes no key but the
merged vertex's, so the order is kept up to the first place where that vertex would be chosen.
"""

from typing import NamedTuple

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.kernel import inlined, kernel, subroutine


class Ordering(NamedTuple):
    # The hypergraph, merged in place. A vertex's connections are a linked list that ends in -1.
    net_start: Ints
    net_size: Ints
    net_weight: Ints
    members: Ints
    first: Ints
    following: Ints
    net_of: Ints
    # The order.
    vertex_at: Ints
    place_of: Ints
    key_at: Ints  # the key with which each place's vertex was chosen
    held: Ints  # how many of each net's vertices are in S
    # Work space.
    key: Ints  # by slot in the tournament
    contender: Ints  # the vertex in each slot
    winner: Ints
    fall: Ints


@kernel
def merge_last_pairs(state: Ordering, count: int, ordered: int, merges: Ints) -> int:
    """Fill each row of `merges` with the vertex kept, the one absorbed, and their degree as one.

    `count` vertices are left, of which the first `ordered` are in order. Returns the new `ordered`.
    """
    for row in range(len(merges)):
        _complete_order(state, count, ordered)
        kept, absorbed = state.vertex_at[count - 2], state.vertex_at[count - 1]
        _unorder(state, count - 2, count)
        count -= 1
        degree = _merge(state, kept, absorbed)
        merges[row, 0], merges[row, 1], merges[row, 2] = kept, absorbed, degree
        ordered = _valid_prefix(state, count - 1, degree)
        _unorder(state, ordered, count - 1)
    return ordered


@subroutine
def _complete_order(state: Ordering, count: int, ordered: int) -> None:
    """Order the rest by a tournament tree. Until chosen, a vertex has `place_of` -1 - slot."""
    key, winner, slots = state.key, state.winner, count - ordered
    for slot in range(slots):
        vertex = state.contender[slot] = state.vertex_at[ordered + slot]
        state.place_of[vertex] = -1 - slot
        key[slot], winner[slots + slot] = 0, slot
        connection = state.first[vertex]
        while connection >= 0:
            net, connection = state.net_of[connection], state.following[connection]
            times = (state.held[net] == 0) + (state.held[net] + 1 < state.net_size[net])
            key[slot] += state.net_weight[net] * times
    for match in range(slots - 1, 0, -1):
        _play(key, winner, match)

    for place in range(ordered, count):
        slot = winner[1]
        vertex = state.vertex_at[place] = state.contender[slot]
        state.place_of[vertex], state.key_at[place], key[slot] = place, key[slot], UNLIMITED
        _replay(key, winner, slots, slot)
        connection = state.first[vertex]
        while connection >= 0:
            net, connection = state.net_of[connection], state.following[connection]
            state.held[net] += 1
            times = (state.held[net] == 1) + (state.held[net] + 1 == state.net_size[net])
            start = state.net_start[net]
            for entry in range(start, start + state.net_size[net] if times else start):
                slot = -1 - state.place_of[state.members[entry]]
                if slot >= 0:
                    key[slot] -= state.net_weight[net] * times
                    _replay(key, winner, slots, slot)


@inlined
def _play(key: Ints, winner: Ints, match: int) -> None:
    left, right = winner[2 * match], winner[2 * match + 1]
    winner[match] = left if key[left] <= key[right] else right


@inlined
def _replay(key: Ints, winner: Ints, slots: int, slot: int) -> None:
    match = (slots + slot) >> 1
    while match:
        before = winner[match]
        _play(key, winner, match)
        match = 0 if winner[match] == before != slot else match >> 1


@subroutine
def _unorder(state: Ordering, low: int, high: int) -> None:
    for place in range(low, high):
        connection = state.first[state.vertex_at[place]]
        while connection >= 0:
            state.held[state.net_of[connection]] -= 1
            connection = state.following[connection]


@subroutine
def _merge(state: Ordering, kept: int, absorbed: int) -> int:
    """Merge two vertices, keeping only the nets that leave them. Returns their degree as one."""
    lists = (state.first[kept], state.first[absorbed])
    state.first[kept], degree = -1, 0
    for side in range(2):
        connection = lists[side]
        while connection >= 0:
            net, after = state.net_of[connection], state.following[connection]
            start, size = state.net_start[net], state.net_size[net]
            at, shared = -1, False
            for entry in range(start, start + size):
                at = entry if state.members[entry] == absorbed else at
                shared |= state.members[entry] == kept
            if at >= 0 and shared:
                state.members[at] = state.members[start + size - 1]
                state.net_size[net] -= 1
            elif at >= 0:
                state.members[at] = kept
            if state.net_size[net] > 1 and not (side and shared):
                state.following[connection], state.first[kept] = state.first[kept], connection
                degree += state.net_weight[net]
            connection = after
    return degree


@subroutine
def _valid_prefix(state: Ordering, last: int, degree: int) -> int:
    """The first place at which the vertex at `last` has a lower key than the one chosen there."""
    vertex, fall = state.vertex_at[last], state.fall
    for place in range(last + 1):
        fall[place] = 0
    connection = state.first[vertex]
    while connection >= 0:
        net, connection = state.net_of[connection], state.following[connection]
        earliest, latest = last, 0
        for entry in range(state.net_start[net], state.net_start[net] + state.net_size[net]):
            if state.members[entry] != vertex:
                place = state.place_of[state.members[entry]]
                earliest, latest = min(earliest, place), max(latest, place)
        fall[earliest] += state.net_weight[net]
        fall[latest] += state.net_weight[net]
    key = 2 * degree
    for place in range(last):
        if key < state.key_at[place]:
            return place
        key -= fall[place]
    return last

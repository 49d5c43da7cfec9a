"""Sets of nets of which at least one must stay whole.

If cutting any net of a set adds `toll` to the bound, and the tolls of all sets together exceed the
gap, then a better solution leaves some set uncut. Each set is one branch, in which its nets are
contracted. This is the decomposition of Delling et al., applied at any node to the capacity that
its flow leaves unused. The sets stand in a ring, for `quotas.py`.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.lawler import Wiring
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import inlined, random_below, stopped, subroutine

_MOST_HOLES = 4096
_TRIED_COUNTS = 14
_HORIZON_PER_HOLE, _MOST_VISITS = 50, 100_000_000
_NETS_PER_WALK, _MOST_WALKS = 12, 3
_GOLDEN = (5**0.5 - 1) / 2
FIRST, USES, RING_ORDER, DEALT_FIELDS = range(4)


class Holes(NamedTuple):
    """Work space. By live net: the capacity `usable` for tolls, the `earlier` net of its walk, and
    its `parent` in a search. By net: its `power`, which is what contracting it gathers, or 0 unless
    it is live. By cluster: its live `nets`. By walk: its `load` of power and its `last` net. In
    the order of dealing: the nets `taken`, and the `rank` of their walks in the ring."""

    usable: Ints
    power: Floats
    earlier: Ints
    parent: Ints
    waiting: Ints
    queue: Ints
    net_visit: Ints
    cluster_visit: Ints
    net_start: Ints
    nets: Ints
    load: Floats
    last: Ints
    taken: Ints
    rank: Ints
    random: Ints


def empty_holes(size: int, net_count: int, pin_count: int) -> Holes:
    usable, earlier, parent, waiting, queue, net_visit = np.zeros((6, net_count), dtype=np.int64)
    taken, rank = np.zeros((2, net_count), dtype=np.int64)
    cluster_visit, net_start = np.zeros((2, size + 2), dtype=np.int64)
    return Holes(
        usable,
        np.zeros(net_count),
        earlier,
        parent,
        waiting,
        queue,
        net_visit,
        cluster_visit,
        net_start,
        np.zeros(pin_count, dtype=np.int64),
        np.zeros(_MOST_WALKS * _MOST_HOLES),
        np.zeros(_MOST_WALKS * _MOST_HOLES + 1, dtype=np.int64),
        taken,
        rank,
        np.zeros(1, dtype=np.int64),
    )


@subroutine
def best_count(
    holes: Holes, wiring: Wiring, live: int, gap: int, typical: int
) -> tuple[int, float]:
    """The number of sets that gives each the most power, and that power."""
    chosen, most = 0, 0.0
    count = min(gap // typical + 1, _MOST_HOLES)
    for _ in range(_TRIED_COUNTS):
        if count > _MOST_HOLES:
            break
        toll, total = gap // count + 1, 0.0
        per_toll = 1.0 / toll
        for index in range(live):
            total += holes.power[wiring.net[index]] * min(
                int(holes.usable[index] * per_toll), count
            )
        if total / count > most * 1.03:
            chosen, most = count, total / count
        elif count > 1.3 * chosen + 1:
            break
        count += 1 + count // 12
    return chosen, most


@subroutine
def deal(
    holes: Holes,
    wiring: Wiring,
    size: int,
    live: int,
    count: int,
    toll: int,
    dealt: Ints,
    flag: Flag,
) -> int:
    """Share out the nets: the weakest walk takes a shortest path of waiting nets to a distant one.

    Long straight paths are dear to enclose, and so raise the bound the most. A walk that is shut
    into a corner starts afresh, and a large set has several walks, so that it is not confined to
    one module. Net e goes to `dealt[USES, e]` sets, counting on from set `dealt[FIRST, e]`, round
    the end. Returns the nets visited.
    """
    waiting = _shuffle_usable(holes, live, count, toll)
    _index_nets(holes, wiring, size, live)
    for net in range(dealt.shape[1]):
        dealt[USES, net] = 0
    walks = count * min(1 + waiting // (count * _NETS_PER_WALK), _MOST_WALKS)
    for walk in range(walks):
        # The first to start get the best nets, so they are spread round the ring.
        holes.load[walk], holes.last[walk] = walk // count + walk % count * _GOLDEN % 1, -1
    horizon = min(_HORIZON_PER_HOLE * count, _MOST_VISITS // live + 10)
    longest, roomiest, visits, taken = max(1, waiting // walks), 0.0, 0, 0
    for turn in range(4 * waiting):
        if not waiting or stopped(flag):
            break
        walk = 0
        for other in range(walks):
            walk = other if holes.load[other] < holes.load[walk] else walk
        walked = _queue_walk(holes, walk, waiting, horizon, turn)
        room = _spread(holes, wiring, walked, horizon, turn) - walked
        visits += walked + room + walks // 8
        roomiest = max(roomiest * (1 - 1 / walks), room)
        if room < roomiest / 4 - 1 or (room == 0 and holes.last[walk] >= 0):
            holes.load[walk] *= 0.5 if room > 3 and holes.last[walk] >= 0 else 1.0
            holes.last[walk] = -1
            continue
        target = holes.queue[walked + room - 1 - random_below(holes.random, room * 3 // 5)]
        index = _shorten(holes, target, longest)
        while index >= 0 and holes.usable[index]:
            uses, holes.usable[index] = holes.usable[index], 0
            holes.earlier[index], holes.last[walk] = holes.last[walk], index
            net = holes.taken[taken] = wiring.net[index]
            dealt[FIRST, net], dealt[USES, net] = walk % count, uses
            holes.rank[taken], taken = walk % count * (walks // count) + walk // count, taken + 1
            for later in range(uses):
                holes.load[(walk + later) % walks] += holes.power[net]
            index = holes.parent[index]
        while waiting and not holes.usable[holes.waiting[waiting - 1]]:
            waiting -= 1
    _list_ring(holes, taken, walks, dealt[RING_ORDER])
    return visits


@inlined
def _list_ring(holes: Holes, taken: int, walks: int, ring: Ints) -> None:
    """The dealt nets by their first set, then by walk and along it, up to a -1."""
    start = holes.last
    for rank in range(walks + 1):
        start[rank] = 0
    for rank in holes.rank[:taken]:
        start[rank + 1] += 1
    for rank in range(walks):
        start[rank + 1] += start[rank]
    for place, rank in enumerate(holes.rank[:taken]):
        ring[start[rank]] = holes.taken[place]
        start[rank] += 1
    if taken < len(ring):
        ring[taken] = -1


@inlined
def _shuffle_usable(holes: Holes, live: int, count: int, toll: int) -> int:
    """From here on, `usable` counts the tolls that a net can pay. Returns how many can pay one."""
    waiting = 0
    for index in range(live):
        holes.usable[index], holes.net_visit[index] = min(holes.usable[index] // toll, count), -1
        if holes.usable[index]:
            place = random_below(holes.random, waiting + 1)
            holes.waiting[waiting] = holes.waiting[place]
            holes.waiting[place] = index
            waiting += 1
    return waiting


@inlined
def _index_nets(holes: Holes, wiring: Wiring, size: int, live: int) -> None:
    start = holes.net_start
    for cluster in range(size + 2):
        start[cluster], holes.cluster_visit[cluster] = 0, -1
    for pin in range(wiring.start[live]):
        start[wiring.ends[pin] + 2] += 1
    for cluster in range(size):
        start[cluster + 2] += start[cluster + 1]
    for index in range(live):
        for pin in range(wiring.start[index], wiring.start[index + 1]):
            holes.nets[start[wiring.ends[pin] + 1]] = index
            start[wiring.ends[pin] + 1] += 1


@inlined
def _queue_walk(holes: Holes, walk: int, waiting: int, horizon: int, turn: int) -> int:
    """Queue the latest nets of a walk, or a random net to start one. Returns how many."""
    index, walked = holes.last[walk], 0
    if index < 0:
        seed = holes.waiting[random_below(holes.random, waiting)]
        seed = seed if holes.usable[seed] else holes.waiting[waiting - 1]
        holes.queue[0], holes.parent[seed], holes.net_visit[seed] = seed, -1, turn
        return 1
    while index >= 0 and walked < horizon:
        holes.queue[walked], walked, index = index, walked + 1, holes.earlier[index]
    return walked


@inlined
def _spread(holes: Holes, wiring: Wiring, walked: int, horizon: int, turn: int) -> int:
    """Search breadth first from the queued nets over waiting ones. Returns the queue's length."""
    done, reached = 0, walked
    while done < reached < walked + horizon:
        index = holes.queue[done]
        done += 1
        for pin in range(wiring.start[index], wiring.start[index + 1]):
            cluster = wiring.ends[pin]
            if holes.cluster_visit[cluster] != turn:
                holes.cluster_visit[cluster] = turn
                for place in range(holes.net_start[cluster], holes.net_start[cluster + 1]):
                    other = holes.nets[place]
                    if holes.usable[other] and holes.net_visit[other] != turn:
                        holes.net_visit[other], holes.parent[other] = turn, index
                        holes.queue[reached] = other
                        reached += 1
    return reached


@inlined
def _shorten(holes: Holes, target: int, longest: int) -> int:
    """The net on the way to the target that ends a path of at most that many nets."""
    length, index = 0, target
    while index >= 0 and holes.usable[index]:
        length, index = length + 1, holes.parent[index]
    for _ in range(length - longest):
        target = holes.parent[target]
    return target

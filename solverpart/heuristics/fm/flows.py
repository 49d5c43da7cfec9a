"""Refinement by maximum flows in a band around the cut (Gottesbüren, Hamann, Schlag and Wagner)."""

import numpy as np

from solverpart.heuristics.coarsening.contraction import indices, merged
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.flow_cutter import FREE, Cutter, Network, balanced_cut
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import UNLIMITED, Flag, Ints, ints, starts_of
from solverpart.runtime.kernel import kernel
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 8e-9
_SECONDS_PER_PIN = 6e-8
_BAND = (0.15, 0.8)  # the share of each side that may move
_WORK_PER_ARC = 60


def cut_weights(level: Level, sides: Ints) -> Ints:
    """For each net, its weight if it is cut."""
    held = np.diff(starts_of(sides[level.members])[level.net_start])
    return ints(level.net_weight * ((held > 0) & (held < level.net_size)))


def recut(
    level: Level, window: tuple[Ints, Ints], sides: Ints, generator: np.random.Generator, flag: Flag
) -> Work[Outcome | None]:
    """Sides that are within the window and cut no more, if it finds any. For one resource."""
    weight, cut = level.weights[:, 0], cut_weights(level, sides)
    total, heavy = int(weight.sum()), int(weight @ sides)
    band = np.exp(generator.uniform(*np.log(_BAND)))
    room = ints(np.array([total - heavy, heavy]) * band)
    depth, queue = np.zeros(len(sides), dtype=np.int64), np.empty(len(cut), dtype=np.int64)
    seeds = generator.permutation(np.flatnonzero(cut))
    queue[: len(seeds)] = seeds
    _measure_band(level, sides, room, ints(cut > 0), queue, len(seeds), depth)
    inside = depth > 0
    label = indices(np.where(inside, np.cumsum(inside) + 1, sides))
    region = merged(level, label, int(inside.sum()) + 2, keep_inner=False)
    network, certain = _network(region, ((2 * sides - 1) * depth)[inside])
    cutter = _cutter(len(network.weight), generator)
    most, limit = ints([total - window[0][0], window[1][0]]), int(cut.sum()) - certain
    side, flow = balanced_cut(network, cutter, most, limit, _WORK_PER_ARC * len(network.head), flag)
    pins = len(level.members) + len(network.head)
    yield 4e-4 + pins * _SECONDS_PER_PIN + float(cutter.work[0]) * _SECONDS_PER_WORK
    if side < 0:
        return None
    reached = (cutter.owner == side) | ((cutter.owner == FREE) & (cutter.distance[side] > 0))
    return Outcome(0.0, flow + certain, ints(reached[label] == side))


@kernel
def _measure_band(
    level: Level, sides: Ints, room: Ints, net_depth: Ints, queue: Ints, count: int, depth: Ints
) -> None:
    """Breadth first from the queued nets, while each side has room. The rest keeps depth 0."""
    place = 0
    while place < count:
        net = queue[place]
        place += 1
        for pin in range(level.net_start[net], level.net_start[net + 1]):
            element = level.members[pin]
            weight, side = level.weights[element, 0], sides[element]
            if depth[element] == 0 and level.fixed[element] < 0 and weight <= room[side]:
                depth[element] = net_depth[net]
                room[side] -= weight
                for entry in range(level.element_start[element], level.element_start[element + 1]):
                    if net_depth[level.nets[entry]] == 0:
                        net_depth[level.nets[entry]] = depth[element] + 1
                        queue[count] = level.nets[entry]
                        count += 1


def _network(region: Level, leaning: Ints) -> tuple[Network, int]:
    """Lawler's network, and the weight of the nets that it leaves out as they join both sides."""
    size, pin_nets = len(region.fixed), np.repeat(np.arange(len(region.net_size)), region.net_size)
    certain = np.bincount(pin_nets[region.members < 2], minlength=len(region.net_size)) == 2
    edges = np.flatnonzero(~certain & (region.net_size == 2))
    large = ~certain & (region.net_size > 2)
    entry = size + 2 * (np.cumsum(large) - 1)  # each large net's first node; its exit follows
    members, entries = region.members[large[pin_nets]], entry[pin_nets[large[pin_nets]]]
    ends = region.net_start[edges]
    tails = np.concatenate([region.members[ends], entry[large], members, entries + 1])
    heads = np.concatenate([region.members[ends + 1], entry[large] + 1, entries, members])
    forward, backward = np.full(len(tails), UNLIMITED), np.zeros(len(tails), dtype=np.int64)
    forward[: len(tails) - 2 * len(members)] = region.net_weight[
        np.r_[edges, np.flatnonzero(large)]
    ]
    backward[: len(edges)] = region.net_weight[edges]

    tails, heads, arc_count = np.r_[tails, heads], np.r_[heads, tails], 2 * len(tails)
    order = np.sort(tails * arc_count + np.arange(arc_count)) % max(arc_count, 1)
    place = np.empty(arc_count, dtype=np.uint32)
    place[order] = np.arange(arc_count)
    node_count = size + 2 * int(large.sum())
    network = Network(
        indices(starts_of(np.bincount(tails, minlength=node_count))),
        indices(heads[order]),
        np.roll(place, arc_count // 2)[order],
        np.stack([np.r_[forward, backward][order], np.r_[backward, forward][order]]),
        np.pad(region.weights[:, 0], (0, node_count - size)),
        np.pad(leaning, (2, 0)),
    )
    return network, int(region.net_weight[certain].sum())


def _cutter(node_count: int, generator: np.random.Generator) -> Cutter:
    return Cutter(
        owner=np.full(node_count, FREE, dtype=np.uint32),
        distance=np.zeros((2, node_count), dtype=np.uint32),
        reached=np.empty((2, node_count), dtype=np.uint32),
        rim=np.empty((2, node_count), dtype=np.uint32),
        reached_count=np.zeros(2, dtype=np.int64),
        rim_count=np.zeros(2, dtype=np.int64),
        owned_weight=np.zeros(2, dtype=np.int64),
        reached_weight=np.zeros(2, dtype=np.int64),
        next_arc=np.empty(node_count, dtype=np.uint32),
        path=np.empty(2 * node_count, dtype=np.uint32),
        work=np.zeros(1, dtype=np.int64),
        random=generator.integers(1 << 62, size=1),
    )

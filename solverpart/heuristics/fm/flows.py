"""Flow-based refinement (Gottesbüren, Hamann, Schlag and Wagner), on the finest level alone.

All but a band around the cut is contracted into two terminals, and FlowCutter seeks a balanced
minimum cut in the Lawler network of what is left.
"""

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.coarsening.contraction import contract
from solverpart.heuristics.coarsening.level import Level, indices
from solverpart.heuristics.fm.flow_cutter import FREE, Network, Search, balanced_cut
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import UNLIMITED, Flag, Ints, ints, starts_of
from solverpart.runtime.kernel import kernel
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 8e-9
_SECONDS_PER_CONNECTION = 6e-8


def refine_by_flows(
    level: Level, window: tuple[Ints, Ints], sides: Ints, generator: np.random.Generator, flag: Flag
) -> Work[Outcome | None]:
    """Find sides within the window that cut no more, or return None. For one resource."""
    on_side_1 = np.diff(starts_of(sides[level.members])[level.net_start])
    cut = level.net_weight * ((on_side_1 > 0) & (on_side_1 < level.net_size))
    weight = level.weights[:, 0]
    total, heavy = int(weight.sum()), int(weight @ sides)
    band = min(np.exp(generator.uniform(*np.log(p.FLOW_BAND))), p.HUGE / len(sides))
    room = ints(np.array([total - heavy, heavy]) * band)
    depth, queue = np.zeros(len(sides), dtype=np.int64), np.empty(len(cut), dtype=np.int64)
    seeds = generator.permutation(np.flatnonzero(cut))
    queue[: len(seeds)] = seeds
    _grow_band(level, sides, room, ints(cut > 0), queue, len(seeds), depth)
    inside = depth > 0
    label = indices(np.where(inside, np.cumsum(inside) + 1, sides))
    region = contract(level, label, int(inside.sum()) + 2, keep_inner=False)
    network, certain = _network(region, ((2 * sides - 1) * depth)[inside])
    search = _new_search(len(network.weight), generator)
    most, limit = ints([total - window[0][0], window[1][0]]), int(cut.sum()) - certain
    work_limit = p.FLOW_WORK_PER_ARC * len(network.head)
    side, flow = balanced_cut(network, search, most, limit, work_limit, flag)
    connections = len(level.members) + len(network.head)
    yield 4e-4 + connections * _SECONDS_PER_CONNECTION + float(search.work[0]) * _SECONDS_PER_WORK
    if side < 0:
        return None
    reached = (search.owner == side) | ((search.owner == FREE) & (search.distance[side] > 0))
    return Outcome(0.0, flow + certain, ints(reached[label] == side))


@kernel
def _grow_band(
    level: Level, sides: Ints, room: Ints, net_depth: Ints, queue: Ints, count: int, depth: Ints
) -> None:
    """Search breadth first from the queued nets, while each side has room. Fills `depth`."""
    place = 0
    while place < count:
        net = queue[place]
        place += 1
        for connection in range(level.net_start[net], level.net_start[net + 1]):
            element = level.members[connection]
            weight, side = level.weights[element, 0], sides[element]
            if depth[element] == 0 and level.fixed[element] < 0 and weight <= room[side]:
                depth[element] = net_depth[net]
                room[side] -= weight
                for entry in range(level.element_start[element], level.element_start[element + 1]):
                    if net_depth[level.nets[entry]] == 0:
                        net_depth[level.nets[entry]] = depth[element] + 1
                        queue[count] = level.nets[entry]
                        count += 1


def _network(region: Level, depth: Ints) -> tuple[Network, int]:
    """The Lawler network, and the weight of the nets left out of it as they join both sides."""
    size, net_of = len(region.fixed), np.repeat(np.arange(len(region.net_size)), region.net_size)
    certain = np.bincount(net_of[region.members < 2], minlength=len(region.net_size)) == 2
    edges = np.flatnonzero(~certain & (region.net_size == 2))
    large = ~certain & (region.net_size > 2)
    entry = size + 2 * (np.cumsum(large) - 1)  # each large net's first node; its exit follows
    members, entries = region.members[large[net_of]], entry[net_of[large[net_of]]]
    ends = region.net_start[edges]
    tails = np.concatenate([region.members[ends], entry[large], members, entries + 1])
    heads = np.concatenate([region.members[ends + 1], entry[large] + 1, entries, members])
    forward, backward = np.full(len(tails), UNLIMITED), np.zeros(len(tails), dtype=np.int64)
    capacities = np.r_[region.net_weight[edges], region.net_weight[large]]
    forward[: len(capacities)] = capacities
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
        np.pad(depth, (2, 0)),
    )
    return network, int(region.net_weight[certain].sum())


def _new_search(node_count: int, generator: np.random.Generator) -> Search:
    return Search(
        owner=np.full(node_count, FREE, dtype=np.uint32),
        distance=np.zeros((2, node_count), dtype=np.uint32),
        reached=np.empty((2, node_count), dtype=np.uint32),
        frontier=np.empty((2, node_count), dtype=np.uint32),
        reached_count=np.zeros(2, dtype=np.int64),
        frontier_size=np.zeros(2, dtype=np.int64),
        terminal_weight=np.zeros(2, dtype=np.int64),
        reached_weight=np.zeros(2, dtype=np.int64),
        next_arc=np.empty(node_count, dtype=np.uint32),
        path=np.empty(2 * node_count, dtype=np.uint32),
        work=np.zeros(1, dtype=np.int64),
        random=generator.integers(1 << 62, size=1),
    )

"""A bound for splits around hubs: a hub's block has no room for all of its neighbours.

Each net belongs to the star of its element with the most nets, so the stars' bounds add up. The
nets of a star that stay whole bring their elements into the hub's block. Each neighbour's weight is
shared among its nets in the star. That leaves a knapsack, whose LP bound holds for what is cut.
"""

import numpy as np

from solverpart.model.arrays import Hypergraph, Ints, members_of, row_numbers, sums_by

_PARTS = 1 << 10  # of a unit of weight; shares are rounded down
_MOST_CONNECTIONS = 200_000  # in the stars that are examined, largest first


def star_bound(graph: Hypergraph, weight: Ints, cap: int, cost: Ints) -> int:
    """The least `cost` of the nets that are cut, if no block may weigh more than `cap`."""
    size, degree = len(weight), np.diff(graph.element_start)
    if not cost.any():
        return 0
    hub = (
        np.maximum.reduceat((degree * size)[graph.members] + graph.members, graph.net_start[:-1])
        % size
    )
    nets = row_numbers(graph.net_start)
    is_spoke = (graph.members != hub[nets]) & (cost[nets] > 0)
    load = weight + np.bincount(hub[nets[is_spoke]], weight[graph.members[is_spoke]], size)
    heavy = np.flatnonzero(load > cap)
    bound, examined = 0, 0
    for centre in heavy[np.argsort(-degree[heavy], kind="stable")].tolist():
        star = graph.nets[graph.element_start[centre] : graph.element_start[centre + 1]]
        star = star[(hub[star] == centre) & (cost[star] > 0)]
        if not len(star):
            continue
        rows = [members_of(graph, net) for net in star]
        neighbours = np.concatenate(rows)
        _, which, times = np.unique(neighbours, return_inverse=True, return_counts=True)
        shares = np.where(neighbours == centre, 0, weight[neighbours] * _PARTS // times[which])
        sizes = sums_by(np.repeat(np.arange(len(star)), list(map(len, rows))), shares, len(star))
        room = max(cap - int(weight[centre]), 0) * _PARTS
        bound += least_cost(sizes, cost[star], max(int(sizes.sum()) - room, 0))[0]
        examined += len(neighbours) + 100
        if examined > _MOST_CONNECTIONS:
            break
    return bound


def least_cost(load: Ints, cost: Ints, demand: int) -> tuple[int, float]:
    """Bound the cost of any nets whose loads add up to `demand`, by Dantzig's knapsack bound.

    Also returns the load for each unit of cost of the last net taken.
    """
    ratio = load / np.maximum(cost, 1e-9)
    order = np.argsort(-ratio)
    last = order[min(int(np.searchsorted(np.cumsum(load[order]), demand)), len(order) - 1)]
    gain, price = int(load[last]), int(cost[last])
    if not gain or not price:
        return 0, 0.0
    # Any ratio gives a bound, so floats may choose it; the bound itself is in exact integers.
    better = ratio >= ratio[last] * (1 - 1e-9)
    pairs = zip(load[better].tolist(), cost[better].tolist(), strict=True)
    surplus = sum(max(0, carried * price - paid * gain) for carried, paid in pairs)
    return -(-(demand * price - surplus) // gain), gain / price

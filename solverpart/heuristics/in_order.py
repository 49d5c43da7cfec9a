"""A first assignment that needs no kernel: cut a linear order of the elements into blocks.

Files mostly list related elements together, and a breadth-first order does so in any case, as in
the level-set partitioning of Cuthill and McKee's ordering.
"""

import numpy as np

from solverpart.model.arrays import Ints, arcs_of, ints, row_numbers, sums_by
from solverpart.model.digraphs import topological_ranks
from solverpart.model.instance import Instance

_WIDEST_NET = 100  # elements: a wider net, such as a clock, would put everything in one level


def cut_in_order(instance: Instance, order: Ints) -> Ints:
    """A block for each element. It heeds weights and fixed elements, and may break any limit."""
    blocks = np.empty(instance.size, dtype=np.int64)
    cut = _next_fit if instance.k is None else _proportional
    blocks[order] = cut(instance, instance.weights[order])
    if instance.k == 2 and instance.net_count:
        blocks = _sweep_cut(instance, order, blocks)
    return np.where(instance.fixed >= 0, instance.fixed, blocks)


def breadth_first(instance: Instance) -> Ints:
    """The elements by component, and in the largest by distance from a peripheral element."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    graph, size = instance.graph, instance.size
    is_narrow = np.diff(graph.net_start) <= _WIDEST_NET
    # Elements and nets are the nodes. Nothing leads to a wide net, nor from it.
    own_nets = np.where(is_narrow[graph.nets], size + graph.nets, row_numbers(graph.element_start))
    nets = row_numbers(graph.net_start)
    members = np.where(is_narrow[nets], graph.members, size + nets)
    starts = np.concatenate([graph.element_start, len(own_nets) + graph.net_start[1:]])
    ends = np.concatenate([own_nets, members])
    links = csr_array((np.ones(len(ends)), ends, starts), shape=(len(starts) - 1,) * 2)
    component = connected_components(links, connection="strong")[1][:size]
    reached = np.flatnonzero(component == np.bincount(component).argmax())
    for _ in range(2):
        reached = breadth_first_order(links, reached[-1], return_predecessors=False)
        reached = reached[reached < size]
    others = np.argsort(component, kind="stable")
    return ints(np.concatenate([reached, others[component[others] != component[reached[0]]]]))


def topological(instance: Instance) -> Ints:
    """The elements with each driver before its sinks, as far as cycles allow."""
    return ints(np.argsort(topological_ranks(instance.size, *arcs_of(instance.graph))))


def _proportional(instance: Instance, weights: Ints) -> Ints:
    """Each block gets its share of the tightest resource, in proportion to its limit."""
    totals = weights.sum(axis=0)
    caps = np.minimum(instance.max_weight, totals).astype(np.float64)
    tightest = int(np.argmax(totals / (caps.sum(axis=0) + 1)))
    ends = np.cumsum(caps[:, tightest]) * totals[tightest] / max(caps[:, tightest].sum(), 1)
    middles = np.cumsum(weights[:, tightest]) - weights[:, tightest] / 2
    return ints(np.searchsorted(ends[:-1], middles))


def _sweep_cut(instance: Instance, order: Ints, default: Ints) -> Ints:
    """Of the prefixes of the order that make a balanced block 0, the one with the least cut."""
    graph, size = instance.graph, instance.size
    place = np.empty_like(order)
    place[order] = np.arange(size)
    first, last = (
        extreme.reduceat(place[graph.members], graph.net_start[:-1])
        for extreme in (np.minimum, np.maximum)
    )
    cuts = np.cumsum(sums_by(first, graph.net_weight, size) - sums_by(last, graph.net_weight, size))
    loads, (least, most) = (
        np.cumsum(instance.weights[order], axis=0),
        (instance.min_weight, instance.max_weight),
    )
    rest = loads[-1] - loads
    fits = ((least[0] <= loads) & (loads <= most[0]) & (least[1] <= rest) & (rest <= most[1])).all(
        axis=1
    )
    return ints(place > np.flatnonzero(fits)[cuts[fits].argmin()]) if fits.any() else default


def _next_fit(instance: Instance, weights: Ints) -> Ints:
    limited = instance.limited
    sums = np.vstack([np.zeros(len(limited), dtype=np.int64), np.cumsum(weights[:, limited], 0)])
    # For a block that starts at each place, the first place that it cannot hold.
    beyond = np.full(len(sums), len(weights))
    for column, cap in zip(sums.T, instance.max_weight[0, limited], strict=True):
        beyond = np.minimum(beyond, np.searchsorted(column, column + cap, side="right") - 1)
    is_first, place = np.zeros(len(weights), dtype=np.bool_), 0
    while place < len(weights):
        is_first[place], place = True, max(int(beyond[place]), place + 1)
    return ints(np.cumsum(is_first) - 1)

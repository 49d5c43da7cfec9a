"""What a board's distances add to a bound on km1, and the spreading bound under replication."""

from dataclasses import replace

import numpy as np

from solverpart.bounds.counting import least_spread
from solverpart.model.arrays import (
    distinct,
    drivers_under,
    row_numbers,
    starts_of,
    sums_by,
    with_drivers_alone,
)
from solverpart.model.instance import Instance


def least_detours(instance: Instance) -> int:
    """How far the objective must exceed that of `as_partition`: the hops beyond km1.

    A net on s blocks has s - 1 receivers, no nearer than the nearest that any block has. And one
    with a fixed driver must reach the blocks of its fixed sinks.
    """
    if instance.objective != "hops" or instance.copiable is not None:
        return 0
    graph, distance, k = instance.graph, instance.ways.distance, len(instance.ways.distance)
    detour = np.maximum(distance - 1, 0)
    nearest = np.sort(detour, axis=1).cumsum(axis=1).min(axis=0)
    by_spread = nearest[np.minimum(least_spread(instance), k) - 1]
    blocks, sources = instance.fixed[graph.members], drivers_under(graph, instance.fixed)
    nets = row_numbers(graph.net_start)
    net, target = np.divmod(distinct((nets * k + blocks)[(blocks >= 0) & (sources[nets] >= 0)]), k)
    by_fixing = sums_by(net, detour[sources[net], target], instance.net_count)
    return int((graph.net_weight * np.maximum(by_spread, by_fixing)).sum())


def towards_drivers(whole: Instance) -> Instance:
    """`whole.as_partition()`, in which the spreading bound's trees grow from sinks to drivers.

    The block of a tree's root holds all of the tree that hangs from no cut net, be it as copies.
    So the bound holds with replication. The result is for that bound alone: an element lists the
    nets that it reads, and a driven net lists only its driver.
    """
    graph = whole.graph
    owners = row_numbers(graph.element_start)
    reads = graph.driver[graph.nets] != owners
    start = starts_of(np.bincount(owners[reads], minlength=whole.size))
    directed = with_drivers_alone(graph)._replace(element_start=start, nets=graph.nets[reads])
    return replace(whole.as_partition(), graph=directed)

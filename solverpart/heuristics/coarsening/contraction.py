"""Contracts clusters into the next coarser level, and merges parallel nets by hashing."""

import numpy as np

from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Ints, grouped, ints, row_numbers
from solverpart.runtime.kernel import kernel


def per_cluster(values: Ints, label: Indices, count: int) -> Ints:
    """Values that all elements of a cluster agree on."""
    coarse = np.empty((count, *values.shape[1:]), dtype=np.int64)
    coarse[label] = values
    return coarse


def contract(fine: Level, label: Indices, count: int, keep_inner: bool) -> Level:
    """The level with one element for each label. `keep_inner` keeps the nets within a cluster."""
    net_count, connections = len(fine.net_size), len(fine.members)
    conflict_start, conflicts = np.zeros(count + 1, dtype=np.int64), fine.conflicts
    if len(conflicts):
        owners = ints(label[row_numbers(fine.conflict_start)])
        conflict_start, conflicts = grouped(owners, ints(label[conflicts]), count)
    coarse = Level(
        net_start=np.zeros(net_count + 1, dtype=np.uint32),
        members=np.empty(connections, dtype=np.uint32),
        element_start=np.zeros(count + 1, dtype=np.uint32),
        nets=np.empty(connections, dtype=np.uint32),
        net_size=np.empty_like(fine.net_size),
        net_weight=np.empty_like(fine.net_weight),
        external=np.empty_like(fine.external),
        driver=np.empty_like(fine.driver),
        weights=np.zeros((count, fine.weights.shape[1]), dtype=np.int64),
        conflict_start=conflict_start,
        conflicts=conflicts,
        forbidden=per_cluster(fine.forbidden, label, count),
        fixed=per_cluster(fine.fixed, label, count),
    )
    table = np.zeros(2 << net_count.bit_length(), dtype=np.uint32)
    last_net, digests = np.zeros(count, dtype=np.uint32), np.empty(net_count, dtype=np.int64)
    kept = _fill_level(fine, label, keep_inner, coarse, last_net, table, digests)
    return coarse._replace(
        net_start=coarse.net_start[: kept + 1],
        members=coarse.members[: coarse.net_start[kept]],
        nets=coarse.nets[: coarse.net_start[kept]],
        net_size=coarse.net_size[:kept],
        net_weight=coarse.net_weight[:kept],
        external=coarse.external[:kept],
        driver=coarse.driver[:kept],
    )


@kernel
def _fill_level(
    fine: Level,
    label: Indices,
    keep_inner: bool,
    coarse: Level,
    last_net: Indices,
    table: Indices,
    digests: Ints,
) -> int:
    """Fill the nets and weights of `coarse`, and return how many nets it has.

    Nets with equal 64-bit digests become one; `table` finds them, and its size is a power of 2.
    """
    count = end = 0
    for net in range(len(fine.net_size)):
        driver = label[fine.driver[net]] if fine.driver[net] >= 0 else -1
        start, digest = end, fine.external[net] + ((driver + 1) << 24)
        for connection in range(fine.net_start[net], fine.net_start[net + 1]):
            member = label[fine.members[connection]]
            if last_net[member] != net + 1:
                last_net[member] = net + 1
                coarse.members[end] = member
                end += 1
                mixed = (member + 1) * 6364136223846793005
                digest += (mixed ^ (mixed >> 29)) * 1442695040888963407
        if end - start == 1 and not (keep_inner or fine.external[net]):
            end = start
            continue
        slot = (digest >> 24) & (len(table) - 1)
        while table[slot] and digests[table[slot] - 1] != digest:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot]:
            coarse.net_weight[table[slot] - 1] += fine.net_weight[net]
            end = start
            continue
        digests[count], coarse.net_size[count] = digest, end - start
        coarse.net_weight[count], coarse.external[count] = fine.net_weight[net], fine.external[net]
        coarse.driver[count] = driver
        count += 1
        table[slot], coarse.net_start[count] = count, end

    for connection in range(end):
        coarse.element_start[coarse.members[connection]] += 1
    for element in range(1, len(coarse.element_start)):
        coarse.element_start[element] += coarse.element_start[element - 1]
    for net in range(count):
        for connection in range(coarse.net_start[net], coarse.net_start[net + 1]):
            member = coarse.members[connection]
            coarse.element_start[member] -= 1
            coarse.nets[coarse.element_start[member]] = net
    for element in range(len(label)):
        for resource in range(fine.weights.shape[1]):
            coarse.weights[label[element], resource] += fine.weights[element, resource]
    return count

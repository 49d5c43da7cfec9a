"""From one level to the next coarser one."""

import numpy as np
from numpy.typing import ArrayLike

from solverpart.heuristics.coarsening.clustering import merge
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Ints, grouped, ints, row_numbers
from solverpart.model.instance import Instance


def indices(values: ArrayLike) -> Indices:
    return np.array(values, dtype=np.uint32)


def finest_level(instance: Instance) -> Level:
    graph, tables = instance.graph, instance.tables(1)
    return Level(
        indices(graph.net_start),
        indices(graph.members),
        indices(graph.element_start),
        indices(graph.nets),
        np.diff(graph.net_start),
        graph.net_weight,
        graph.external,
        tables.weights,
        tables.conflict_start,
        tables.conflicts,
        tables.forbidden,
        tables.fixed,
    )


def common_kinds(*labellings: Ints) -> Ints:
    """Labels that two elements share only if they do in every labelling."""
    kind = np.zeros(len(labellings[0]), dtype=np.int64)
    for labels in labellings:
        if kind.max() >= 1 << 31:
            kind = ints(np.unique(kind, return_inverse=True)[1])
        kind = kind * (int(labels.max()) + 1) + labels
    return kind


def rule_kinds(level: Level) -> Ints:
    """Elements may merge if the same rules bind them. One with a conflicting stays alone."""
    alone = (np.diff(level.conflict_start) > 0) * np.arange(1, len(level.fixed) + 1)
    return common_kinds(level.fixed + 1, alone, *level.forbidden.T)


def per_cluster(values: Ints, label: Indices, count: int) -> Ints:
    """Values that all elements of a cluster agree on."""
    coarse = np.empty((count, *values.shape[1:]), dtype=np.int64)
    coarse[label] = values
    return coarse


def merged(fine: Level, label: Indices, count: int, keep_inner: bool) -> Level:
    """The level with one element for each label."""
    net_count, pin_count = len(fine.net_size), len(fine.members)
    conflict_start, conflicts = np.zeros(count + 1, dtype=np.int64), fine.conflicts
    if len(conflicts):
        owners = ints(label[row_numbers(fine.conflict_start)])
        conflict_start, conflicts = grouped(owners, ints(label[conflicts]), count)
    coarse = Level(
        np.zeros(net_count + 1, dtype=np.uint32),
        np.empty(pin_count, dtype=np.uint32),
        np.zeros(count + 1, dtype=np.uint32),
        np.empty(pin_count, dtype=np.uint32),
        np.empty_like(fine.net_size),
        np.empty_like(fine.net_weight),
        np.empty_like(fine.external),
        np.zeros((count, fine.weights.shape[1]), dtype=np.int64),
        conflict_start,
        conflicts,
        per_cluster(fine.forbidden, label, count),
        per_cluster(fine.fixed, label, count),
    )
    table = np.zeros(2 << net_count.bit_length(), dtype=np.uint32)
    last_net, digests = np.zeros(count, dtype=np.uint32), np.empty(net_count, dtype=np.int64)
    kept = merge(fine, label, keep_inner, coarse, last_net, table, digests)
    return coarse._replace(
        net_start=coarse.net_start[: kept + 1],
        members=coarse.members[: coarse.net_start[kept]],
        nets=coarse.nets[: coarse.net_start[kept]],
        net_size=coarse.net_size[:kept],
        net_weight=coarse.net_weight[:kept],
        external=coarse.external[:kept],
    )

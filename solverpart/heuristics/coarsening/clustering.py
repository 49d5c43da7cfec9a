"""Chooses the elements that merge: the first-choice clustering of hMETIS.

The rating is the heavy-edge one. Each hierarchy draws its own limit on the weight of a cluster, and
its own preference for light ones, as no one style suits all circuits.
"""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import kernel, random_below, random_unit, stopped

_NEIGHBOURS_SAMPLED = 16  # on each net, or a large one would cost its size squared


class Style(NamedTuple):
    heaviest: Floats  # the most that a cluster may weigh in each resource
    evenness: float  # how much small clusters are favoured, below 1


class _Clustering(NamedTuple):
    kind: Ints
    affinity: Floats  # by net
    load: Floats  # the share of the greatest cluster weight; negated in a cluster of several
    order: Ints
    random: Ints
    label: Indices
    rating: Floats  # work space, by cluster
    rated: Indices  # work space


def random_style(mean_cluster: Floats, generator: np.random.Generator) -> Style:
    heavy, even = generator.random(2)
    return Style(np.maximum(mean_cluster * 1.5 * 4**heavy, 1), evenness=1 - 0.05 * 0.01**even)


def clusters(
    level: Level, kind: Ints, wanted: int, style: Style, generator: np.random.Generator, flag: Flag
) -> tuple[Indices, int]:
    """Label each element with a cluster, and count those. Only elements of one kind merge."""
    size = len(kind)
    clustering = _Clustering(
        kind,
        affinity=level.net_weight / np.maximum(level.net_size - 1, 1) + 1e-9,
        load=(level.weights / style.heaviest).max(axis=1) + 1e-9,
        # In a huge level, a random order would miss the cache at every step.
        order=generator.permutation(size) if size <= p.HUGE else np.arange(size),
        random=generator.integers(1 << 62, size=1),
        label=np.arange(size, dtype=np.uint32),
        rating=np.zeros(size),
        rated=np.empty(size + 1, dtype=np.uint32),
    )
    return clustering.label, _cluster(level, clustering, wanted, style.evenness, flag)


@kernel
def _cluster(
    level: Level, clustering: _Clustering, wanted: int, evenness: float, flag: Flag
) -> int:
    """Let each element join its best-rated neighbouring cluster, until `wanted` are left.

    Fills `label`, from 0 without a gap, and returns the count.
    """
    kind, affinity, load, order, random, label, rating, rated = clustering
    count = size = len(label)
    for element in order:
        if count <= wanted or stopped(flag):
            break
        if load[element] < 0:
            continue
        rated_count = 0
        for connection in range(level.element_start[element], level.element_start[element + 1]):
            net = level.nets[connection]
            first = int(np.int64(level.net_start[net]))
            members = level.net_start[net + 1] - first
            if members < 2:
                continue
            score = affinity[net]
            if members > _NEIGHBOURS_SAMPLED:
                first += random_below(random, members - _NEIGHBOURS_SAMPLED + 1)
            for place in range(first, first + min(members, _NEIGHBOURS_SAMPLED)):
                cluster = label[level.members[place]]
                rated[rated_count] = cluster
                rated_count += rating[cluster] == 0
                rating[cluster] += score
        chosen, highest = -1, 0.0
        for place in range(rated_count):
            cluster = rated[place]
            score, rating[cluster] = rating[cluster], 0
            joint = abs(load[cluster]) + load[element]
            if cluster != element and kind[cluster] == kind[element] and joint <= 1:
                score *= (1 + 0.1 * random_unit(random)) / (1 - evenness + evenness * joint)
                if score > highest:
                    chosen, highest = cluster, score
        if chosen >= 0:
            label[element] = chosen
            load[chosen] = -abs(load[chosen]) - load[element]
            count -= 1
    count = 0
    for element in range(size):
        rated[element] = count
        count += label[element] == element
    for element in range(size):
        label[element] = rated[label[element]]
    return count

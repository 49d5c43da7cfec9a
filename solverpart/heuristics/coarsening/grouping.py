"""Which elements merge. Each hierarchy draws its own style, as no one style suits all circuits."""

from typing import NamedTuple

import numpy as np

from solverpart.heuristics.coarsening.clustering import cluster
from solverpart.heuristics.coarsening.contraction import common_kinds, indices
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.model.arrays import Floats, Ints, ints, row_numbers, sums_by


class Style(NamedTuple):
    heaviest: Floats  # the most that a cluster may weigh in each resource
    evenness: float  # how much small clusters are favoured, below 1
    power: float  # a net binds its elements by its weight over this power of its size
    noise: float
    by_nets: bool  # whether the first step is `net_clusters`


def random_style(finest: Level, mean_cluster: Floats, generator: np.random.Generator) -> Style:
    heavy, even, power, noisy, by_nets = generator.random(5)
    few_nets = 3 * len(finest.net_size) < 2 * len(finest.fixed)
    return Style(
        heaviest=np.maximum(mean_cluster * 1.5 * 4**heavy, 1),
        evenness=1 - 0.05 * 0.01**even,
        power=1.0 if power < 0.6 else 0.5,
        noise=0.5 if noisy < 0.3 else 0.0,
        by_nets=by_nets < (0.5 if few_nets else 0.1),
    )


def neighbour_clusters(
    level: Level, kind: Ints, wanted: int, style: Style, generator: np.random.Generator
) -> tuple[Indices, int]:
    """A cluster for each element, and their count. Only elements of one kind merge."""
    size = len(kind)
    load = (level.weights / style.heaviest).max(axis=1) + 1e-9
    affinity = level.net_weight / np.maximum(level.net_size - 1, 1) ** style.power + 1e-9
    if style.noise:
        affinity *= generator.lognormal(0, style.noise, len(affinity))
    label, rated = np.zeros(size, dtype=np.uint32), np.zeros(size + 1, dtype=np.uint32)
    order, random = generator.permutation(size), generator.integers(1 << 62, size=1)
    return label, cluster(
        level,
        kind,
        load,
        order,
        wanted,
        style.evenness,
        affinity,
        random,
        label,
        np.zeros(size),
        rated,
    )


def net_clusters(
    level: Level, kind: Ints, style: Style, generator: np.random.Generator
) -> tuple[Indices, int]:
    """Each element joins the others of its kind that choose the same net, mostly a small one.

    For the nonzeros of a sparse matrix, this is the medium grain of Pelt and Bisseling (2014).
    """
    size, net_count = len(kind), len(level.net_size)
    noise = generator.lognormal(0, generator.choice([0.05, 0.3, 1.0]), net_count)
    rank = np.argsort(np.argsort(level.net_size * noise))
    choice = net_count + np.arange(size)
    np.minimum.at(choice, row_numbers(ints(level.element_start)), rank[level.nets])
    label = np.unique(common_kinds(kind, choice), return_inverse=True)[1]
    heavy = (sums_by(label, level.weights, size) / style.heaviest).max(axis=1)[label] > 2
    labels, label = np.unique(np.where(heavy, size + np.arange(size), label), return_inverse=True)
    return indices(label), len(labels)

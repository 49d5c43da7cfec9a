"""Neighbourhoods for large neighbourhood search: a few blocks of a pack, to be packed anew."""

import numpy as np

from solverpart.model.arrays import Ints, row_numbers, sums_by
from solverpart.model.instance import Instance


def region_of(
    instance: Instance, solution: Ints, block_count: int, generator: np.random.Generator
) -> Ints:
    """The elements of a light block and of others: first those that share its nets, then any."""
    order, graph = lightest_first(instance, solution, generator), instance.graph
    inside = np.zeros(len(order), dtype=np.bool_)
    inside[order[int(len(order) * generator.random() ** 3)]] = True
    nets, blocks = row_numbers(graph.net_start), solution[graph.members]
    lightness = 1e-3 / (1 + np.argsort(order) * generator.random(len(order)))
    for count in (block_count // 3, 2 * block_count // 3, block_count):
        share = np.bincount(nets, inside[blocks]) / np.diff(graph.net_start) ** 2
        affinity = np.bincount(blocks, share[nets], len(order)) + lightness
        affinity = np.where(inside, np.inf, affinity * generator.uniform(1, 3, len(order)))
        inside[np.argsort(-affinity)[: max(count, 1)]] = True
    return np.flatnonzero(inside[solution])


def lightest_first(instance: Instance, solution: Ints, generator: np.random.Generator) -> Ints:
    """Order the blocks by weight, with noise. They must run from 0 without a gap."""
    weights, count = instance.tables(1).weights, int(solution.max()) + 1
    shares = sums_by(solution, weights, count) / np.maximum(weights.sum(axis=0), 1)
    return np.argsort((shares.sum(axis=1) + 1e-12) * generator.uniform(1, 1.5, count))

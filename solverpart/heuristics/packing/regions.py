"""A few blocks of a large pack, to be packed anew by themselves."""

import numpy as np

from solverpart.heuristics.packing.elimination import lightest_first
from solverpart.model.arrays import Ints, row_numbers
from solverpart.model.instance import Instance

_SECONDS_PER_ENTRY = 1.5e-7


def region_seconds(instance: Instance) -> float:
    """An estimate of the time to cut out a region, or to check a solution."""
    entries = instance.size + len(instance.graph.members) + len(instance.apart) // 10
    return 3e-4 + entries * _SECONDS_PER_ENTRY


def region_of(
    instance: Instance, solution: Ints, block_count: int, generator: np.random.Generator
) -> Ints:
    """The elements of a light block and of others: first those that share its nets, then any."""
    order, graph = lightest_first(instance, solution, generator), instance.graph
    inside = np.zeros(len(order), dtype=np.bool_)
    inside[order[int(len(order) * generator.random() ** 3)]] = True
    pin_nets, pin_blocks = row_numbers(graph.net_start), solution[graph.members]
    lightness = 1e-3 / (1 + np.argsort(order) * generator.random(len(order)))
    for count in (block_count // 3, 2 * block_count // 3, block_count):
        share = np.bincount(pin_nets, inside[pin_blocks]) / np.diff(graph.net_start) ** 2
        pull = np.bincount(pin_blocks, share[pin_nets], len(order)) + lightness
        pull = np.where(inside, np.inf, pull * generator.uniform(1, 3, len(order)))
        inside[np.argsort(-pull)[: max(count, 1)]] = True
    return np.flatnonzero(inside[solution])

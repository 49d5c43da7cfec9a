"""The bounds on a pack that need no search: counts, cliques and a knapsack table."""

from itertools import combinations

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints, row_numbers, sums_by
from solverpart.model.contraction import classes
from solverpart.model.instance import Instance

_MOST_CAPACITY, _MOST_CELLS = 1 << 24, 1 << 31


def blocks_by_count(instance: Instance) -> int:
    """Bound the blocks by what they must hold in all, against what one can hold."""
    graph, caps = instance.graph, instance.max_weight[0]
    loads = sums_by(
        row_numbers(graph.net_start), instance.weights[graph.members], instance.net_count
    )
    spread = (-(-loads // np.maximum(caps, 1))).max(axis=1, initial=1)
    touches = graph.net_weight * np.minimum(spread, np.diff(graph.net_start))
    leaves = graph.external | (spread > 1)
    pins, outputs = touches[leaves].sum(), graph.net_weight[leaves & (graph.driver >= 0)].sum()
    demands = [
        (int(touches.sum()), int(instance.max_nets[0])),
        (int(pins), int(instance.max_pins[0])),
        (int(pins - outputs), int(instance.max_inputs[0])),
        (int(outputs), int(instance.max_outputs[0])),
    ]
    if len(instance.allowed):
        demands.append((instance.size, int(instance.allowed.sum(axis=1).max())))
    counts = [-(-total // max(most, 1)) for total, most in demands]
    return max(1, *counts, *map(_blocks_by_weight, instance.weights.T, caps.tolist()))


def _blocks_by_weight(weights: Ints, capacity: int) -> int:
    """The bound L2 of Martello and Toth (1990). For each t up to half the capacity, weights below t
    count nothing, and those above capacity - t count as a full block."""
    if weights.max() > capacity:
        return len(weights) + 1
    if not 0 < capacity < UNLIMITED:
        return 1
    rising = np.sort(weights)
    below = np.concatenate([[0], np.cumsum(rising)])
    small = np.append(rising[2 * rising <= capacity], 0)
    first, end = rising.searchsorted(small), rising.searchsorted(capacity - small, "right")
    blocks = len(rising) - end - (below[first] - below[end]) // capacity
    return max(int(blocks.max()), int((2 * rising > capacity).sum()))


def is_clique(instance: Instance, elements: list[int]) -> bool:
    pairs = {(min(pair), max(pair)) for pair in instance.apart.tolist() if pair[0] != pair[1]}
    return all(pair in pairs for pair in combinations(sorted(elements), 2))


def best_profit(instance: Instance, profits: Ints, resource: int) -> int | None:
    """A block's best profit under that resource and `together`; None if the table is too large."""
    label = classes(instance.size, instance.together)
    count = int(label.max()) + 1
    weights = sums_by(label, instance.weights[:, resource], count)
    capacity = min(int(instance.max_weight[0, resource]), int(weights.sum()))
    if capacity > _MOST_CAPACITY or capacity * count > _MOST_CELLS:
        return None
    table = np.zeros(capacity + 1, dtype=np.int64)  # the best profit within each weight
    for weight, profit in zip(
        weights.tolist(), sums_by(label, profits, count).tolist(), strict=True
    ):
        if profit and weight <= capacity:
            table[weight:] = np.maximum(table[weight:], table[: capacity + 1 - weight] + profit)
    return int(table[-1])

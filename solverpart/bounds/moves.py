"""A bound on the moves away from a start, by counting what can stay."""

import numpy as np

from solverpart.model.arrays import Ints, blocks_of
from solverpart.model.instance import Instance
from solverpart.model.moves import Homes


def moves_bound(instance: Instance, homes: Homes, block_count: int) -> int:
    """For solutions of at most so many blocks. `models/moves.md` has the argument."""
    elements, blocks, counts = homes.counts()
    if instance.k is not None:
        fixed = instance.fixed[elements]
        may_stay = (blocks < instance.k) & ((fixed < 0) | (fixed == blocks))
        elements, blocks, counts = elements[may_stay], blocks[may_stay], counts[may_stay]
    by_element = np.zeros(instance.size, dtype=np.int64)
    np.maximum.at(by_element, elements, counts)
    by_block = []
    for block, own in enumerate(blocks_of(blocks)):
        room = instance.max_weight[block] if instance.k else instance.max_weight.max(axis=0)
        weights = instance.weights[elements[own]].T
        by_block.append(
            min(map(_knapsack_bound, [counts[own]] * len(room), weights, room.tolist()))
        )
    most_staying = min(int(by_element.sum()), sum(sorted(by_block)[-block_count:]))
    return len(homes.elements) - most_staying


def _knapsack_bound(values: Ints, weights: Ints, room: int) -> int:
    """Dantzig's bound, as the value of a dual solution: so rounding in the order cannot harm it."""
    order = np.argsort(weights / values)
    overflowing = order[np.cumsum(weights[order]) > room]
    if not len(overflowing):
        return int(values.sum())
    value, weight = int(values[overflowing[0]]), int(weights[overflowing[0]])
    pairs = zip(values.tolist(), weights.tolist(), strict=True)
    return (value * room + sum(max(v * weight - w * value, 0) for v, w in pairs)) // weight

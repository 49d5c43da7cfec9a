"""Pairs to branch on when the LP's solution is whole, and yet gives no valid pack.

Under a limit on inputs or outputs, blocks that overlap may not uncross. And the LP does not know
which two columns feed each other. Ryan and Foster's rule settles both, given the right pair.
"""

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.model.arrays import Ints, arcs_of, distinct, row_numbers
from solverpart.model.constraints.feeding import FeedingLimit
from solverpart.model.instance import Instance

Pair = tuple[int, int]


def forced_pair(instance: Instance) -> Pair | None:
    """Two elements that the limits allow only in the same block, if there are any."""
    for limit in _feeding_limits(instance):
        label = limit.closure(instance, np.arange(instance.size))
        if label.max() + 1 < instance.size:
            return _two_alike(np.arange(instance.size), label)
    return None


def offending_pair(instance: Instance, cover: Blocks) -> Pair | None:
    """Two elements of one block, which decide an overlap or a forbidden cycle of blocks.

    For an overlap, one is shared and the other is not: either branch loses one of the two blocks.
    For a cycle, it enters the block at one and leaves at the other. Without a `forced_pair`, every
    forbidden cycle has such a block.
    """
    owners, times = row_numbers(cover.start), np.bincount(cover.members, minlength=instance.size)
    if times.min() == 0:
        return None
    if times.max() > 1:
        shared = int(times.argmax())
        one, other = map(cover.block, owners[cover.members == shared][:2].tolist())
        return shared, int(np.setxor1d(one, other)[0])
    block_of, (drivers, sinks) = owners[np.argsort(cover.members)], arcs_of(instance.graph)
    for limit in _feeding_limits(instance):
        offends = limit.on_cycle(cover.total, block_of[drivers], block_of[sinks])
        ends = distinct(np.append(drivers[offends], sinks[offends]))
        if len(ends):
            return _two_alike(ends, block_of[ends])
    return None


def _two_alike(elements: Ints, label: Ints) -> Pair:
    """The first two elements that have the commonest label."""
    first, second = elements[label == np.bincount(label).argmax()][:2].tolist()
    return first, second


def _feeding_limits(instance: Instance) -> list[FeedingLimit]:
    return [limit for limit in instance.constraints if isinstance(limit, FeedingLimit)]

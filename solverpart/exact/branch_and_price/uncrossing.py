"""Uncrossing: from a cover by feasible blocks to a partition into no more."""

from collections.abc import Sequence

import numpy as np

from solverpart.exact.branch_and_price.blocks import blocks_from
from solverpart.exact.branch_and_price.fitting import fitting
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance


def uncross(instance: Instance, cover: Sequence[Ints], own: Sequence[Instance] = ()) -> Ints:
    """The block of each element, or -1 where the blocks do not reach.

    For any A and B, pins(A - B) + pins(B - A) <= pins(A) + pins(B), so one of the differences meets
    the pin limit, and all other limits pass to subsets. Each such step shrinks a block. Under a
    limit that is not `uncrossable`, both differences may break it, and the result is then invalid.
    The same holds if each block has the limits of its `own` instance.
    """
    block_of = np.full(instance.size, -1, dtype=np.int64)
    for number, block in enumerate(cover):
        while (other := block_of[block].max(initial=-1)) >= 0:
            shared = block_of[block] == other
            if fitting(own[number] if own else instance, blocks_from([block[~shared]]))[0]:
                block = block[~shared]
            else:
                block_of[block[shared]] = -1
        block_of[block] = number
    return block_of

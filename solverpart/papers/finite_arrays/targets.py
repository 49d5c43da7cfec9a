"""The sizes that the pieces still to be cut must have."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints
from solverpart.papers.finite_arrays.graph import Vertices


class Target(NamedTuple):
    """A block and the `size` it aims at. Any from `least` to `most` leaves the others theirs.

    `fixed` holds the vertices that were assigned to it beforehand.
    """

    block: int
    size: int
    least: int
    most: int
    fixed: Vertices


def targets_of(
    blocks: Ints, least: Ints, most: Ints, total: int, fixed: list[Vertices]
) -> list[Target]:
    """One block for each distinct target. Sizes that the limits leave open are the most even."""
    least, most = least[blocks], np.minimum(most[blocks], total)
    level = bisect_left(range(total), total, key=lambda one: int(np.clip(one, least, most).sum()))
    sizes, lower = np.clip(level, least, most), np.clip(level - 1, least, most)
    lowered = np.flatnonzero(lower < sizes)[::-1][: max(int(sizes.sum()) - total, 0)]
    sizes[lowered] -= 1
    low = np.maximum(least, total - (most.sum() - most))
    high = np.minimum(most, total - (least.sum() - least))
    own = [block if fixed[block] else -1 for block in blocks.tolist()]
    rows, first = np.unique(np.column_stack([sizes, low, high, own]), axis=0, return_index=True)
    targets = zip(blocks[first].tolist(), rows.tolist(), strict=True)
    return [
        Target(block, size, low, high, fixed[block])
        for block, (size, low, high, _) in targets
        if size
    ]

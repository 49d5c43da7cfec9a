"""The sizes that the pieces still to be cut must have."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints


class Target(NamedTuple):
    """A block and the `size` it aims at. Any from `least` to `most` leaves the others theirs."""

    block: int
    size: int
    least: int
    most: int


def targets_of(blocks: Ints, least: Ints, most: Ints, total: int) -> list[Target]:
    """One block for each distinct target. Sizes that the limits leave open are the most even."""
    least, most = least[blocks], np.minimum(most[blocks], total)
    level = bisect_left(range(total), total, key=lambda one: int(np.clip(one, least, most).sum()))
    sizes, lower = np.clip(level, least, most), np.clip(level - 1, least, most)
    lowered = np.flatnonzero(lower < sizes)[::-1][: max(int(sizes.sum()) - total, 0)]
    sizes[lowered] -= 1
    low = np.maximum(least, total - (most.sum() - most))
    high = np.minimum(most, total - (least.sum() - least))
    rows, first = np.unique(np.column_stack([sizes, low, high]), axis=0, return_index=True)
    targets = zip(blocks[first].tolist(), rows.tolist(), strict=True)
    return [Target(block, *row) for block, row in targets if row[0]]

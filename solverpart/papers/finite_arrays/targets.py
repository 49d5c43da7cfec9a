"""The sizes that the pieces still to be cut must have."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints


class Need(NamedTuple):
    """A block aims at `size`. Between `least` and `most`, the others can still take the rest."""

    block: int
    size: int
    least: int
    most: int


def needs_of(blocks: Ints, least: Ints, most: Ints, total: int) -> list[Need]:
    """One block for each distinct need. Sizes that the limits leave open are as even as can be."""
    least, most = least[blocks], np.minimum(most[blocks], total)
    level = bisect_left(range(total), total, key=lambda one: int(np.clip(one, least, most).sum()))
    sizes, lower = np.clip(level, least, most), np.clip(level - 1, least, most)
    lowered = np.flatnonzero(lower < sizes)[::-1][: max(int(sizes.sum()) - total, 0)]
    sizes[lowered] -= 1
    low = np.maximum(least, total - (most.sum() - most))
    high = np.minimum(most, total - (least.sum() - least))
    rows, first = np.unique(np.column_stack([sizes, low, high]), axis=0, return_index=True)
    needs = zip(blocks[first].tolist(), rows.tolist(), strict=True)
    return [Need(block, *row) for block, row in needs if row[0]]

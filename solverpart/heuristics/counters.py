"""Named numbers that a kernel changes in place."""

from functools import cache

import numpy as np

Counters = np.record


def counters(*names: str) -> Counters:
    """A record of integers, all 0. A kernel gets it by reference."""
    record: Counters = np.zeros(1, _layout(names))[0]
    return record


@cache
def _layout(names: tuple[str, ...]) -> np.dtype[np.void]:
    """One object for each layout, as Numba dispatches on its identity."""
    return np.dtype((np.record, np.dtype([(name, np.int64) for name in names], align=True)))

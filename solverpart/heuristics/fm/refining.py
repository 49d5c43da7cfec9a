"""Two blocks on one level, by the passes of Fiduccia and Mattheyses."""

from collections.abc import Sequence

import numpy as np

from solverpart.heuristics.coarsening.contraction import indices
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.heaps import Heaps
from solverpart.heuristics.fm.passes import Sides, refine_sides
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 2e-8
_SECONDS_PER_CALL = 1e-4


def refined(
    level: Level,
    window: tuple[Ints, Ints],
    starts: Sequence[Ints],
    generator: np.random.Generator,
    flag: Flag,
) -> Work[Outcome]:
    """The best that comes of the starts. `window` has the least and most weight of block 1."""
    size = len(level.fixed)
    scale = 1 / np.maximum(level.weights.sum(axis=0) / size, 1)
    heaps = Heaps(
        np.empty((2, size + 1), dtype=np.uint32),
        np.empty((2, size + 1)),
        np.zeros(2, dtype=np.int64),
        np.empty(size, dtype=np.int64),
    )
    outcomes, work = [], 0
    for start in starts:
        sides = Sides(
            indices(np.where(level.fixed >= 0, level.fixed, start)),
            *window,
            scale,
            weight=np.empty(len(scale), dtype=np.int64),
            held=np.empty((len(level.net_size), 2), dtype=np.uint32),
            gain=np.empty(size, dtype=np.int64),
            moved=np.empty(size, dtype=np.uint32),
            work=np.zeros(1, dtype=np.int64),
            random=generator.integers(1 << 62, size=1),
        )
        patience = min(200 + size // 100, 20 + size // 5)
        excess, cut = refine_sides(level, sides, heaps, patience, flag)
        outcomes.append(Outcome(excess, cut, ints(sides.side)))
        work += int(sides.work[0]) + len(level.members)
    yield _SECONDS_PER_CALL * len(starts) + work * _SECONDS_PER_WORK
    return min(outcomes, key=lambda outcome: outcome.rank)

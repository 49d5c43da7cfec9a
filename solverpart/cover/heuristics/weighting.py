"""`weighting`: the local search for matrices in cover mode."""

import numpy as np

from solverpart.cover.heuristics.weighting_kernel import BARE, CHOSEN, Walk, add, walk_on
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, run_steps
from solverpart.runtime.settings import Settings

_QUOTA = 5_000_000
_SECONDS_A_UNIT = 2e-9


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    run_steps(steps(instance, budget, best), budget)


def steps(instance: CoverInstance, budget: Budget, best: Incumbent, stream: int = 0) -> Steps:
    """Every row must be in some column."""
    matrix, size, width = instance.matrix, instance.size, instance.width
    walk = Walk(
        score=ints(np.diff(matrix.net_start)),
        changed_at=np.zeros(width, dtype=np.int64),
        fresh=np.ones(width, dtype=np.int64),
        chosen=np.zeros(width, dtype=np.int64),
        weight=np.ones(size, dtype=np.int64),
        held=np.zeros(size, dtype=np.int64),
        holder=np.zeros(size, dtype=np.int64),
        bare=ints(np.arange(size)),
        bare_place=ints(np.arange(size)),
        counters=np.zeros(5, dtype=np.int64),
        random=ints(budget.generator(stream).integers(2**62, size=1)),
    )
    walk.counters[BARE] = size
    for column in [] if best.solution is None else np.flatnonzero(best.solution).tolist():
        add(matrix, walk, column)
    quota = min(_QUOTA, 2000 * len(matrix.members))
    while not best.settled:
        while not best.settled and not budget.expired and walk_on(matrix, walk, best.cutoff, quota):
            best.offer(instance.choosing(walk.chosen[: walk.counters[CHOSEN]]), "weighting")
        yield quota * _SECONDS_A_UNIT

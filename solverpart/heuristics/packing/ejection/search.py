"""Runs the ejection search that suits a pack, in slices of work."""

from functools import partial

import numpy as np

from solverpart.heuristics.coarsening.level import finest_level
from solverpart.heuristics.packing.ejection import bins, net_sets
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 6e-9
_WORK_PER_SLICE = 12_000_000


def insert_by_ejection(
    instance: Instance, start: Ints, seconds: float, budget: Budget, generator: np.random.Generator
) -> Work[Ints]:
    """Search for about that long. Start and result have valid blocks, and -1 for the rest."""
    state: bins.Bins | net_sets.NetSets
    if "max-nets" in instance.features:
        state = net_sets.new_state(instance, start, generator)
        run = partial(net_sets.run, finest_level(instance), state)
    else:
        state = bins.new_state(instance, start, generator)
        run = partial(bins.run, instance.tables(1), state)
    work_left = int(seconds / _SECONDS_PER_WORK) + 1
    while work_left > 0 and state.total.left_out and not budget.expired:
        state.total.work = 0
        run(min(work_left, _WORK_PER_SLICE), budget.flag)
        work_left -= int(state.total.work)
        yield 3e-4 + float(state.total.work) * _SECONDS_PER_WORK
    return state.block_of if isinstance(state, bins.Bins) else net_sets.assignment(state)

"""Annealing with a cost for each element that is away from its block of the start."""

from itertools import cycle

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.annealer import anneal, formulate
from solverpart.heuristics.annealing.state import Formulation
from solverpart.heuristics.coarsening.level import finest_level, with_fixed
from solverpart.model.arrays import Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.moves import Homes, completed
from solverpart.model.tally import Tally
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

NAME = "moves-annealing"
_STREAM = 730


def steps(instance: Instance, homes: Homes, budget: Budget, best: Incumbent, stream: int) -> Steps:
    """Runs of growing length, in turn from the start and from the incumbent.

    While a run from the start ends invalid, another follows in which the nets count for more.
    """
    generator = budget.generator(_STREAM, stream)
    is_summed = instance.objective not in ("blocks", "max-pins")
    ladder = p.OBJECTIVE_AGAINST_MOVES if is_summed else p.PINS_AGAINST_MOVES
    sweeps = p.RETURNING.sweeps
    for is_repair in cycle([True, False]):
        if best.solution is None or best.settled:
            return
        current = instance.listed(best.solution)[: instance.size]
        count = instance.k or int(current.max()) + 1
        home, staying = _homes_among(instance, homes, current, count)
        found = completed(instance, home) if is_repair else current
        typed = _with_devices(instance, current, found)  # the devices decide which resources count
        level, plain = finest_level(typed), formulate(typed, count)
        found = with_fixed(level, found)
        schedule = p.RETURNING if is_repair or generator.random() < 0.3 else p.RETURNING_VALID
        warmth = np.exp(generator.uniform(-0.7 if is_repair else -2.5, 0.3))
        schedule = schedule._replace(sweeps=sweeps, acceptance=schedule.acceptance * warmth)
        sweeps = min(sweeps * p.RETURNING_GROWTH, p.MOST_RETURNING_SWEEPS)
        for costs in ladder[generator.integers(3 if is_repair else 2) :]:
            form = _with_costs(instance, plain, home, staying, *costs)
            excess, _, found = yield from anneal(
                level, form, found, schedule, generator, budget.flag
            )
            if not excess:
                break
        if not best.offer(found, NAME, or_equal=True):
            for limit in instance.constraints:
                found = limit.repaired(instance, found)
            best.offer(found, NAME)


def _homes_among(instance: Instance, homes: Homes, current: Ints, count: int) -> tuple[Ints, Ints]:
    """Each element's home as one of the current blocks, or -1; and how many stay if it is there."""
    elements, blocks, counts = homes.counts()
    heirs = homes.heirs(instance, current)
    if instance.k is None:  # a block of the start without an heir may take one that is left over
        orphans = np.setdiff1d(blocks, np.flatnonzero(heirs >= 0))
        spare = np.setdiff1d(np.arange(count), heirs)[: len(orphans)]
        heirs[orphans[: len(spare)]] = spare
    blocks = heirs[blocks]
    order = np.argsort(counts, kind="stable")  # of a group's homes, the commonest is written last
    order = order[(blocks[order] >= 0) & (blocks[order] < count)]
    home, staying = np.full(instance.size, -1), np.zeros(instance.size, dtype=np.int64)
    home[elements[order]], staying[elements[order]] = blocks[order], counts[order]
    return ints(home), staying


def _with_devices(instance: Instance, current: Ints, start: Ints) -> Instance:
    """A catalogue's blocks get the current devices, handed out by their order of size."""
    if not instance.is_catalogue:
        return instance
    tally = Tally(instance, current)
    ranks = np.bincount(start, minlength=tally.block_count).argsort(kind="stable").argsort()
    return instance.split_over(tally.types[tally.sizes.argsort(kind="stable")][ranks], "pins")


def _with_costs(
    instance: Instance, form: Formulation, home: Ints, staying: Ints, of_nets: int, of_moves: int
) -> Formulation:
    net = max(int(instance.graph.net_weight.sum()) // max(instance.net_count, 1), 1)
    return form._replace(
        per_cut=form.per_cut * of_nets,
        per_net=form.per_net * of_nets,
        per_pin=form.per_pin * of_nets,
        minimax=False,
        feasibility_only=False,
        home=home,
        per_move=staying * net * of_moves,
    )

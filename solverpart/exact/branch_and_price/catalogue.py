"""Branch and price over the types of a catalogue. `models/catalogue.md` has the pseudocode.

The tree branches first on the mix of devices, and then on pairs of elements as for a plain pack.
The root LP has the devices' costs. It guides both subsolvers and lends its columns to each mix.
"""

import math
from collections import Counter
from functools import partial
from itertools import count

import numpy as np

from solverpart.bounds.counting import counting_rows
from solverpart.bounds.mixes import SECONDS_PER_STEP, Mixes, mixes_near
from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import blocks_from, joined
from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.branching import branch_and_price
from solverpart.exact.branch_and_price.column_pool import Root
from solverpart.exact.branch_and_price.diving import dive
from solverpart.exact.branch_and_price.farley_bound import NAME, BoundReporter, FarleyBound
from solverpart.exact.branch_and_price.masters.master import WarmStart
from solverpart.exact.branch_and_price.mix_node import MixNode, mix_node
from solverpart.exact.branch_and_price.pricers.by_device import ExactByDevice, HeuristicByDevice
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.exact.branch_and_price.set_covering import search_cover
from solverpart.model.arrays import Floats, Ints, blocks_of, ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, until

_STEPS_AT_ONCE = 200  # of the search for the cheapest mix


class _MixIncumbent(Incumbent):
    """Poses one mix as a plain pack whose bound is its number of devices, and its cutoff one more.

    Solutions go to `best`. The one that counts here is any that is as cheap as the mix.
    """

    def __init__(self, best: Incumbent, blocks: int, cost: int) -> None:
        super().__init__(lambda solution: None, blocks, Budget())
        self.bound, self.statistics = blocks, best.statistics
        self._best, self._cost = best, cost

    def offer(self, solution: Ints, by: str, or_equal: bool = False) -> bool:
        self._best.offer(solution, by)
        return _is_matched(self._best, self._cost)


def _is_matched(best: Incumbent, cost: int) -> bool:
    return best.objective is not None and best.objective <= cost


class _Unreported(BoundReporter):
    """A Farley bound counts blocks in one mix. What holds for all goes through `Mixes`."""

    def establish(self, leaves: list[FarleyBound]) -> None:
        pass


def raise_bound(instance: Instance, root: Root) -> Steps:
    """Rule out the cheapest mix that is left, until one holds the circuit."""
    relaxation, node = root.relaxation, _mix_node(root.relaxation)
    best, cost = relaxation.context.best, node.instance.types.cost
    mixes = Mixes(instance, counting_rows(instance))
    prover = Prover(relaxation, _Unreported(best))
    assert isinstance(prover.pricer, ExactByDevice)
    rows = prover.pricer.rows

    def settle(mix: Ints) -> Steps:
        """If its LP is far above it, try to refute it by enough to rule out its neighbours too."""
        below, blocks = prover.below(_relaxation_for(mix, relaxation)), int(mix.sum())
        best.count("mixes", 1)
        yield below.relaxation.improve() + p.SECONDS_PER_MIX
        spare = int(below.relaxation.master.estimate - blocks) // 2
        is_far = spare > 0 and (yield from below.prove(blocks + spare + 1))
        if is_far or (yield from branch_and_price(below, blocks + 1)):
            mixes.rule_out(mix)
            if (mix == node.mix).all():
                best.refute(NAME)
        relaxation.master.add(below.relaxation.master.in_use)

    while relaxation.is_heading_in and relaxation.seconds < p.HEADING_IN_SECONDS:
        yield relaxation.improve()
    while not best.settled:
        while rows:
            mixes.require(rows.pop())
        mix = mixes.cheapest(_STEPS_AT_ONCE)
        best.prove(mixes.bound, NAME)
        yield SECONDS_PER_STEP * (_STEPS_AT_ONCE if mix is None else 10)
        if mix is None or best.settled:
            continue
        goal = _goal(relaxation, mix, is_quick=prover.last_seconds < p.QUICK_PROOF_SECONDS / 4)
        if goal and (yield from prover.prove(goal + 1)):
            continue
        if best.solution is None:  # then all the devices at once may be too few
            yield from until(settle(node.mix), lambda: best.solution is not None)
        else:
            yield from until(settle(mix), partial(_is_matched, best, int(cost @ mix)))


def _goal(root: Relaxation, mix: Ints, is_quick: bool) -> float | None:
    """A cost in the LP's units, up to which the root should rule out every mix from this one on.

    None if the root has so little slack that the mix's own LP is the easier proof.
    """
    node, best = _mix_node(root), root.context.best
    cost, low = node.instance.types.cost[node.mix > 0].tolist(), float(node.costs @ mix)
    high = root.master.estimate * (1 - (1e-6 if is_quick else p.ROOT_SLACK))
    if high <= low:
        return None
    dearest, unit = max(*cost, 1), math.gcd(*cost) or 1
    high = min(high, (best.cutoff - 1) / dearest)
    goal = (high if is_quick else (low + high) / 2) * dearest
    return max(goal // unit * unit / dearest, low) * (1 + 1e-9)


def seek_solutions(instance: Instance, root: Root) -> Steps:
    """Dive and cover in the mixes below the cutoff that the LPs so far leave the most room."""
    relaxation, node = root.relaxation, _mix_node(root.relaxation)
    best, _, random, allows, *_ = relaxation.context
    cost = node.instance.types.cost
    shares = [np.divide(*row) for row in counting_rows(instance)]
    tries: Counter[bytes] = Counter()
    while relaxation.is_heading_in:
        yield relaxation.improve()
    for attempt in count():
        if best.settled or not (allows("diving/dives") or allows("diving/set-covering")):
            return
        root.exchange()
        for _ in range(1 if relaxation.converged else p.ROUNDS_BETWEEN_MIXES):
            yield relaxation.improve()
        master = relaxation.master
        around = np.bincount(node.devices_of(master.blocks), master.usage, len(cost))
        least = max(master.estimate * cost[node.mix > 0].max(), best.bound)
        limit = min(best.cutoff - 1, least * (1 + p.MIX_MARGIN * (1 + attempt)) + attempt)
        mixes = mixes_near(around, cost, node.mix, int(limit), random)
        mixes = mixes[mixes @ cost >= best.bound]
        if not len(mixes):
            continue
        room = (mixes @ np.array([*shares, _shares(relaxation)]).T).min(axis=1)
        tried = np.array([tries[mix.tobytes()] for mix in mixes])
        mix = mixes[np.argmax(room - (room < 1) - p.RETRY_PENALTY * tried)]
        tries[mix.tobytes()] += 1
        below = _relaxation_for(mix, relaxation)
        yield p.SECONDS_PER_MIX
        for _ in range(p.MIX_ROUNDS):
            yield below.improve()
            if below.converged:
                break
        shares = [*shares[-p.MOST_MIX_ROWS :], _shares(below)]
        master.add(below.master.in_use)
        if below.master.estimate <= mix.sum() + below.master.tolerance:
            search = _search(below, best.solution, tries[mix.tobytes()])
            yield from until(search, partial(_is_matched, best, int(cost @ mix)))


def _search(mix: Relaxation, solution: Ints | None, attempt: int) -> Steps:
    """One dive, and then set covering from its blocks, or every other time from the solution's."""
    node, allows = _mix_node(mix), mix.context.allows
    start: list[Ints] = []
    if allows("diving/dives"):
        fixed = yield from dive(mix, [], p.DIVE_NOISE if attempt > 1 else 0.0)
        start = [column[:-1] for column in fixed]
    if allows("diving/set-covering") and node.items.demand.max() == 1:
        if solution is not None and (not start or attempt % 2 == 0):
            start = blocks_of(solution)
        seconds = min(attempt, p.LONGEST_COVER) * node.size * p.COVER_SECONDS_PER_ELEMENT
        yield from search_cover(mix, start, seconds)


def _shares(relaxation: Relaxation) -> Floats:
    """How much of the circuit a device of each type holds at most, if the duals are right."""
    node, master = _mix_node(relaxation), relaxation.master
    items, tokens = np.split(master.by_type(master.centre), [node.size])
    total = float(items @ node.items.demand)
    return np.where(node.mix > 0, (node.costs - tokens + 1e-6) / (total + 1e-6), 1.0)


def _relaxation_for(mix: Ints, root: Relaxation) -> Relaxation:
    """The LP of a mix, from the root's duals and its columns on each device that holds them."""
    priced, context, master = _mix_node(root), root.context, root.master
    node, is_kept = mix_node(priced.items, mix), mix[priced.devices_of(master.blocks)] > 0
    others = node.columns_for(joined(priced.items_of(master.blocks), blocks_from([ints([])])))
    usage = np.append(master.usage[is_kept], np.zeros(others.total))
    dearest = priced.costs[mix > 0].max()
    duals = master.by_type(master.centre) / dearest
    duals[node.size :] = (1 - priced.costs / dearest) * (node.demand[node.size :] > 0)
    start = WarmStart(joined(master.blocks.where(is_kept), others), usage, duals)
    best = _MixIncumbent(context.best, int(mix.sum()), int(node.instance.types.cost @ mix))
    pricer = HeuristicByDevice(node, context.random, context.flag)
    return Relaxation(context._replace(best=best), pricer, node.demand, start)


def _mix_node(relaxation: Relaxation) -> MixNode:
    assert isinstance(relaxation.node, MixNode)
    return relaxation.node

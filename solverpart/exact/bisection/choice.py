"""Whether a node branches on more than an element: on a net, the ring, or a quota."""

import math
from typing import NamedTuple

from solverpart.exact.bisection.branching import holes_pay, net_pays, weigh_nets
from solverpart.exact.bisection.clusters import is_cut
from solverpart.exact.bisection.decomposition import best_count
from solverpart.exact.bisection.quotas import best_quota
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.state import (
    CUTOFF,
    DEPTH,
    KIND,
    NESTING,
    NEXT,
    ON_HOLES,
    WIDTH,
    Path,
    Policy,
    Space,
)
from solverpart.runtime.kernel import inlined, subroutine

_FLOW_KEPT = 5


class Choice(NamedTuple):
    """Branch on the live `net`, unless it is -1. Else branch on `width` pigeonholes, if any.

    They are those of `quota`; or if that is 0, a ring over that `gap`, without the flow if
    `is_bare`. A quota with a width of 0 is exceeded already, which closes the node.
    """

    net: int
    width: int
    quota: int
    gap: int
    is_bare: bool


@subroutine
def choose(
    problem: Selection,
    policy: Policy,
    path: Path,
    space: Space,
    live: int,
    gap: int,
    hope: float,
    gain: float,
) -> Choice:
    """The flow leaves that `gap`, the best flow about `hope`, and an element has that `gain`."""
    holes, wiring, levels = space.holes, space.wiring, hope / gain
    strongest = weigh_nets(problem, wiring, space.relaxation.fraction, live, holes.power)
    nesting = ring_width = width = quota = 0
    for frame in path.frames[: path.counters[DEPTH]]:
        if frame[KIND] == ON_HOLES:
            nesting, ring_width = frame[NESTING], ring_width or frame[WIDTH]
            space.quotas.branch[nesting - 1] = frame[NEXT] - 1
    power, is_bare = 0.0, False
    if not nesting and levels >= policy.ring_spare:
        gap, is_bare, typical = _ring_capacity(problem, path, space, live, gap, hope)
        width, power = best_count(holes, wiring, live, gap, typical)
        if not holes_pay(width, power, levels, gain, policy.ring_spare, policy.ring_saves):
            width, power, is_bare = 0, 0.0, False
    elif 0 < nesting < policy.most_nested:
        quota, width, power = best_quota(
            problem, path.decisions, path.dealt, nesting, ring_width, holes.power, space.quotas
        )
        if quota and width < 2:
            return Choice(-1, width, quota, gap, False)
        if holes_pay(width, power, levels, gain, policy.quota_spare, policy.quota_saves):
            power /= math.log2(width)
        else:
            quota, width, power = 0, 0, 0.0
    worth, lead = policy.net_in_ring if nesting else policy.net
    if net_pays(holes.power[wiring.net[strongest]], power, gain, worth, lead):
        return Choice(strongest, 0, 0, gap, False)
    return Choice(-1, width, quota, gap, is_bare)


@inlined
def _ring_capacity(
    problem: Selection, path: Path, space: Space, live: int, gap: int, hope: float
) -> tuple[int, bool, int]:
    """Set the capacity that a ring can use. Returns its gap, whether that forgoes the flow, and
    the mean cost of a net.

    The flow takes the very nets that would make the sets strong. So it is kept only if it narrows
    the gap `_FLOW_KEPT` times over.
    """
    bare_gap, capacity = (path.counters[CUTOFF] - 1) * problem.scale, 0
    for net, cost in enumerate(problem.net_cost):
        if not space.holes.power[net] and is_cut(problem, path.decisions, net):
            bare_gap -= cost * problem.scale
    is_bare = _FLOW_KEPT * hope > bare_gap >= 0
    for index in range(live):
        cost = problem.net_cost[space.wiring.net[index]] * problem.scale
        space.holes.usable[index] = cost if is_bare else space.unused[index]
        capacity += cost
    return bare_gap if is_bare else gap, is_bare, capacity // live

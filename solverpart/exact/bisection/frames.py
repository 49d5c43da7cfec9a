"""Opening a frame of the search at a node, and going down its branches."""

import math

from solverpart.exact.bisection import proof_steps as records
from solverpart.exact.bisection.branching import best_cluster
from solverpart.exact.bisection.choice import Choice, choose
from solverpart.exact.bisection.clusters import Decisions, assign
from solverpart.exact.bisection.decomposition import FIRST, USES, deal
from solverpart.exact.bisection.lawler import unused
from solverpart.exact.bisection.proof_steps import put, put_flow, put_quota, put_ring
from solverpart.exact.bisection.quotas import deal_quota
from solverpart.exact.bisection.relaxation import Sizes
from solverpart.exact.bisection.selection import (
    CUT,
    FREE,
    IN,
    OPEN,
    OUT,
    WHOLE,
    Selection,
)
from solverpart.exact.bisection.state import (
    DEPTH,
    END,
    FIRST_SIDE,
    KIND,
    NESTING,
    NEXT,
    ON_ELEMENT,
    ON_HOLES,
    ON_NET,
    PENDING,
    SUBJECT,
    SYMMETRIC,
    WIDTH,
    WORK,
    Path,
    Policy,
    Space,
)
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import inlined, subroutine

_FADING = 0.7  # later branchings gain less than the best one now


@inlined
def open_frame(
    problem: Selection,
    policy: Policy,
    path: Path,
    space: Space,
    sizes: Sizes,
    shortfall: int,
    hope: float,
    flag: Flag,
) -> None:
    """Open a frame, or decide so much that the node is worth another look, or close the node.

    The flow falls short of pruning by `shortfall`, and the best flow by about `hope`.
    """
    counters, wiring, holes, log = path.counters, space.wiring, space.holes, space.log
    depth, count, live = counters[DEPTH], sizes.clusters, sizes.live
    margin = shortfall >> 6  # lets a certificate round the flows
    gap, fixable = shortfall + margin, 0
    for cluster in range(count):
        fixable += abs(space.network.balance[cluster]) > gap
    for index in range(live):
        space.unused[index] = unused(wiring, space.network, index)
        fixable += space.unused[index] > gap
    element, gain_out, gain_in = best_cluster(
        wiring, space.relaxation, path.merit, space.clusters.representative, count, problem.scale
    )
    merit = path.merit[element, 0] * path.merit[element, 1]
    gain = _FADING * math.sqrt(gain_out * gain_in * merit)
    look_again, nesting = 10 * fixable > count, path.frames[depth - 1, NESTING] if depth else 0
    # In a pigeonhole, the first element to be placed costs one branch and wakes the bound.
    mirrored = counters[SYMMETRIC] and _all_free(path.decisions.side)
    choice = Choice(-1, 0, 0, gap, False)
    if live and not look_again and not (mirrored and nesting) and hope / gain > policy.deep:
        choice = choose(problem, policy, path, space, live, gap, hope, gain)

    frame, width, index = path.frames[depth], choice.width, choice.net
    is_ring, is_broken = width > 0 and not nesting, choice.quota > 0 and not width
    if is_ring or (fixable and not is_broken):
        multipliers, kind = space.relaxation.multipliers, records.RING if is_ring else records.FLOW
        for row in range(len(multipliers) * choice.is_bare):
            multipliers[row] = 0
        flowing = 0 if choice.is_bare else live
        put_flow(log, counters, kind, problem, wiring, space.network, multipliers, flowing, margin)
        if not is_ring:
            _fix(path, space, sizes, gap)
    if is_ring:
        toll = choice.gap // width + 1
        counters[WORK] += 12 * deal(holes, wiring, count, live, width, toll, path.dealt[0], flag)
        put_ring(log, counters, width, toll, path.dealt[0])
    elif choice.quota:
        if width:
            deal_quota(space.quotas, holes.power, choice.quota, width, path.dealt[nesting])
        put_quota(log, counters, choice.quota, width, path.dealt[nesting])
        if is_broken:
            return
    if width == 1:
        _keep_whole(path.decisions, path.dealt[nesting], 0, 1, depth)
        look_again = True
    elif width:
        frame[KIND], nesting = ON_HOLES, nesting + 1
    elif index >= 0:
        look_again |= space.unused[index] > gap
    else:
        look_again |= path.decisions.side[element] != FREE
    if look_again:
        counters[PENDING] = 1
        return

    if index >= 0:
        frame[KIND], frame[SUBJECT], width = ON_NET, wiring.net[index], 2
        put(log, counters, records.NET)
        put(log, counters, wiring.net[index])
    elif not width:
        frame[KIND], frame[SUBJECT] = ON_ELEMENT, element
        frame[FIRST_SIDE] = IN if gain_in < gain_out else OUT
        path.foreseen[depth, OUT], path.foreseen[depth, IN] = gain_out, gain_in
        width = 2 - (counters[SYMMETRIC] and _all_free(path.decisions.side))
        put(log, counters, records.ELEMENT if width == 2 else records.MIRROR)
        put(log, counters, 2 * element + frame[FIRST_SIDE])
    frame[WIDTH], frame[NEXT], frame[END], frame[NESTING] = width, 0, width, nesting
    counters[DEPTH] = depth + 1


@inlined
def _fix(path: Path, space: Space, sizes: Sizes, gap: int) -> None:
    """Decide what cannot go the other way, as that alone would add more than `gap` to the bound.

    To a proof this is a single pigeonhole.
    """
    decisions, counters, log, depth = path.decisions, path.counters, space.log, path.counters[DEPTH]
    put(log, counters, 1)
    put(log, counters, gap + 1)
    put(log, counters, 0)  # no credit
    for index in range(sizes.live):
        if space.unused[index] > gap:
            net = space.wiring.net[index]
            decisions.state[net], decisions.state_depth[net] = WHOLE, depth
            put(log, counters, net + 1)
            put(log, counters, 0)
            put(log, counters, 1)
    put(log, counters, 0)
    for cluster in range(sizes.clusters):
        if abs(space.network.balance[cluster]) > gap:
            element = space.clusters.representative[cluster]
            assign(decisions, element, OUT if space.network.balance[cluster] > 0 else IN, depth)
            put(log, counters, 2 * element + decisions.side[element] + 1)
    put(log, counters, 0)


@inlined
def _all_free(side: Ints) -> bool:
    placed = 0
    for where in side:
        placed += where != FREE
    return placed == 0


@subroutine
def enter_next_branch(decisions: Decisions, frames: Ints, dealt: Ints, counters: Ints) -> bool:
    """Go back to the deepest frame that has a branch left, and take it."""
    depth = counters[DEPTH]
    while depth and frames[depth - 1, NEXT] == frames[depth - 1, END]:
        depth -= 1
    counters[DEPTH] = depth
    if not depth:
        return False
    for element in range(len(decisions.side)):
        if decisions.side_depth[element] >= depth:
            decisions.side[element] = FREE
    for net in range(len(decisions.state)):
        if decisions.state_depth[net] >= depth:
            decisions.state[net] = OPEN
    frame = frames[depth - 1]
    branch, subject = frame[NEXT], frame[SUBJECT]
    frame[NEXT] += 1
    if frame[KIND] == ON_ELEMENT:
        assign(decisions, subject, frame[FIRST_SIDE] ^ branch, depth)
    elif frame[KIND] == ON_NET:
        decisions.state[subject], decisions.state_depth[subject] = CUT if branch else WHOLE, depth
    else:
        _keep_whole(decisions, dealt[frame[NESTING] - 1], branch, frame[WIDTH], depth)
    return True


@subroutine
def _keep_whole(decisions: Decisions, dealt: Ints, hole: int, width: int, depth: int) -> None:
    first, uses = dealt[FIRST], dealt[USES]
    for net in range(len(uses)):
        ahead = hole - first[net]
        # `first` may be left over from a wider dealing where a net has no uses.
        is_held = 0 <= (ahead if ahead >= 0 else ahead + width) < uses[net]
        if is_held and decisions.state[net] == OPEN:
            decisions.state[net], decisions.state_depth[net] = WHOLE, depth

"""The depth-first search over selections. It can pause at any node."""

from solverpart.exact.bisection import proof_steps as records
from solverpart.exact.bisection.branching import learn
from solverpart.exact.bisection.clusters import Decisions, merge
from solverpart.exact.bisection.frames import enter_next_branch, open_frame
from solverpart.exact.bisection.lawler import wire
from solverpart.exact.bisection.proof_steps import longest_step, put, put_flow
from solverpart.exact.bisection.relaxation import Sizes, inherit_sets, relax
from solverpart.exact.bisection.rules import SideRules, obeys, part_conflicts
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.state import (
    CUTOFF,
    DEPTH,
    KIND,
    NODES,
    ON_ELEMENT,
    PENDING,
    SUBJECT,
    WORK,
    WRITTEN,
    Path,
    Policy,
    Space,
)
from solverpart.exact.bisection.warm_start import SLOTS, restore_flow, save_flow
from solverpart.model.arrays import Flag
from solverpart.runtime.kernel import inlined, kernel, stopped

PAUSED, FOUND, FINISHED = range(3)


@kernel
def explore(
    problem: Selection,
    rules: SideRules,
    policy: Policy,
    path: Path,
    space: Space,
    work: int,
    flag: Flag,
) -> int:
    """Search for a set that costs less than `CUTOFF`, until that much more work is done.

    Every such set lies in a branch still to come, so FINISHED proves that there is none. After
    FOUND the same node is taken up again.
    """
    counters, frames, decisions = path.counters, path.frames, path.decisions
    clusters, wiring, network = space.clusters, space.wiring, space.network
    relaxation, memory, log = space.relaxation, space.memory, space.log
    until = counters[WORK] + work
    while counters[WORK] < until and not stopped(flag):
        if len(log) and counters[WRITTEN] + longest_step(problem) > len(log):
            break
        is_fresh = not counters[PENDING]
        if is_fresh and not enter_next_branch(decisions, frames, path.dealt, counters):
            return FINISHED
        depth, goal = counters[DEPTH], (counters[CUTOFF] - 1) * problem.scale
        counters[PENDING] = 0
        counters[NODES] += 1
        counters[WORK] += 3 * len(problem.members) + 500

        count = _propagate(problem, rules, decisions, space, depth)
        if count < 0:
            put(log, counters, records.DEAD)
            continue
        live, nodes, constant = wire(problem, decisions.state, clusters.of, count, wiring, network)
        sizes, slot = Sizes(count, live, nodes, constant), (depth - is_fresh) % SLOTS
        restore_flow(
            problem.net_start, wiring, network, live, memory.shape[slot], memory.flow[slot]
        )
        known = inherit_sets(
            problem, wiring, relaxation, sizes, clusters.representative, memory.sets[slot]
        )
        lower, upper, fitting, spent = relax(
            problem, clusters, network, relaxation, sizes, known, goal, flag
        )
        counters[WORK] += spent + 12 * wiring.start[live]
        if is_fresh and frames[depth - 1, KIND] == ON_ELEMENT:
            element, foreseen = frames[depth - 1, SUBJECT], path.foreseen[depth - 1]
            side = decisions.side[element]
            learn(path.merit, element, side, (upper - foreseen[2]) / foreseen[side], lower > goal)

        if lower > goal:
            put_flow(
                log,
                counters,
                records.FLOW,
                problem,
                wiring,
                network,
                relaxation.multipliers,
                live,
                lower - goal - 1,
            )
            put(log, counters, 0)
            continue
        if fitting >= 0:
            for element, cluster in enumerate(clusters.of):
                side = decisions.side[element]
                space.found[element] = relaxation.sets[fitting, cluster] if cluster >= 0 else side
            if obeys(rules, space.found):
                counters[PENDING] = 1
                return FOUND
        if count:
            slot = depth % SLOTS
            save_flow(
                problem.net_start, wiring, network, live, memory.shape[slot], memory.flow[slot]
            )
            for element, cluster in enumerate(clusters.of):
                memory.sets[slot, element] = relaxation.bits[cluster] if cluster >= 0 else 0
            open_frame(problem, policy, path, space, sizes, goal - lower, goal - upper, flag)
            path.foreseen[depth, 2] = upper
    return PAUSED


@inlined
def _propagate(
    problem: Selection, rules: SideRules, decisions: Decisions, space: Space, depth: int
) -> int:
    """Returns the count of clusters, or -1 for a contradiction."""
    while True:
        count = merge(problem, decisions, space.clusters, depth)
        if count < 0 or rules.first == rules.end:
            return count
        if not part_conflicts(rules, decisions.side, decisions.side_depth, depth):
            return count if obeys(rules, decisions.side) else -1

"""The loop of the search."""

from solverpart.exact.multiway.bounding import NARROWED, OPEN, Bounds, bound
from solverpart.exact.multiway.branching import (
    BLOCK,
    END,
    NEXT,
    QUESTION,
    SUBJECT,
    TOUCH,
    WHOLE,
    answer,
    block_to_ask,
    choose,
)
from solverpart.exact.multiway.model import Model
from solverpart.exact.multiway.propagation import Facts, Summary, find_twins, settle
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.kernel import kernel, stopped


@kernel
def explore(
    model: Model,
    facts: Facts,
    summary: Summary,
    bounds: Bounds,
    frames: Ints,
    depth: int,
    cutoff: int,
    allowance: int,
    flag: Flag,
) -> tuple[int, int, bool]:
    """Returns the depth reached, -1 at the end; the nodes searched; and whether `summary.home` is
    a solution below the cut-off."""
    nodes = 0
    while depth >= 0 and nodes < allowance and not stopped(flag):
        frame = frames[depth]
        if frame[NEXT] >= frame[END]:
            depth -= 1
            continue
        nodes += 1
        for cell in range(len(facts.cells)):
            facts.cells[cell] *= facts.cells[cell] <= max(depth, 1)
        yes = (frame[NEXT] == 0) != (frame[QUESTION] == TOUCH)
        frame[NEXT] += 1
        if depth:
            find_twins(model, facts, summary.twin)
            answer(model, facts, summary.twin, frame, yes, depth + 1)
        child = frames[depth + 1]
        # A net that is not whole in one block goes on to the next without a new bound.
        net, goes_on = frame[SUBJECT], frame[QUESTION] == WHOLE and not yes
        outcome = NARROWED
        while outcome == NARROWED and settle(model, facts, summary, depth + 1):
            if stopped(flag):
                frame[NEXT] -= 1
                return depth, nodes, False
            if goes_on and summary.hosts[net] and summary.loose[net]:
                child[QUESTION], child[SUBJECT] = WHOLE, net
                child[BLOCK] = block_to_ask(model, facts, summary, net)
                outcome = OPEN
                break
            find_twins(model, facts, summary.twin)
            outcome = bound(model, facts, summary, bounds, cutoff, depth + 1)
            if outcome == OPEN and not choose(model, facts, summary, bounds.heat, child):
                return depth, nodes, True
        if outcome == OPEN:
            child[NEXT], child[END] = 0, 2
            depth += 1
    return depth, nodes, False

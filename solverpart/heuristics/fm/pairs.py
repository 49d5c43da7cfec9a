"""Pairwise refinement of a split: adjacent blocks are bisected anew, two at a time."""

from collections.abc import Sequence

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.heuristics.fm.flows import cut_weights
from solverpart.heuristics.fm.recursive_bisection import (
    SECONDS_PER_CONNECTION,
    part_of,
    with_cut_costs,
)
from solverpart.model.arrays import Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work


def refine_pairs(
    instance: Instance,
    level: Level,
    start: Ints,
    others: Sequence[Ints],
    generator: np.random.Generator,
    budget: Budget,
) -> Work[Ints]:
    """Bisect some adjacent pairs anew, and recombine each with what it was and with the others."""
    assignment, tables = start.copy(), instance.tables(instance.k or 1)
    for blocks in _adjacent_pairs(level, start, len(tables.max_weight), generator):
        inside = (assignment == blocks[0]) | (assignment == blocks[1])
        if np.count_nonzero(inside) < 2:
            continue
        part = with_cut_costs(part_of(level, inside, instance.objective), instance.objective)
        part = part._replace(fixed=np.where(part.fixed >= 0, part.fixed == blocks[1], -1))
        yield len(level.members) * SECONDS_PER_CONNECTION
        bisector = Bisector(
            part, tables.min_weight[blocks], tables.max_weight[blocks], generator, budget
        )
        sides = ints(assignment[inside] == blocks[1])
        cut, guides = int(cut_weights(part, sides).sum()), [other[inside] for other in others]
        fresh = yield from bisector.from_scratch(guides)
        parents = [fresh.assignment, sides] if fresh.rank < (0, cut) else [sides, fresh.assignment]
        outcome = yield from bisector.vcycle(parents[0], [parents[1], *guides])
        if outcome.rank <= (0, cut):
            assignment[inside] = blocks[outcome.assignment]
    return assignment


def _adjacent_pairs(
    level: Level, assignment: Ints, block_count: int, generator: np.random.Generator
) -> Ints:
    """Draw pairs of blocks: the more nets they share, the likelier."""
    blocks = assignment[level.members]
    crossing = np.diff(blocks) != 0
    crossing[level.net_start[1:-1] - 1] = False
    pairs = np.sort(np.column_stack([blocks[:-1][crossing], blocks[1:][crossing]]), axis=1)
    codes, counts = np.unique(pairs[:, 0] * block_count + pairs[:, 1], return_counts=True)
    order = np.argsort(generator.exponential(size=len(codes)) / counts)
    return np.column_stack(np.divmod(codes[order[: min(block_count, p.MOST_PAIRS)]], block_count))

"""Improve a split two blocks at a time."""

from collections.abc import Sequence

import numpy as np

from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.heuristics.fm.flows import cut_weights
from solverpart.heuristics.fm.recursive_bisection import SECONDS_PER_PIN, part_of, priced
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work

_MOST_PAIRS = 64


def improved_pairs(
    instance: Instance,
    level: Level,
    start: Ints,
    others: Sequence[Ints],
    generator: np.random.Generator,
    flag: Flag,
) -> Work[Ints]:
    """Bisect some adjacent pairs anew, and recombine each with what it was and with the others."""
    assignment, tables = start.copy(), instance.tables(instance.k or 1)
    for blocks in _adjacent_pairs(level, start, len(tables.max_weight), generator):
        inside = (assignment == blocks[0]) | (assignment == blocks[1])
        if np.count_nonzero(inside) < 2:
            continue
        part = priced(part_of(level, inside, instance.objective), instance.objective)
        part = part._replace(fixed=np.where(part.fixed >= 0, part.fixed == blocks[1], -1))
        yield len(level.members) * SECONDS_PER_PIN
        bisector = Bisector(
            part, tables.min_weight[blocks], tables.max_weight[blocks], generator, flag
        )
        sides = ints(assignment[inside] == blocks[1])
        cut, guides = int(cut_weights(part, sides).sum()), [other[inside] for other in others]
        fresh = yield from bisector.create(guides)
        parents = [fresh.assignment, sides] if fresh.rank < (0, cut) else [sides, fresh.assignment]
        outcome = yield from bisector.refine(parents[0], [parents[1], *guides])
        if outcome.rank <= (0, cut):
            assignment[inside] = blocks[outcome.assignment]
    return assignment


def _adjacent_pairs(
    level: Level, assignment: Ints, block_count: int, generator: np.random.Generator
) -> Ints:
    """The more nets two blocks share, the likelier they are."""
    blocks = assignment[level.members]
    crossing = np.diff(blocks) != 0
    crossing[level.net_start[1:-1] - 1] = False
    pairs = np.sort(np.column_stack([blocks[:-1][crossing], blocks[1:][crossing]]), axis=1)
    codes, counts = np.unique(pairs[:, 0] * block_count + pairs[:, 1], return_counts=True)
    order = np.argsort(generator.exponential(size=len(codes)) / counts)
    return np.column_stack(np.divmod(codes[order[: min(block_count, _MOST_PAIRS)]], block_count))

"""Recursive bisection, with cut-net splitting or removal as the objective requires."""

import numpy as np

from solverpart.heuristics.coarsening.level import Level, indices
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.model.arrays import Bools, Ints, ints, starts_of
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work

_SECONDS_PER_CONNECTION = 3e-8


def with_cut_costs(level: Level, objective: str) -> Level:
    """Weigh each net by what one more cut of it costs. An external net here is cut already."""
    if objective in ("cut", "km1"):
        return level
    return level._replace(net_weight=level.net_weight * (2 - level.external))


def _part_of(level: Level, inside: Bools, objective: str) -> Level:
    """Keep these elements alone, without rules. Nets that leave become external, or go."""
    sizes = np.diff(starts_of(inside[level.members])[level.net_start])
    leaves = sizes < level.net_size
    kept = (sizes > 1) & ~(leaves & (objective == "cut"))
    by_net = inside[level.members] & np.repeat(kept, level.net_size)
    by_element = kept[level.nets] & np.repeat(inside, np.diff(level.element_start))
    degrees = np.diff(starts_of(by_element)[level.element_start])[inside]
    return Level(
        indices(starts_of(sizes[kept])),
        indices((np.cumsum(inside) - 1)[level.members[by_net]]),
        indices(starts_of(degrees)),
        indices((np.cumsum(kept) - 1)[level.nets[by_element]]),
        sizes[kept],
        level.net_weight[kept],
        (level.external | leaves)[kept],
        np.full(kept.sum(), -1),
        level.weights[inside],
        np.zeros(len(degrees) + 1, dtype=np.int64),
        level.conflicts[:0],
        ints(level.forbidden[inside, :0]),
        level.fixed[inside],
    )


def bisect_recursively(
    instance: Instance, level: Level, blocks: Ints, generator: np.random.Generator, budget: Budget
) -> Work[Ints]:
    """Give each element of the level one of `blocks`. They may be a little overweight."""
    if len(blocks) == 1 or len(level.fixed) < 2:
        return np.where(level.fixed >= 0, level.fixed, blocks[0])
    half = len(blocks) // 2 - (len(blocks) > 3 and generator.random() < 0.3)
    halves = blocks[:half], blocks[half:]
    fixed = np.where(level.fixed >= 0, np.isin(level.fixed, halves[1]), -1)
    most = _caps(instance, level, halves, generator.uniform(0.5, 2))
    two_way = with_cut_costs(level, instance.objective)._replace(fixed=fixed)
    outcome = yield from Bisector(two_way, np.zeros_like(most), most, generator, budget).vcycle()
    assignment = np.empty(len(fixed), dtype=np.int64)
    for side, own_blocks in enumerate(halves):
        inside = outcome.assignment == side
        part = _part_of(level, inside, instance.objective)
        yield len(level.members) * _SECONDS_PER_CONNECTION
        assignment[inside] = yield from bisect_recursively(
            instance, part, own_blocks, generator, budget
        )
    return assignment


def _caps(instance: Instance, level: Level, halves: tuple[Ints, Ints], looseness: float) -> Ints:
    """Allow each half its share, and the part of its slack that later bisections can spare."""
    tables, totals = instance.tables(instance.k or 1), level.weights.sum(axis=0)
    limits = np.minimum(tables.max_weight, totals).astype(np.float64)
    room = np.array([limits[half].sum(axis=0) for half in halves])
    needed = np.array([tables.min_weight[half].sum(axis=0) for half in halves])
    share = totals * room / np.maximum(room.sum(axis=0), 1)
    slack = (np.minimum(room, totals - needed[::-1]) - share).clip(0)
    now = np.array([[min(looseness / (1 + np.log2(len(half))) ** 0.7, 1.0)] for half in halves])
    now[[len(half) == 1 for half in halves]] = 1
    return ints(np.ceil(share + slack * now))

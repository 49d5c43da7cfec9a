"""More than two blocks, by bisecting again and again."""

import numpy as np

from solverpart.heuristics.coarsening.contraction import indices
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.bisector import Bisector
from solverpart.model.arrays import Bools, Flag, Ints, ints, starts_of
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work

SECONDS_PER_PIN = 3e-8


def priced(level: Level, objective: str) -> Level:
    """Each net weighs what cutting it once more costs. An external net here is cut already."""
    if objective in ("cut", "km1"):
        return level
    return level._replace(net_weight=level.net_weight * (2 - level.external))


def part_of(level: Level, inside: Bools, objective: str) -> Level:
    """These elements alone, without rules. Nets that leave become external, or cannot matter."""
    held = np.diff(starts_of(inside[level.members])[level.net_start])
    leaves = held < level.net_size
    kept = (held > 1) & ~(leaves & (objective == "cut"))
    by_net = inside[level.members] & np.repeat(kept, level.net_size)
    by_element = kept[level.nets] & np.repeat(inside, np.diff(level.element_start))
    degrees = np.diff(starts_of(by_element)[level.element_start])[inside]
    return Level(
        indices(starts_of(held[kept])),
        indices((np.cumsum(inside) - 1)[level.members[by_net]]),
        indices(starts_of(degrees)),
        indices((np.cumsum(kept) - 1)[level.nets[by_element]]),
        held[kept],
        level.net_weight[kept],
        (level.external | leaves)[kept],
        level.weights[inside],
        np.zeros(len(degrees) + 1, dtype=np.int64),
        level.conflicts[:0],
        ints(level.forbidden[inside, :0]),
        level.fixed[inside],
    )


def divided(
    instance: Instance, level: Level, blocks: Ints, generator: np.random.Generator, flag: Flag
) -> Work[Ints]:
    """One of `blocks` for each element of the level. It may be a little overweight."""
    if len(blocks) == 1 or len(level.fixed) < 2:
        return np.where(level.fixed >= 0, level.fixed, blocks[0])
    half = len(blocks) // 2 - (len(blocks) > 3 and generator.random() < 0.3)
    halves = blocks[:half], blocks[half:]
    fixed = np.where(level.fixed >= 0, np.isin(level.fixed, halves[1]), -1)
    most = _caps(instance, level, halves, generator.uniform(0.5, 2))
    two_way = priced(level, instance.objective)._replace(fixed=fixed)
    outcome = yield from Bisector(two_way, np.zeros_like(most), most, generator, flag).create()
    assignment = np.empty(len(fixed), dtype=np.int64)
    for side, own_blocks in enumerate(halves):
        inside = outcome.assignment == side
        part = part_of(level, inside, instance.objective)
        yield len(level.members) * SECONDS_PER_PIN
        assignment[inside] = yield from divided(instance, part, own_blocks, generator, flag)
    return assignment


def _caps(instance: Instance, level: Level, halves: tuple[Ints, Ints], looseness: float) -> Ints:
    """Each half gets its share, and of its slack the part that later bisections will not need."""
    tables, totals = instance.tables(instance.k or 1), level.weights.sum(axis=0)
    limits = np.minimum(tables.max_weight, totals).astype(np.float64)
    room = np.array([limits[half].sum(axis=0) for half in halves])
    needed = np.array([tables.min_weight[half].sum(axis=0) for half in halves])
    share = totals * room / np.maximum(room.sum(axis=0), 1)
    slack = (np.minimum(room, totals - needed[::-1]) - share).clip(0)
    now = np.array([[min(looseness / (1 + np.log2(len(half))) ** 0.7, 1.0)] for half in halves])
    now[[len(half) == 1 for half in halves]] = 1
    return ints(np.ceil(share + slack * now))

"""Multilevel cycles: coarsen, and then anneal each level on the way back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solverpart.heuristics.boards import parameters as p
from solverpart.heuristics.boards.annealer import Annealer, Layout
from solverpart.heuristics.boards.state import Setting
from solverpart.heuristics.coarsening.hierarchy import Coarsener
from solverpart.heuristics.coarsening.level import Level, finest_level, with_fixed
from solverpart.model.arrays import Flag, Ints, ints, row_numbers, sums_by
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work


class Outcome(NamedTuple):
    overshoot: float
    cost: int
    layout: Layout


class Cycles:
    def __init__(self, instance: Instance, generator: np.random.Generator, flag: Flag) -> None:
        self.finest, self._generator, self._flag = finest_level(instance), generator, flag
        self._coarsener = Coarsener(self.finest, "max-nets" in instance.features, generator, flag)
        copiable = instance.copiable
        self._copiable = np.zeros(instance.size, dtype=np.bool_) if copiable is None else copiable

    def run(self, setting: Setting, parents: Sequence[Layout], seconds: float) -> Work[Outcome]:
        """Start from the first parent, or without any at random.

        No cluster straddles two blocks of any parent, so each piece in which they differ can move
        as one.
        """
        count, generator = len(setting.cost), self._generator
        fewest = int(count * np.exp(generator.uniform(*np.log(p.CLUSTERS))))
        kinds = [ints(self._copiable), *map(_classes, parents)]
        levels, labels = yield from self._coarsener.hierarchy(fewest, kinds)
        leaders = [np.arange(len(self._copiable))]  # for each level, an element of each cluster
        for label in labels:
            leaders.append(leaders[-1][np.unique(label, return_index=True)[1]])
        if parents:
            layout = parents[0].of_elements(leaders[-1])
        else:
            homes = generator.integers(count, size=len(leaders[-1]))
            layout = Layout.of(with_fixed(levels[-1], homes), count)
        annealer = Annealer(self.finest, setting, generator, self._flag)
        shares = np.ones(len(levels))
        shares[-1] = 1 if parents else p.COARSE_SHARE
        heat = np.exp(generator.uniform(*np.log(p.HEATS[bool(parents)])))
        # Coarse copies can fill the room that a good placement needs, so they often start later.
        copying = generator.integers(3 * len(levels))
        for depth in reversed(range(len(levels))):
            level, copiable = levels[depth], self._copiable[leaders[depth]] & (depth <= copying)
            yield from annealer.load(level, layout, copiable)
            scale = _typical_tie(level) / annealer.unit
            hot = scale * (heat if parents or depth < len(labels) else p.HOT)
            cold = max(p.COLD, hot / 30) if depth else p.COLD
            yield from annealer.cool(
                max(hot, 2 * cold), cold, seconds * shares[depth] / shares.sum()
            )
            if depth:
                layout = annealer.layout.of_elements(ints(labels[depth - 1]))
        yield from annealer.settle(p.COLD)
        return Outcome(annealer.overshoot, annealer.cost, annealer.layout)


def _classes(layout: Layout) -> Ints:
    """Labels that elements share if they have one home and the same copies."""
    rows = np.packbits(layout.holds, axis=1)
    holders = np.unique(rows.view(f"V{rows.shape[1]}").ravel(), return_inverse=True)[1]
    return ints(np.unique(holders * layout.holds.shape[1] + layout.home, return_inverse=True)[1])


def _typical_tie(level: Level) -> float:
    """The mean over the elements of the weight of their nets."""
    owners = row_numbers(ints(level.element_start))
    ties = sums_by(owners, (level.net_weight * (level.net_size > 1))[level.nets], len(level.fixed))
    return float(np.mean(ties[ties > 0])) if ties.any() else 1.0

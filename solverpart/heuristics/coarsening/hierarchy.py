"""The multilevel scheme: coarsen the hypergraph, then refine on each level on the way back."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.coarsening.clustering import clusters, random_style
from solverpart.heuristics.coarsening.contraction import contract, per_cluster
from solverpart.heuristics.coarsening.level import Indices, Level
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.runtime.portfolio import Work

_SECONDS_PER_CONNECTION = 1.2e-7
_SECONDS_PER_LEVEL = 2e-4


class Hierarchy(NamedTuple):
    """The levels from the finest on, and the labels that lead from each to the next."""

    levels: list[Level]
    labels: list[Indices]

    def on_coarsest(self, assignment: Ints) -> Ints:
        for level, label in zip(self.levels[1:], self.labels, strict=True):
            assignment = per_cluster(assignment, label, len(level.fixed))
        return assignment

    def uncoarsen(
        self, outcome: Outcome, refine: Callable[[Level, Ints], Work[Outcome]]
    ) -> Work[Outcome]:
        """Project an outcome from the coarsest level to the finest, and refine it on each."""
        for level, label in zip(self.levels[-2::-1], self.labels[::-1], strict=True):
            outcome = yield from refine(level, outcome.assignment[label])
        return outcome


class Coarsener:
    """`keep_inner` keeps the nets within a cluster, which only a net limit counts."""

    def __init__(
        self, finest: Level, keep_inner: bool, generator: np.random.Generator, flag: Flag
    ) -> None:
        self.finest, self._keep_inner = finest, keep_inner
        self._generator, self._flag = generator, flag
        # Elements may merge if the same rules bind them. One with a conflict stays alone.
        alone = np.arange(1, len(finest.fixed) + 1) * (np.diff(finest.conflict_start) > 0)
        self._rule_classes = _common_classes(finest.fixed + 1, alone, *finest.forbidden.T)
        self._totals = finest.weights.sum(axis=0)

    def hierarchy(self, fewest: int, solutions: Sequence[Ints] = ()) -> Work[Hierarchy]:
        """Coarsen in a random style, down to about `fewest` clusters.

        No cluster straddles two blocks of any of the solutions. So each piece in which they
        differ can move as one, as in the crossover of KaHyPar-E.
        """
        levels, labels, generator = [self.finest], list[Indices](), self._generator
        kind = _common_classes(self._rule_classes, *solutions)
        style = random_style(self._totals / fewest, generator)
        while len(kind) > 1.3 * fewest:
            level, wanted = levels[-1], max(fewest, int(len(kind) / p.SHRINKAGE))
            label, count = clusters(level, kind, wanted, style, generator, self._flag)
            yield _SECONDS_PER_LEVEL + len(level.members) * _SECONDS_PER_CONNECTION
            if count > p.STALLED * len(kind):
                break
            levels.append(contract(level, label, count, self._keep_inner))
            labels.append(label)
            kind = per_cluster(kind, label, count)
        return Hierarchy(levels, labels)


def _common_classes(*labellings: Ints) -> Ints:
    """Labels that two elements share only if they do in every labelling."""
    kind = np.zeros(len(labellings[0]), dtype=np.int64)
    for labels in labellings:
        if kind.max() >= 1 << 31:
            kind = ints(np.unique(kind, return_inverse=True)[1])
        kind = kind * (int(labels.max()) + 1) + labels
    return kind

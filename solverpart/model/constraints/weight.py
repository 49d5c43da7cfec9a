"""Limits on a block's weight in each resource."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.capacity import Capacity, exceeded, too_large
from solverpart.model.limits import limit_in_words, shown_limit

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally


class _WeightLimit(Capacity):
    """The table has a column for each resource."""

    uses_nets = False
    is_lower: ClassVar[bool] = False

    @property
    def resources(self) -> Ints:
        """Those that it limits."""
        return np.flatnonzero((self.table != self.absent).any(axis=0))

    def used(self, tally: Tally) -> Ints:
        return tally.weights

    def violations(self, tally: Tally) -> Iterator[Violation]:
        instance, limits = tally.instance, self.table[tally.types]
        broken = tally.weights < limits if self.is_lower else tally.weights > limits
        for r in np.flatnonzero(broken.any(axis=0)):
            name, scale = instance.resources[r], instance.scales[r]
            yield from exceeded(
                tally, name, tally.weights[:, r], limits[:, r], scale, self.is_lower
            )

    def stated(self, instance: Instance) -> Any:
        shown = self._shown(instance)
        return shown if len(instance.resources) > 1 else shown[instance.resources[0]]

    def summary(self, instance: Instance) -> str:
        side = "at least" if self.is_lower else "at most"
        names, shown = instance.types.names, self._shown(instance)
        return "; ".join(limit_in_words(r, side, one, names) for r, one in shown.items())

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return instance.size * len(self.resources)

    def parts(self) -> Sequence[Self]:
        columns = np.arange(self.table.shape[1])
        return [type(self)(np.where(columns == r, self.table, self.absent)) for r in self.resources]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        tightest = np.maximum if cls.is_lower else np.minimum
        return cls(tightest.reduce([part.table for part in parts]))

    def _shown(self, instance: Instance) -> dict[str, Any]:
        return {
            instance.resources[r]: shown_limit(self.table[:, r], instance.scales[r], self.absent)
            for r in self.resources
        }

    def _loads(self, model: CompactModel) -> Iterator[tuple[int, int, list[tuple[int, int]]]]:
        """Each block and limited resource, with the block's weight in it as a sum."""
        for block in model.blocks:
            for r in self.resources:
                weights = model.instance.weights[:, r].tolist()
                yield block, r, list(zip(model.column(block), weights, strict=True))


class MaxWeight(_WeightLimit):
    name = "max-weight"
    hereditary = uncrossable = survives_deletion = True

    def add_to(self, model: CompactModel) -> None:
        caps = model.widest(self.table).astype(object)
        # What the other blocks cannot hold is implied, but a solver is slow to see it.
        overflow = model.instance.weights.sum(axis=0) - caps.sum(axis=0) + caps
        for block, r, terms in self._loads(model):
            model.limit(block, terms, self.table[:, r])
            model.program.at_least(terms, max(int(overflow[block, r]), 0))

    def misfits(self, instance: Instance) -> Iterator[tuple[int, str]]:
        for r in self.resources:
            name, scale = instance.resources[r], instance.scales[r]
            yield from too_large(instance, name, instance.weights[:, r], self.table[:, r], scale)

    def tied(self, instance: Instance) -> Bools:
        binds = (self.table < instance.weights.sum(axis=0)).any(axis=0)
        return np.asarray(instance.weights[:, binds].any(axis=1))


class MinWeight(_WeightLimit):
    name = "min-weight"
    absent, is_lower = 0, True

    def add_to(self, model: CompactModel) -> None:
        least = self.table[model.instance.types.of(len(model.blocks))]
        for block, r, terms in self._loads(model):
            model.program.at_least(terms, int(least[block, r]))

    def tied(self, instance: Instance) -> Bools:
        return np.asarray(instance.weights[:, self.resources].any(axis=1))

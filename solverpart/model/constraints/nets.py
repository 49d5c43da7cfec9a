"""Limits on a measure of a block's nets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from solverpart.model.arrays import UNLIMITED, Bools, Ints, row_numbers, sums_by
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.capacity import Capacity, exceeded, too_large
from solverpart.model.limits import limit_in_words, shown_limit
from solverpart.model.net_measures import INPUTS, NETS, OUTPUTS, PINS, NetMeasure

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally


class _NetLimit(Capacity):
    measure: ClassVar[NetMeasure]
    survives_deletion = True

    def used(self, tally: Tally) -> Ints:
        return tally.of(self.measure)

    def violations(self, tally: Tally) -> Iterator[Violation]:
        used, scale = self.used(tally), tally.instance.net_scale
        return exceeded(tally, self.measure.name, used, self.table[tally.types], scale)

    def stated(self, instance: Instance) -> Any:
        return shown_limit(self.table, instance.net_scale)

    def summary(self, instance: Instance) -> str:
        shown = self.stated(instance)
        return limit_in_words(self.measure.name, "at most", shown, instance.types.names)

    def by_block(self) -> Sequence[Self]:
        rows = np.arange(len(self.table))
        limited = np.flatnonzero(self.table < UNLIMITED)
        return [type(self)(np.where(rows == row, self.table, UNLIMITED)) for row in limited]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(np.minimum.reduce([part.table for part in parts]))

    def add_to(self, model: CompactModel) -> None:
        for block, most in enumerate(model.widest(self.table)):
            if most < UNLIMITED or model.instance.is_catalogue:
                model.limit(block, model.net_terms(self.measure, block), self.table)


class MaxNets(_NetLimit):
    name, measure = "max-nets", NETS
    hereditary = uncrossable = True

    def misfits(self, instance: Instance) -> Iterator[tuple[int, str]]:
        graph = instance.graph
        on = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], instance.size)
        return too_large(instance, "nets", on, self.table, instance.net_scale)


class MaxPins(_NetLimit):
    """Pins can fall as a block grows, so it is not hereditary, and no element is a plain misfit.

    It is uncrossable, as pins(A - B) + pins(B - A) <= pins(A) + pins(B).
    """

    name, measure = "max-pins", PINS
    uncrossable = True

    def tied(self, instance: Instance) -> Bools:
        return np.zeros(instance.size, dtype=np.bool_)


class MaxInputs(_NetLimit):
    """It is not uncrossable: two blocks may both need a net's driver, to do without that input.

    Nor does it survive deletion, as a net that loses its driver is an input of all its blocks.
    """

    name, measure = "max-inputs", INPUTS
    directed, survives_deletion = True, False


class MaxOutputs(_NetLimit):
    """It is not uncrossable: two blocks may both need a net's sinks, to do without that output."""

    name, measure = "max-outputs", OUTPUTS
    directed = True

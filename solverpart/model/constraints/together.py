"""Elements that must share a block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints, distinct, grouped, starts_of
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.groups import GroupLimit, group_in_words, names_of
from solverpart.model.copies import copies_of, entries_of
from solverpart.model.errors import counted, some_of
from solverpart.model.quantities import unscaled
from solverpart.model.relations import Relation

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally


@dataclass(frozen=True, eq=False)
class Together(GroupLimit):
    """Presolve contracts the groups, if all other limits allow that. No engine sees it then."""

    groups: tuple[Relation, ...]

    name = "together"

    @classmethod
    def of(cls, groups: Sequence[Relation]) -> Self:
        return cls(tuple(group for group in groups if len(group.elements)))

    @property
    def is_in_effect(self) -> bool:
        return bool(self.groups)

    def violations(self, tally: Tally) -> Iterator[Violation]:
        start, members = self._flat
        blocks = tally.assignment[members]
        is_spread = np.minimum.reduceat(blocks, start) < np.maximum.reduceat(blocks, start)
        for group in (self.groups[number] for number in np.flatnonzero(is_spread)):
            spread = some_of(map(str, distinct(tally.assignment[group.elements])))
            names = names_of(tally.instance, group.elements)
            yield Violation(f"{names} must be together, but lie in blocks {spread}")
        if tally.has_copies:
            size, count = tally.instance.size, tally.block_count
            place, blocks = entries_of(*grouped(*copies_of(tally.solution, size), size), members)
            groups = np.searchsorted(start, place, side="right") - 1
            for pair, copied in zip(
                *np.unique(groups * count + blocks, return_counts=True), strict=True
            ):
                if copied < len(elements := self.groups[pair // count].elements):
                    names, block = names_of(tally.instance, elements), pair % count
                    yield Violation(f"{names} must be together, but block {block} copies only some")

    @cached_property
    def _flat(self) -> tuple[Ints, Ints]:
        """Where each group starts, and all their elements: rules can make thousands of groups."""
        return starts_of([len(group.elements) for group in self.groups])[:-1], self.named_elements

    def summary(self, instance: Instance) -> str:
        return counted(len(self.groups), "together group")

    def add_to(self, model: CompactModel) -> None:
        for column in map(model.column, model.blocks):
            for first, *others in (group.elements for group in self.groups):
                for v in others:
                    model.program.any_of(~column[first], column[v])
        if model.instance.copiable is not None:
            for column, homes in ((model.column(b), model.homes(b)) for b in model.blocks):
                for first, *others in (group.elements for group in self.groups):
                    for v in others:
                        model.program.any_of(column[first], ~column[v])
                        model.program.any_of(~homes[first], homes[v])

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return 2 * len(self.named_elements)

    def contracted(self, label: Ints) -> Self:
        return self._mapped(label)

    def restricted(self, elements: Ints, number: Ints) -> Self:
        return self._mapped(number)

    def parts(self) -> Sequence[Self]:
        return [type(self)((group,)) for group in self.groups if len(group.elements) > 1]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(tuple(group for part in parts for group in part.groups))

    def wording(self, instance: Instance, among: Bools) -> str:
        """With the group's weight in each limited resource."""
        group = self.groups[0]
        totals = instance.weights[group.elements[among[group.elements]]].sum(axis=0)
        weights = (
            f", with {instance.resources[r]} {unscaled(totals[r], instance.scales[r])}"
            for r in instance.limited
        )
        return group_in_words(instance, group, among, "together" + "".join(weights))

    def _mapped(self, number: Ints) -> Self:
        """Under new numbers, of which -1 drops an element. A group of one asks nothing."""
        images = (distinct(number[group.elements]) for group in self.groups)
        kept = (image[image >= 0] for image in images)
        return type(self)(tuple(Relation("together", one) for one in kept if len(one) > 1))

"""Sets of elements, one of which must hold each block."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints, blocks_of, ints, sums_by
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.groups import GroupLimit, names_of
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.relations import Relation

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally

MAX_CELLS = 100_000_000  # sets times elements


@dataclass(frozen=True, eq=False)
class Allowed(GroupLimit):
    """`inside[s, v]` tells if set s holds element v. It has no `parts`: fewer sets allow less."""

    inside: Bools
    groups: tuple[Relation, ...] = ()

    name = "allowed"
    hereditary = uncrossable = True

    @classmethod
    def of(cls, groups: Sequence[Relation], size: int) -> Self:
        if len(groups) * size > MAX_CELLS:
            room = f"{size} elements leave room for {MAX_CELLS // size}"
            raise InputError(f"there are {len(groups)} allowed sets; {room}")
        inside = np.zeros((len(groups), size), dtype=np.bool_)
        for row, group in zip(inside, groups, strict=True):
            row[group.elements] = True
        return cls(inside, tuple(groups))

    @property
    def is_in_effect(self) -> bool:
        return len(self.inside) > 0

    def violations(self, tally: Tally) -> Iterator[Violation]:
        elements, blocks = tally.holdings
        for number, block in enumerate(blocks_of(blocks)):
            if not self.inside[:, elements[block]].all(axis=1).any():
                yield Violation(f"block {number} is inside no allowed set")

    def summary(self, instance: Instance) -> str:
        return counted(len(self.inside), "allowed set")

    def add_to(self, model: CompactModel) -> None:
        program, numbers = model.program, range(len(self.inside))
        for block in model.blocks:
            column = model.column(block)
            first = self.inside[:, list(map(program.starts_true, column))].all(axis=1).argmax()
            chosen = [program.variable(f"set_{s}_{block}", s == first) for s in numbers]
            program.at_most_one(chosen)
            for literal, holders in zip(column, self.inside.T, strict=True):
                program.any_of(~literal, *(chosen[s] for s in np.flatnonzero(holders)))

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return int(self.inside.sum())

    def contracted(self, label: Ints) -> Self:
        outside = sums_by(label, ints(~self.inside.T), int(label.max()) + 1)
        return type(self)(np.ascontiguousarray(outside.T == 0))

    def restricted(self, elements: Ints, number: Ints) -> Self:
        return type(self)(np.ascontiguousarray(self.inside[:, elements]))

    def misfits(self, instance: Instance) -> Iterator[tuple[int, str]]:
        homeless = np.flatnonzero(~self.inside.any(axis=0)).tolist()
        return ((v, "is inside no allowed set") for v in homeless)

    def tied(self, instance: Instance) -> Bools:
        return np.asarray(~self.inside.all(axis=0))

    def wording(self, instance: Instance, among: Bools) -> str:
        sets = (f"{{{names_of(instance, np.flatnonzero(row & among))}}}" for row in self.inside)
        return f"each block inside one of {some_of(dict.fromkeys(sets))}"

    @property
    def named_elements(self) -> Ints:
        return ints([])

"""Elements that are fixed to a block of a split."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.constraints.base import CompactModel, Violation
from solverpart.model.constraints.groups import GroupLimit, group_in_words
from solverpart.model.devices import device_number
from solverpart.model.errors import InputError, counted
from solverpart.model.relations import Relation

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally


@dataclass(frozen=True, eq=False)
class Fix(GroupLimit):
    """Each group of a circuit of `size` elements lies in its `block`."""

    groups: tuple[Relation, ...]
    size: int

    name = "fix"

    @classmethod
    def of(
        cls,
        groups: Sequence[Relation],
        names: Sequence[str],
        k: int | None,
        devices: tuple[str, ...] = (),
    ) -> Self:
        """From the user's groups, which it checks."""
        groups = [_numbered(group, devices) for group in groups if len(group.elements)]
        fixed = np.full(len(names), -1, dtype=np.int64)
        for _, elements, block, origin, _ in groups:
            place = f"{origin}: " if origin else ""
            if k is None:
                cause = "only a split can fix elements; a pack's blocks have no order"
                raise InputError(place + cause)
            if block >= k:
                first = f"{names[elements[0]]} is fixed to block {block}"
                raise InputError(f"{place}{first}, but the blocks are 0 to {k - 1}")
            for v in elements[(fixed[elements] >= 0) & (fixed[elements] != block)]:
                raise InputError(f"{place}{names[v]} is fixed to both block {fixed[v]} and {block}")
            fixed[elements] = block
        return cls(tuple(groups), len(names))

    @classmethod
    def to_blocks(cls, fixed: Ints) -> Self:
        """From each element's block, or -1."""
        blocks = np.unique(fixed[fixed >= 0]).tolist()
        return cls(
            tuple(Relation("fix", np.flatnonzero(fixed == b), b) for b in blocks), len(fixed)
        )

    @cached_property
    def blocks(self) -> Ints:
        """Each element's block, or -1."""
        fixed = np.full(self.size, -1, dtype=np.int64)
        for group in self.groups:
            fixed[group.elements] = group.block
        return fixed

    @property
    def is_in_effect(self) -> bool:
        return bool(self.groups)

    def violations(self, tally: Tally) -> Iterator[Violation]:
        names, fixed, block = tally.instance.names, self.blocks, tally.assignment
        for v in np.flatnonzero((fixed >= 0) & (fixed != block)):
            yield Violation(
                f"{names[v]} is fixed to block {fixed[v]}, but lies in block {block[v]}"
            )

    def stated(self, instance: Instance) -> dict[str, int]:
        return {instance.names[v]: int(self.blocks[v]) for v in np.flatnonzero(self.blocks >= 0)}

    def summary(self, instance: Instance) -> str:
        return counted(int((self.blocks >= 0).sum()), "fixed element")

    def add_to(self, model: CompactModel) -> None:
        """Nothing to add: the model gives a fixed element no variable for any other block."""

    def contracted(self, label: Ints) -> Self:
        fixed = np.full(int(label.max()) + 1, -1, dtype=np.int64)
        np.maximum.at(fixed, label, self.blocks)
        return self.to_blocks(fixed)

    def restricted(self, elements: Ints, number: Ints) -> Self:
        return self.to_blocks(self.blocks[elements])

    def clash_within(self, instance: Instance, label: Ints) -> str | None:
        names, fixed = instance.names, self.blocks
        first_of: dict[int, int] = {}
        for b in np.flatnonzero(fixed >= 0).tolist():
            a = first_of.setdefault(label[b], b)
            if fixed[a] != fixed[b]:
                blocks = f"blocks {fixed[a]} and {fixed[b]}"
                return f"{names[a]} and {names[b]} must be together, but are fixed to {blocks}"
        return None

    def tied(self, instance: Instance) -> Bools:
        return self.blocks >= 0

    def block_traits(self, types: Ints) -> Ints:
        blocks = np.arange(len(types))
        return ints(np.where(np.isin(blocks, self.blocks), blocks, -1))

    def parts(self) -> Sequence[Self]:
        return [type(self)((group,), self.size) for group in self.groups]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(tuple(group for part in parts for group in part.groups), parts[0].size)

    def wording(self, instance: Instance, among: Bools) -> str:
        group = self.groups[0]
        names = instance.types.names
        block = names[group.block] if names else f"block {group.block}"
        return group_in_words(instance, group, among, f"fixed to {block}")


def _numbered(group: Relation, devices: tuple[str, ...]) -> Relation:
    try:
        return (
            group._replace(block=device_number(group.device, devices))
            if group.device is not None
            else group
        )
    except InputError as error:
        raise InputError(f"{group.origin or 'fix'}: {error}") from None

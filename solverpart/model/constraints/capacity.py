"""What the limits share that bound a sum over each block."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.constraints.base import Constraint, Violation
from solverpart.model.quantities import unscaled

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally


@dataclass(frozen=True, eq=False)
class Capacity(Constraint):
    """`table` has a row for each block type, and `absent` where there is no limit."""

    table: Ints
    absent: ClassVar[int] = UNLIMITED
    contracts = True

    @abstractmethod
    def used(self, tally: Tally) -> Ints:
        """The sum over each block, with the table's columns."""

    @property
    def is_in_effect(self) -> bool:
        return bool((self.table != self.absent).any())

    def contracted(self, label: Ints) -> Self:
        return self

    def restricted(self, elements: Ints, number: Ints) -> Self:
        return self

    def implies(self, other: Self) -> bool:
        """The looser of two entries is the nearer to `absent`."""
        return self.table.shape == other.table.shape and bool(
            (abs(self.table - self.absent) >= abs(other.table - self.absent)).all()
        )

    def block_traits(self, types: Ints) -> Ints:
        return self.table[types]


def exceeded(
    tally: Tally, name: str, used: Ints, limit: Ints, scale: int, is_lower: bool = False
) -> Iterator[Violation]:
    """A violation for each block that is over its limit, or under it."""
    excess = limit - used if is_lower else used - limit
    words = "under the least allowed," if is_lower else "over the limit of"
    for block in np.flatnonzero(excess > 0).tolist():
        amount, bound = unscaled(used[block], scale), unscaled(limit[block], scale)
        text = f"{tally.label(block)} has {name} {amount}, {words} {bound}"
        yield Violation(text, excess[block] / max(limit[block], scale))


def too_large(
    instance: Instance, name: str, needs: Ints, most: Ints, scale: int
) -> Iterator[tuple[int, str]]:
    """The elements that need more than any block that they may go to has."""
    room = np.where(instance.fixed >= 0, most[instance.fixed], most.max())
    for v in np.flatnonzero(needs > room).tolist():
        need, limit = unscaled(needs[v], scale), unscaled(room[v], scale)
        block = instance.fixed[v] if instance.fixed[v] >= 0 else most.argmax()
        device = f" on {instance.types.names[block]}" if instance.types.names else ""
        yield v, f"has {name} {need}, over the limit of {limit}{device}"

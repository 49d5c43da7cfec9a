"""What a limit is: an object that the rest of the product asks, as SCIP asks a constraint handler.

A new limit must only recount itself and say what it is. Every other default is the answer that is
safe for any limit, so presolve and symmetry breaking stand back until the limit allows them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints
from solverpart.model.errors import UnsupportedError
from solverpart.model.net_measures import NetMeasure
from solverpart.model.program import Program, Terms

if TYPE_CHECKING:
    from solverpart.model.instance import Instance, Objective
    from solverpart.model.tally import Tally


class Violation(NamedTuple):
    """`excess` ranks near misses: the overshoot as a share of the limit, or 1 for a broken rule."""

    text: str
    excess: float = 1.0


class CompactModel(Protocol):
    """The assignment model, as a limit sees it. `used[b]` is true if block b holds anything."""

    instance: Instance
    program: Program
    blocks: range
    used: list[int]

    def column(self, block: int) -> list[int]:
        """For each element, the literal that puts it, or a copy of it, into the block."""

    def homes(self, block: int) -> list[int]:
        """The same without the copies."""

    def crossings(self, net: int) -> Iterator[tuple[int, int, list[int]]]:
        """Each source and receiver that the net may have, with literals that are then all true."""

    def net_terms(self, measure: NetMeasure, block: int) -> Terms:
        """A sum that is at least the block's measure."""

    def objective_terms(self, objective: Objective) -> Terms:
        """A sum that is at least that objective."""

    def limit(self, block: int, terms: Terms, most: Ints) -> None:
        """Hold a sum to the entry of `most` for the block's type."""

    def widest(self, most: Ints) -> Ints:
        """For each block, the row of `most` for its type; in a catalogue, the greatest of any."""

    def cliques(self, pairs: Ints) -> list[list[int]]:
        """Cliques that together hold all these pairs."""


class Constraint(ABC):
    """One kind of limit, in integers. An instance holds at most one object of each class."""

    # Its flag without the dashes. With "_" for "-", it is its keyword in Python and in files.
    name: ClassVar[str]
    # Every subset of a valid block is valid.
    hereditary: ClassVar[bool] = False
    # Of two valid blocks A and B, A - B or B - A is valid.
    uncrossable: ClassVar[bool] = False
    # A solution stays valid when elements are deleted from the circuit. It needs `restricted`.
    survives_deletion: ClassVar[bool] = False
    # It has `contracted`.
    contracts: ClassVar[bool] = False
    # Whether it looks at the nets. If it sees them only through a measure, that is `measure`.
    uses_nets: ClassVar[bool] = True
    measure: ClassVar[NetMeasure | None] = None
    # It means nothing on a circuit without drivers.
    directed: ClassVar[bool] = False

    @abstractmethod
    def violations(self, tally: Tally) -> Iterator[Violation]:
        """Recount the limit for the checker."""

    @abstractmethod
    def stated(self, instance: Instance) -> Any:
        """The value of its keyword."""

    def summary(self, instance: Instance) -> str:
        """A few words for a report."""
        return self.name

    @property
    def is_in_effect(self) -> bool:
        return True

    # The compact model

    def add_to(self, model: CompactModel) -> None:
        raise UnsupportedError(f"the limit {self.name} has no compact model")

    def model_terms(self, instance: Instance, block_count: int) -> int:
        """About how many terms `add_to` needs for each block, beside those of its measure."""
        return 0

    # Presolve and symmetry

    def contracted(self, label: Ints) -> Self:
        """The same limit once the elements of each label are one, given no `clash_within` them."""
        raise UnsupportedError(f"the limit {self.name} cannot be contracted")

    def restricted(self, elements: Ints, number: Ints) -> Self:
        """The limit on these elements alone. `number` has each one's new number, or -1."""
        raise UnsupportedError(f"the limit {self.name} cannot be restricted")

    def closure(self, instance: Instance, label: Ints) -> Ints:
        """Labels for elements that must share a block, given that those of each label do."""
        return label

    def clash_within(self, instance: Instance, label: Ints) -> str | None:
        """Why the elements of each label cannot all share their blocks, if that is plain."""
        return None

    def misfits(self, instance: Instance) -> Iterator[tuple[int, str]]:
        """Elements that plainly fit no block, each with a predicate that says why."""
        return iter(())

    def tied(self, instance: Instance) -> Bools:
        """The elements whose move could break the limit, even if no block's pins rose."""
        return np.ones(instance.size, dtype=np.bool_)

    def block_traits(self, types: Ints) -> Ints | None:
        """A row for each block: the limit lets blocks with equal rows swap. None if all may."""
        return np.arange(len(types))

    def ordered(self, instance: Instance, assignment: Ints) -> Ints:
        """The same blocks, numbered in an order that suits the limit."""
        return assignment

    # Relaxations

    def repaired(self, instance: Instance, assignment: Ints) -> Ints:
        """A nearby assignment that is likelier to meet the limit, from a solution without it."""
        return assignment

    def implies(self, other: Self) -> bool:
        """Whether it is known to be at least as tight as another limit of its kind."""
        return False

    def parts(self) -> Sequence[Self]:
        """The limit as several that hold at once. Any of them may be dropped."""
        return [self]

    def by_block(self) -> Sequence[Self]:
        """One of the `parts` in still smaller ones, each for a single block, if it has such."""
        return [self]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Some of one limit's `parts` as one."""
        return parts[0]

    def wording(self, instance: Instance, among: Bools) -> str:
        """One of the `parts` in an infeasible subset. Empty if it asks nothing of those left."""
        return self.summary(instance)

    @property
    def named_elements(self) -> Ints:
        """The elements that its `wording` names."""
        return np.zeros(0, dtype=np.int64)

"""What the limits share that name elements."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.constraints.base import Constraint
from solverpart.model.errors import some_of
from solverpart.model.relations import Relation

if TYPE_CHECKING:
    from solverpart.model.instance import Instance


class GroupLimit(Constraint):
    """`groups` are the relations as the user stated them. Reductions may drop them."""

    groups: tuple[Relation, ...]
    uses_nets = False
    contracts = survives_deletion = True

    def stated(self, instance: Instance) -> object:
        return tuple(
            tuple(instance.names[v] for v in group.elements.tolist()) for group in self.groups
        )

    def block_traits(self, types: Ints) -> Ints | None:
        return None

    @property
    def named_elements(self) -> Ints:
        return np.concatenate([ints([]), *(group.elements for group in self.groups)])


def names_of(instance: Instance, elements: Ints) -> str:
    return some_of(instance.names[v] for v in elements.tolist())


def group_in_words(instance: Instance, group: Relation, among: Bools, demand: str) -> str:
    """Such as "a, b apart (rules.toml, line 4)". Empty if too few of its elements are left."""
    elements = group.elements[among[group.elements]]
    if len(elements) < (1 if group.kind == "fix" else 2):
        return ""
    return f"{names_of(instance, elements)} {demand}" + f" ({group.origin})" * bool(group.origin)

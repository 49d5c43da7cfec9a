"""A group, and the tree that groups form."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, Ints


class Group(NamedTuple):
    """Two or more elements, in any order. Lists of groups have each after all those inside it."""

    elements: Ints
    pins: int
    quasi: bool = False  # some part has just as few pins


def parents(groups: Sequence[Group], size: int) -> list[int]:
    """For each group, the place of the least one around it, or -1."""
    around = np.full(size, -1, dtype=np.int64)
    found = []
    for place in reversed(range(len(groups))):
        found.append(int(around[groups[place].elements[0]]))
        around[groups[place].elements] = place
    return found[::-1]


def outermost(groups: Sequence[Group], size: int) -> Ints:
    """A label for each element, from 0, shared by the elements of each outermost group."""
    label = np.arange(size)
    taken: Bools = np.zeros(size, dtype=np.bool_)
    for elements, _, _ in reversed(groups):
        if not taken[elements[0]]:
            label[elements], taken[elements] = elements.min(), True
    return np.unique(label, return_inverse=True)[1]

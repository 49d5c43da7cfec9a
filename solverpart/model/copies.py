"""Solutions with copies.

Such a solution is longer than the circuit. Its first `size` entries are the elements' homes, as in
any solution, and each further one, `block * size + element`, is a copy.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solverpart.model.arrays import Ints, grouped, ints, row_numbers, starts_of


class WithCopies(list[Any]):
    """Blocks of names that bring along `copies`: for each block, the names of its copies."""

    def __init__(self, blocks: Iterable[Any], copies: Iterable[Any]) -> None:
        super().__init__(blocks)
        self.copies = list(copies)


def copies_in(blocks: object) -> list[Any]:
    """Empty if the blocks bring none along."""
    return blocks.copies if isinstance(blocks, WithCopies) else []


def with_copies(homes: Ints, elements: Ints, blocks: Ints) -> Ints:
    return ints(np.concatenate([homes, np.sort(blocks * len(homes) + elements)]))


def copies_of(solution: Ints, size: int) -> tuple[Ints, Ints]:
    """The element and the block of each copy."""
    blocks, elements = np.divmod(solution[size:], size)
    return elements, blocks


def holdings(solution: Ints, size: int) -> tuple[Ints, Ints]:
    """The element and the block of each original, and then of each copy."""
    elements, blocks = copies_of(solution, size)
    return np.concatenate([np.arange(size), elements]), np.concatenate([solution[:size], blocks])


def with_blocks_numbered(solution: Ints, size: int, number: Ints) -> Ints:
    elements, blocks = copies_of(solution, size)
    return with_copies(number[solution[:size]], elements, number[blocks])


def without_idle_copies(solution: Ints, size: int) -> Ints:
    """Without those in blocks that are no element's home, which a pack does not need."""
    elements, blocks = copies_of(solution, size)
    is_kept = np.isin(blocks, solution[:size])
    return with_copies(solution[:size], elements[is_kept], blocks[is_kept])


def lifted(solution: Ints, label: Ints) -> Ints:
    """A solution for the classes of `label` as one for their elements."""
    count = int(label.max()) + 1
    if len(solution) == count:
        return solution[label]
    classes, blocks = copies_of(solution, count)
    copy, elements = entries_of(*grouped(label, np.arange(len(label)), count), classes)
    return with_copies(solution[label], elements, blocks[copy])


def on_leaders(solution: Ints, size: int, leaders: Ints) -> Ints:
    """The solution for classes, in which each does as its leader."""
    number = np.full(size, -1)
    number[leaders] = np.arange(len(leaders))
    elements, blocks = copies_of(solution, size)
    leads = number[elements] >= 0
    return with_copies(solution[leaders], number[elements[leads]], blocks[leads])


def entries_of(start: Ints, values: Ints, rows: Ints) -> tuple[Ints, Ints]:
    """Each entry of some rows of a list of rows: its row's place in `rows`, and its value."""
    own_start = starts_of(start[rows + 1] - start[rows])
    place = row_numbers(own_start)
    return place, values[np.arange(len(place)) + (start[rows] - own_start[:-1])[place]]

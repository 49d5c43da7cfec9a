"""A list of blocks, which are the columns of the LP, as a compressed sparse matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Bools, Floats, Ints, ints, starts_of
from solverpart.runtime.kernel import inlined, kernel


class Blocks(NamedTuple):
    """Block j is `members[start[j]:start[j + 1]]`. Copies of one element are adjacent."""

    start: Ints
    members: Ints

    @property
    def total(self) -> int:
        return len(self.start) - 1

    @property
    def sizes(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    def block(self, number: int) -> Ints:
        return self.members[self.start[number] : self.start[number + 1]]

    def sums(self, values: Floats) -> Floats:
        """For each block, the sum of its elements' values."""
        sums = np.zeros(self.total)
        _add_up(self.start, self.members, values, sums)
        return sums

    def coverage(self, usage: Floats, size: int) -> Floats:
        """How much of each element the blocks hold, if each is used that much."""
        covered = np.zeros(size)
        _spread(self.start, self.members, usage, covered)
        return covered

    def take(self, numbers: Ints) -> "Blocks":
        sizes = self.start[numbers + 1] - self.start[numbers]
        start = starts_of(sizes)
        places = np.repeat(self.start[numbers] - start[:-1], sizes) + np.arange(start[-1])
        return Blocks(start, self.members[places])

    def first(self, count: int) -> "Blocks":
        """A copy of the first blocks, such as those that a kernel has appended."""
        return Blocks(self.start[: count + 1].copy(), self.members[: self.start[count]].copy())

    def where(self, keep: Bools) -> "Blocks":
        return self.take(np.flatnonzero(keep))

    def clipped(self, most: Ints) -> "Blocks":
        """With at most that many copies of each element."""
        first = np.ones(len(self.members) + 1, dtype=np.bool_)
        first[1:-1] = self.members[1:] != self.members[:-1]
        first[self.start] = True
        places = np.arange(len(self.members))
        keep = places - np.maximum.accumulate(places * first[:-1]) < most[self.members]
        return Blocks(starts_of(keep)[self.start], self.members[keep])

    def hashes(self) -> Ints:
        """Equal for blocks of the same elements in any order, and 0 for an empty block."""
        mixed = (self.members + 1) * 6364136223846793005
        marks = starts_of((mixed ^ (mixed >> 29)) * 1442695040888963407)[self.start]
        return marks[1:] - marks[:-1]


def blocks_from(listed: Sequence[Ints]) -> Blocks:
    members = np.concatenate([ints([]), *map(np.sort, listed)])
    return Blocks(starts_of([len(block) for block in listed]), ints(members))


def blocks_of_entries(numbers: Ints, members: Ints, total: int) -> Blocks:
    """From pairs of a block's number and an element, in any order."""
    order = np.lexsort((members, numbers))
    return Blocks(starts_of(np.bincount(numbers, minlength=total)), ints(members[order]))


def joined(*parts: Blocks) -> Blocks:
    start = starts_of(np.concatenate([part.sizes for part in parts]))
    return Blocks(start, np.concatenate([part.members for part in parts]))


@inlined
def span(blocks: Blocks, number: int) -> slice:
    """Where a block lies in `members`. For kernels, which cannot call `Blocks.block`."""
    return slice(blocks.start[number], blocks.start[number + 1])


@inlined
def append_block(blocks: Blocks, count: int, members: Ints) -> None:
    """Write a block after the first `count`. The arrays must have the space."""
    for place in range(len(members)):
        blocks.members[blocks.start[count] + place] = members[place]
    blocks.start[count + 1] = blocks.start[count] + len(members)


@kernel
def _add_up(start: Ints, members: Ints, values: Floats, sums: Floats) -> None:
    for block in range(len(sums)):
        total = 0.0
        for entry in range(start[block], start[block + 1]):
            total += values[members[entry]]
        sums[block] = total


@kernel
def _spread(start: Ints, members: Ints, usage: Floats, covered: Floats) -> None:
    for block in range(len(usage)):
        if usage[block] != 0.0:
            for entry in range(start[block], start[block + 1]):
                covered[members[entry]] += usage[block]


NO_BLOCKS = blocks_from([])

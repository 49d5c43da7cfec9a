"""The types of block that a solution may use."""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints, ints


class BlockTypes(NamedTuple):
    """Each type's cost, and how many blocks of it there are. Limits have a row for each type.

    `names` are those of a devices file, if there is one. The true costs are `cost / cost_scale`.
    In a catalogue, a block's number does not tell its type: `model/catalogue.py` chooses that.
    """

    cost: Ints
    supply: Ints
    names: tuple[str, ...] = ()
    cost_scale: int = 1
    is_catalogue: bool = False

    @classmethod
    def for_pack(cls) -> "BlockTypes":
        """One type, in any number."""
        return cls(ints([1]), ints([UNLIMITED]))

    @classmethod
    def for_split(cls, k: int) -> "BlockTypes":
        """One block of each of k types."""
        return cls(np.ones(k, dtype=np.int64), np.ones(k, dtype=np.int64))

    @property
    def total(self) -> int | None:
        """The number of blocks, or None if it is open."""
        is_open = self.is_catalogue or self.supply.max() == UNLIMITED
        return None if is_open else int(self.supply.sum())

    def least_costs(self, most: int) -> Ints:
        """What the cheapest 1, 2, ... blocks cost together, up to `most` or the whole supply."""
        return ints(np.sort(self.cost.repeat(np.minimum(self.supply, most)))[:most].cumsum())

    def of(self, block_count: int) -> Ints:
        """The type of each of so many blocks."""
        assert not self.is_catalogue
        return np.arange(block_count) % len(self.supply)

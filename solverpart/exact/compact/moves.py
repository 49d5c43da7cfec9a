"""The assignment model with the moves away from a start as its objective (`models/moves.md`)."""

import numpy as np

from solverpart.exact.compact.assignment import AssignmentModel
from solverpart.model.arrays import Ints, distinct
from solverpart.model.instance import Instance
from solverpart.model.moves import Homes
from solverpart.model.program import TRUE, Terms
from solverpart.runtime.budget import Budget


class MovesModel(AssignmentModel):
    """For solutions of at most `block_count` blocks.

    Where blocks may swap, each block of the start has its own column, and that is the matching.
    """

    def __init__(self, instance: Instance, homes: Homes, block_count: int, budget: Budget) -> None:
        if instance.k is None:
            homes = homes._replace(blocks=distinct(homes.blocks).searchsorted(homes.blocks))
        self._homes, self._is_direct = homes, bool(instance.k) or instance.interchangeable
        count = column_count(instance, homes, block_count)
        super().__init__(instance, count, budget=budget, break_symmetry=False)
        staying = self._staying_in_place() if self._is_direct else self._staying_by_matching()
        self.program.minimise([(TRUE, len(homes.elements)), *((one, -n) for one, n in staying)])

    def columns_of(self, solution: Ints) -> Ints:
        """The column in which the model has each element of a solution, at its true moves."""
        blocks = self.instance.listed(solution)[: self.instance.size]
        if self.instance.k is None and self._is_direct:
            return self._homes.numbering(self.instance, blocks, len(self.blocks))[blocks]
        return blocks

    def _staying_in_place(self) -> Terms:
        for v, block, count in np.column_stack(self._homes.counts()).tolist():
            if block in self.blocks:
                yield self.place[v][block], count

    def _staying_by_matching(self) -> Terms:
        program = self.program
        heirs = [
            [program.variable(f"heir_{old}_{block}") for block in self.blocks]
            for old in range(self._homes.blocks.max() + 1)
        ]
        for line in [*heirs, *zip(*heirs, strict=True)]:
            program.at_most_one(line)
        for v, old, count in np.column_stack(self._homes.counts()).tolist():
            stays = program.variable(f"stays_{v}_{old}")
            for is_there, is_heir in zip(self.place[v], heirs[old], strict=True):
                program.any_of(~stays, ~is_there, is_heir)
                program.any_of(~stays, is_there, ~is_heir)
            yield stays, count


def column_count(instance: Instance, homes: Homes, block_count: int) -> int:
    if instance.k is None and instance.interchangeable:
        return max(block_count, len(distinct(homes.blocks)))
    return block_count

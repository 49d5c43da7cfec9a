"""Of all the solutions that differ only by swapping like blocks, keep one.

Blocks are alike if every limit lets them swap. They are numbered in the order in which they
first appear along one order of the elements, and the empty ones come last.
"""

from typing import NamedTuple

import numpy as np

from solverpart.bounds.cliques import searched_clique
from solverpart.model.arrays import Bools, Ints, ints, row_numbers, sums_by
from solverpart.model.copies import with_blocks_numbered
from solverpart.model.instance import Instance
from solverpart.model.program import Program

# The rule is stated for this many elements of the order. Later ones would rarely bind.
_DEPTH = 40
_CLIQUE_EFFORT = 50_000


class Symmetry(NamedTuple):
    """The order starts with `pinned` elements that can share no block, one for each first block."""

    order: Ints
    families: list[list[int]]
    pinned: int

    def narrow(self, possible: Bools) -> None:
        """The i-th element of the order can only be in the first i blocks of a family."""
        for family in self.families:
            for rank, block in enumerate(family):
                possible[self.order[:rank], block] = False
        for block, element in enumerate(self.order[: self.pinned]):
            possible[element, :block] = possible[element, block + 1 :] = False

    def canonical(self, assignment: Ints, count: int) -> Ints:
        """The same solution, numbered by the rule."""
        first = np.full(count, size := len(self.order))
        np.minimum.at(first, assignment[self.order], np.arange(size))
        number = np.arange(count)
        for family in self.families:
            number[sorted(family, key=lambda block: first[block])] = family
        return with_blocks_numbered(assignment, size, number)

    def add_precedence(self, program: Program, place: list[list[int]]) -> None:
        """An element is in a block only if an earlier one is in the family's previous block."""
        rows = [place[v] for v in self.order[: self.pinned + _DEPTH].tolist()]
        for family in self.families:
            for previous, block in zip(family, family[1 : len(rows)], strict=False):
                for rank in range(self.pinned, len(rows)):
                    program.any_of(~rows[rank][block], *(row[previous] for row in rows[:rank]))


def symmetry_of(instance: Instance, count: int) -> Symmetry:
    families: dict[int, list[int]] = {}
    for block, label in enumerate(instance.block_classes(count).tolist()):
        families.setdefault(label, []).append(block)
    families = {label: own for label, own in families.items() if own[0] not in instance.fixed}
    all_alike = instance.interchangeable and (instance.fixed < 0).all()
    clique = ints(searched_clique(instance, _CLIQUE_EFFORT)[:count] if all_alike else [])
    rest = _hardest_first(instance)
    rest = rest[~np.isin(rest, clique) & (instance.fixed[rest] < 0)]
    order = np.concatenate([clique, rest, np.flatnonzero(instance.fixed >= 0)])
    return Symmetry(order, list(families.values()), len(clique))


def _hardest_first(instance: Instance) -> Ints:
    graph = instance.graph
    ties = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], instance.size)
    load = (instance.weights / np.maximum(instance.max_weight.max(axis=0), 1)).max(axis=1)
    conflict_share = np.diff(instance.conflicts[0]) / instance.size
    return ints(np.lexsort((-ties, -(load + conflict_share))))

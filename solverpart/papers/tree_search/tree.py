"""The search tree of one problem, given by the paper's parameters φ, ψ, F and F0.

A set of elements is the bits of an integer.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from solverpart.bounds.bit_graphs import members
from solverpart.model.arrays import Ints
from solverpart.papers.tracing import braced
from solverpart.runtime.budget import Budget, require_time

NAME = "tree-search"
_BATCH = 64


class Node(NamedTuple):
    """The remainder Y, the blocks on the path to it, and their cost F."""

    remainder: int
    blocks: tuple[int, ...]
    cost: int


class SearchTree(ABC):
    """The parameters of one problem. The defaults suit type I: the fewest blocks.

    φ and ψ must be admissible together: some optimum lies in the tree that they span.
    """

    title: str
    k: int | None = None
    monotone = True  # whether F of a path plus F0 of its remainder bounds every completion
    memoryless = True  # whether a path affects its completions through its cost alone
    bound_by = NAME

    def __init__(self, names: Sequence[str], budget: Budget) -> None:
        self.names, self.budget = names, budget

    @abstractmethod
    def candidates(self, node: Node) -> Iterable[int]:
        """φ: feasible subsets of the remainder. A long loop calls `require_time`."""

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        """ψ: those that are worth a branch."""
        return candidates

    def cost(self, node: Node, block: int) -> int:
        """F of the node's path with one more block."""
        return node.cost + 1

    def bound(self, remainder: int) -> int:
        """F0: the least that a remainder, which is not empty, adds to the cost."""
        return 1

    def solution(self, blocks: Sequence[int]) -> Ints:
        """A path to a leaf, in the form that the incumbent takes."""
        assignment = np.empty(len(self.names), dtype=np.int64)
        for number, block in enumerate(blocks):
            assignment[list(members(block))] = number
        return assignment

    def shown(self, cost: int) -> int | float:
        return cost

    def spelled(self, block: int) -> str:
        return braced(self.names, members(block))

    def undominated(
        self, candidates: Iterable[int], dominates: Callable[[int, int], bool]
    ) -> Iterator[int]:
        """Drop each set that a remaining one dominates, so that ties leave a survivor.

        There may be more candidates than memory holds, so they are compared a batch at a time.
        """
        stream = iter(candidates)
        while batch := list(islice(stream, _BATCH)):
            kept: list[int] = []
            for block in batch:
                require_time(self.budget)
                if not any(dominates(other, block) for other in kept):
                    kept = [other for other in kept if not dominates(block, other)] + [block]
            yield from kept

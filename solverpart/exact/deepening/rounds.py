"""One round of search under a cut-off, which workers share."""

import math
from typing import Generic, Protocol, Self, TypeVar

from solverpart.runtime.budget import Budget


class Branches(Protocol):
    """A part of one round's search tree."""

    finished: bool

    @property
    def left(self) -> float:
        """Roughly the share of the whole tree that this part has still to search."""

    @property
    def is_predictable(self) -> bool:
        """Whether it is among many like branches, without which `left` foretells little."""

    def advance(self, cutoff: int, worker: int, budget: Budget) -> float:
        """Search a while for an objective below `cutoff`. Returns an estimate of the seconds."""

    def give_away(self) -> Self | None:
        """Split off branches that are not yet begun."""


Tree = TypeVar("Tree", bound=Branches)


class Round(Generic[Tree]):
    """It is finished once no part of its tree is left, neither `waiting` nor with a worker.

    After `patience` seconds of effort it was aimed too high, and makes way for a lower round.
    """

    def __init__(self, target: int, root: Tree, patience: float) -> None:
        self.target, self.root, self.patience = target, root, patience
        self.waiting, self.effort = [root], 0.0
        self.is_predictable = False
        self._left = {id(root): 1.0}

    @property
    def finished(self) -> bool:
        return not self._left

    @property
    def foreseen(self) -> float:
        """The seconds still to come, at its pace so far."""
        done = 1 - sum(self._left.values())
        return self.effort * (1 - done) / done if self.is_predictable and done > 1e-9 else math.inf

    def put_back(self, branches: Tree, seconds: float, strands: int) -> None:
        parts = [] if branches.finished else [branches]
        self.effort += seconds
        self.is_predictable |= branches.is_predictable
        if parts and len(self._left) < strands and (share := branches.give_away()) is not None:
            parts.insert(0, share)
        self.waiting += parts
        del self._left[id(branches)]
        self._left |= {id(part): part.left for part in parts}

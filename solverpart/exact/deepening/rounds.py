"""One round of search below a target, which workers share by work stealing."""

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
        """Search a while below both `cutoff` and the target. Returns the deterministic time."""

    def give_away(self) -> Self | None:
        """Split off branches that are not yet begun."""


Tree = TypeVar("Tree", bound=Branches)


class Round(Generic[Tree]):
    """The parts of one tree. It is finished once none is left, `waiting` or with a worker.

    If it takes more than `patience` seconds it was aimed too high, and is suspended.
    """

    def __init__(self, target: int, root: Tree, patience: float) -> None:
        self.target, self.root, self.patience = target, root, patience
        self.waiting, self.seconds = [root], 0.0
        self.is_predictable = False
        self._left = {id(root): 1.0}

    @property
    def finished(self) -> bool:
        return not self._left

    @property
    def forecast(self) -> float:
        """The deterministic time still to come, extrapolated from the share of the tree done."""
        done = 1 - sum(self._left.values())
        is_known = self.is_predictable and done > 1e-9
        return self.seconds * (1 - done) / done if is_known else math.inf

    def put_back(self, branches: Tree, seconds: float, workers: int) -> None:
        """Take back a part after a slice of search, and split it if a worker has none."""
        parts = [] if branches.finished else [branches]
        self.seconds += seconds
        self.is_predictable |= branches.is_predictable
        if parts and len(self._left) < workers and (share := branches.give_away()) is not None:
            parts.insert(0, share)
        self.waiting += parts
        del self._left[id(branches)]
        self._left |= {id(part): part.left for part in parts}

"""The result of one step of a heuristic, valid or not."""

from collections import deque
from typing import NamedTuple

from solverpart.model.arrays import Ints

Pool = deque[Ints]  # recent assignments, for other subsolvers to use


class Outcome(NamedTuple):
    """An assignment with its excess over the limits (0 if it is valid) and its cost."""

    excess: float
    cost: int
    assignment: Ints

    @property
    def rank(self) -> tuple[float, int]:
        """Less is better."""
        return self.excess, self.cost

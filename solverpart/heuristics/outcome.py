"""What the steps of a search hand to one another."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

from solverpart.model.arrays import Ints

Value = TypeVar("Value")
# Like `Steps`, it yields estimated seconds; it ends with a value.
Work = Generator[float, None, Value]


class Outcome(NamedTuple):
    """An assignment with its excess over the limits (0 if it is valid) and its cost."""

    excess: float
    cost: int
    assignment: Ints

    @property
    def rank(self) -> tuple[float, int]:
        """Less is better."""
        return self.excess, self.cost

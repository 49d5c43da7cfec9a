"""Steps regrouped or cut short, by their own estimates of time and never by a clock."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field
from typing import TypeVar, cast

from solverpart.heuristics.outcome import Value, Work
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Steps

_BATCH_SECONDS = 0.05


def batched(steps: Steps, budget: Budget) -> Steps:
    """Many small steps as one, until the budget ends."""
    gathered = 0.0
    with closing(steps):
        for seconds in steps:
            gathered += seconds
            if budget.expired:
                return
            if gathered >= _BATCH_SECONDS:
                yield gathered
                gathered = 0.0


def spend(steps: Steps, seconds: float, budget: Budget) -> None:
    """Run for about that long."""
    with closing(steps):
        for spent in steps:
            seconds -= spent
            if seconds <= 0 or budget.expired:
                return


@dataclass(eq=False)
class Turn:
    """One of several lines of work within a search, with its claim on the time."""

    share: float
    spent: float = field(default=0.0, kw_only=True)

    def charged(self, work: Work[Value]) -> Work[Value]:
        with closing(work):
            while True:
                try:
                    seconds = next(work)
                except StopIteration as end:
                    return cast(Value, end.value)
                self.spent += seconds
                yield seconds


AnyTurn = TypeVar("AnyTurn", bound=Turn)


def next_turn(turns: Iterable[AnyTurn]) -> AnyTurn:
    """The one that is furthest behind its share."""
    return min(turns, key=lambda turn: turn.spent / turn.share)


def luby(number: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from 1: lengths for restarts (Luby, Sinclair and Zuckerman)."""
    while number & (number + 1):
        number -= (1 << (number.bit_length() - 1)) - 1
    return (number + 1) // 2

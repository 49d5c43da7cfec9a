"""Steps regrouped or cut short, by deterministic time and never by a clock."""

from contextlib import closing

from solverpart.heuristics import parameters as p
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Steps


def batched(steps: Steps, budget: Budget) -> Steps:
    """Join small steps into longer ones, until the budget ends."""
    gathered = 0.0
    with closing(steps):
        for seconds in steps:
            gathered += seconds
            if budget.expired:
                return
            if gathered >= p.BATCH_SECONDS:
                yield gathered
                gathered = 0.0


def spend(steps: Steps, seconds: float, budget: Budget) -> None:
    """Run for about that long."""
    with closing(steps):
        for spent in steps:
            seconds -= spent
            if seconds <= 0 or budget.expired:
                return


def luby(number: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from 1: lengths for restarts (Luby, Sinclair and Zuckerman)."""
    while number & (number + 1):
        number -= (1 << (number.bit_length() - 1)) - 1
    return (number + 1) // 2

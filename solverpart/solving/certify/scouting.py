"""Methods that give no proof still find solutions, and tell which bounds are worth proving."""

from contextlib import closing
from functools import partial

from solverpart.model.checker import evaluate
from solverpart.model.instance import Instance
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


class _Scout(Incumbent):
    """Passes its solutions on to its parent, but no bound."""

    def prove(self, bound: int, by: str, reason: str | None = None) -> None:
        self.reason = reason


def scouted(instance: Instance, best: Incumbent) -> tuple[Instance, Incumbent] | str | None:
    """The instance with `together` merged, and an incumbent whose bounds neither count nor stop
    the run. If presolve finds a clash, the reason instead."""
    scout = _Scout(partial(evaluate, instance), instance.ceiling, Budget(), best)
    scout.hint = best.hint
    if best.solution is not None:
        scout.offer(best.solution, "start")
    return presolve(instance, Budget(), scout) or scout.reason


def until_settled(steps: Steps, best: Incumbent) -> Steps:
    with closing(steps):
        while not best.settled and (seconds := next(steps, None)) is not None:
            yield seconds

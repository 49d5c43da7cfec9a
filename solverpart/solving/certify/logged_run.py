"""A certified run follows the ordinary plan, but only the bounds in the proof log count."""

from collections.abc import Iterable
from functools import partial

from solverpart.model.checker import evaluate
from solverpart.model.instance import Instance
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Subsolver, run_portfolio, until

_PRIMAL = {"evolution", "packing"}
_LOGGED = {"deepening", "branch-and-price", "diving"}


class _PrimalOnly(Incumbent):
    """Passes its solutions on to its parent, but no bound."""

    def prove(self, bound: int, by: str, reason: str | None = None) -> None:
        self.reason = reason


def primal_only(instance: Instance, best: Incumbent) -> tuple[Instance, Incumbent] | str | None:
    """The instance with `together` merged, and an incumbent whose bounds neither count nor stop
    the run. If presolve finds a clash, the reason instead."""
    scout = _PrimalOnly(partial(evaluate, instance), instance.ceiling, Budget(), best)
    scout.hint = best.hint
    if best.solution is not None:
        scout.offer(best.solution, "start")
    return presolve(instance, Budget(), scout) or scout.reason


def run_logged(plan: Iterable[Subsolver], budget: Budget, scout: Incumbent) -> None:
    """The ordinary plan, less the subsolvers that serve bounds of which no proof is kept."""
    kept = [one for one in plan if one.name in _PRIMAL | _LOGGED]
    for subsolver in kept:
        if subsolver.name in _PRIMAL:
            subsolver.steps = until(subsolver.steps, lambda: scout.settled)
    run_portfolio(kept, budget)

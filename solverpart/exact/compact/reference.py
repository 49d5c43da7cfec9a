"""From an instance to the assignment model, through a solver, and back to the incumbent."""

from collections.abc import Callable
from contextlib import suppress

from solverpart.exact.compact.assignment import AssignmentModel
from solverpart.model.arrays import Ints
from solverpart.model.errors import OutOfTime
from solverpart.model.instance import Instance
from solverpart.model.program import Listener, Program
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent

Solver = Callable[[Program, Budget, Listener], object]


def solve_reference(
    instance: Instance, budget: Budget, best: Incumbent, by: str, solver: Solver
) -> None:
    """A pack with no solution yet gets more blocks each time that too few are refuted."""
    with suppress(OutOfTime):
        while not best.settled and not budget.expired:
            count = block_count(instance, best)
            start = best.hint if best.solution is None else best.solution
            start = None if start is None else instance.listed(start)
            model = AssignmentModel(instance, count, floor=best.bound, start=start, budget=budget)
            horizon = count + 1 if instance.k is None else instance.ceiling + 1
            solver(model.program, budget, listener_for(best, by, model.assignment, horizon))
            if best.bound < horizon:
                return


def block_count(instance: Instance, best: Incumbent) -> int:
    return instance.k or best.objective or min(instance.size, 2 * best.bound + 2)


def listener_for(
    best: Incumbent, by: str, decode: Callable[[Ints], Ints], horizon: int
) -> Listener:
    """The model leaves out the solutions from `horizon` on, so it proves nothing beyond that."""
    return Listener(
        solution=lambda values: best.offer(decode(values), by),
        bound=lambda bound: best.prove(min(bound, horizon), by),
    )

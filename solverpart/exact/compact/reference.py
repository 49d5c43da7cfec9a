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
            horizon = horizon_of(instance, count)
            solver(model.program, budget, listener_for(best, by, model.assignment, horizon))
            if best.bound < horizon:
                return


def block_count(instance: Instance, best: Incumbent) -> int:
    """Enough for any solution as good as the incumbent, or else twice what the bound pays for."""
    if instance.k is not None:
        return instance.k
    if best.objective is not None:
        return blocks_within(instance, best.objective)
    return min(instance.size, 2 * blocks_within(instance, best.bound) + 2)


def blocks_within(pack: Instance, cost: int) -> int:
    """The most blocks that a solution of that cost can have."""
    return int(pack.types.least_costs(pack.size).searchsorted(cost, "right"))


def horizon_of(instance: Instance, count: int) -> int:
    """A bound on the objective of the solutions with more than `count` blocks."""
    dearer = instance.types.least_costs(instance.size)[count:]
    return int(dearer[0]) if instance.k is None and len(dearer) else instance.ceiling + 1


def listener_for(
    best: Incumbent, by: str, decode: Callable[[Ints], Ints], horizon: int
) -> Listener:
    """The model leaves out the solutions from `horizon` on, so it proves nothing beyond that."""
    return Listener(
        solution=lambda values: best.offer(decode(values), by),
        bound=lambda bound: best.prove(min(bound, horizon), by),
    )

"""`cpsat`: the assignment model, solved by CP-SAT."""

from contextlib import suppress

from solverpart.exact.compact.assignment import term_count
from solverpart.exact.compact.cpsat.parameters import searches
from solverpart.exact.compact.cpsat.rounds import is_colouring, rounds
from solverpart.exact.compact.reference import block_count, solve_reference
from solverpart.model.errors import OutOfTime, UnsupportedError
from solverpart.model.instance import Instance
from solverpart.model.program import Listener, Program
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps
from solverpart.runtime.settings import Settings

# OR-Tools takes most of a second to load, so it is imported only where a model is solved.


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    from solverpart.exact.compact.cpsat.runner import solve_model
    from solverpart.exact.compact.cpsat.translation import to_cpsat

    parameters = {
        **searches(instance, budget.workers),
        "cp_model_presolve": settings.options.get("presolve", True),
    }

    def solver(program: Program, budget: Budget, listener: Listener) -> None:
        solve_model(to_cpsat(program), budget, listener, parameters)

    solve_reference(instance, budget, best, "cpsat", solver)


def model_size(instance: Instance, best: Incumbent) -> int:
    """About how many terms the model of `steps` has. A million take seconds to build and load.

    A colouring counts as 0: its bounds need no model, and its model is of a reduced graph.
    """
    if is_colouring(instance):
        return 0
    return term_count(instance, block_count(instance, best))


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Run on one thread, in growing rounds. It ends early if the model would be too large."""
    with suppress(OutOfTime, UnsupportedError):
        yield from rounds(instance, budget, best)

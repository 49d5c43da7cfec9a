"""`milp`: the assignment model as an integer linear program."""

from solverpart.exact.compact.milp.cbc import run_cbc
from solverpart.exact.compact.milp.digits import with_small_numbers
from solverpart.exact.compact.reference import solve_reference
from solverpart.model.instance import Instance
from solverpart.model.program import Listener, Program
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    solve_reference(instance, budget, best, "milp", solve_program)


def solve_program(original: Program, budget: Budget, listener: Listener) -> None:
    """Minimise, a few digits of the objective at a time if its coefficients are large."""
    program, stages = with_small_numbers(original)
    settled = 0
    for program.objective, unit in stages:
        values, bound, finished = run_cbc(program, budget)
        if values is not None:
            listener.solution(values)
        listener.bound(settled + max(bound, 0) * unit)
        if values is None or not finished:
            return
        settled += bound * unit
        program.at_most(program.objective.items(), bound)
        program.at_least(program.objective.items(), bound)
        program.start, program.has_start = values.tolist(), True

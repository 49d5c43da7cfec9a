"""`milp`: the assignment model as an integer linear program, solved by CBC.

CBC works in floating point, so its bounds count only while the program's coefficients are small.
"""

import math
from copy import copy

from solverpart.exact.compact.milp.cbc import run_cbc
from solverpart.exact.compact.reference import solve_reference
from solverpart.model.arrays import UNLIMITED
from solverpart.model.errors import SoundnessError, warn
from solverpart.model.instance import Instance
from solverpart.model.program import TRUE, Listener, Program, Row
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

# On near ties CBC's first false optima come at 100 times this: see models/milp.md.
LARGEST_TRUSTED = 10_000


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    solve_reference(instance, budget, best, "milp", solve_program)


def solve_program(original: Program, budget: Budget, listener: Listener) -> None:
    """Report CBC's solution, and its bound if that can be trusted."""
    program, unit, constant = _in_lowest_terms(original)
    is_trusted = _largest_coefficient(program) <= LARGEST_TRUSTED
    if not is_trusted:
        warn(
            "milp proves no bound here: CBC's floating point is not reliable for weights that "
            f"take more than {LARGEST_TRUSTED:,} whole steps; use method cpsat or auto for a proof"
        )
    values, bound = run_cbc(program, budget)
    if values is not None:
        listener.solution(values)
    if is_trusted and bound is not None:
        try:
            listener.bound(min(constant + bound * unit, UNLIMITED))
        except SoundnessError as error:
            warn(f"CBC's bound is wrong, and is not used: {error}")


def _in_lowest_terms(original: Program) -> tuple[Program, int, int]:
    """Divide each row and the objective by its common factor, and state `floor` and `cap` as rows.

    Returns (program, unit, constant): the old objective is constant + unit * the new one.
    """
    program, costs = copy(original), dict(original.objective)
    program.rows = original.rows.copy()
    if original.cap < UNLIMITED:
        program.at_most(costs.items(), original.cap)
    if original.floor > costs.get(TRUE, 0):
        program.at_least(costs.items(), original.floor)
    for number, (terms, most) in enumerate(program.rows):
        common = math.gcd(*terms.values())
        program.rows[number] = Row({v: c // common for v, c in terms.items()}, most // common)
    constant = costs.pop(TRUE, 0)
    unit = math.gcd(*costs.values()) or 1
    program.objective = {v: cost // unit for v, cost in costs.items()}
    return program, unit, constant


def _largest_coefficient(program: Program) -> int:
    sums = [program.objective, *(row.terms for row in program.rows)]
    return max((abs(c) for terms in sums for c in terms.values()), default=0)

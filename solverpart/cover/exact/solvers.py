"""`cpsat` and `milp` for covers: the integer model, after reduced-cost fixing."""

from contextlib import suppress

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.bounds.root import lagrangian_bound
from solverpart.cover.exact.model import CoverModel
from solverpart.cover.instance import CoverInstance
from solverpart.exact.compact.reference import Solver, listener_for
from solverpart.model.errors import OutOfTime, UnsupportedError
from solverpart.model.program import Listener, Program
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps
from solverpart.runtime.settings import Settings

_SECONDS_PER_ENTRY = 3e-6


def run_cpsat(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    solver = _cpsat(cp_model_presolve=settings.options.get("presolve", True))
    _solve(instance, budget, best, "cpsat", solver, settings.options.get("f0", True))


def run_milp(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    from solverpart.exact.compact.milp.method import solve_program

    _solve(instance, budget, best, "milp", solve_program, settings.options.get("f0", True))


def cpsat_steps(instance: CoverInstance, budget: Budget, best: Incumbent) -> Steps:
    """Run CP-SAT on one thread, in growing rounds. It ends at once if the model is too large."""
    allowance = p.CPSAT_FIRST_ROUND
    with suppress(UnsupportedError):
        while not best.settled:
            solver = _cpsat(num_workers=1, max_deterministic_time=allowance)
            _solve(instance, budget, best, "cpsat", solver, fix_columns=True)
            yield allowance + _SECONDS_PER_ENTRY * len(instance.matrix.members)
            allowance *= p.CPSAT_GROWTH


def _cpsat(**parameters: float) -> Solver:
    from solverpart.exact.compact.cpsat.runner import solve_model
    from solverpart.exact.compact.cpsat.translation import to_cpsat

    def solver(program: Program, budget: Budget, listener: Listener) -> None:
        # Unlike that of the assignment model, this linear relaxation is strong.
        searches = {"subsolvers": ["max_lp", "core", "default_lp"]} if budget.workers < 8 else {}
        chosen = {"linearization_level": 2, **searches, **parameters}
        solve_model(to_cpsat(program), budget, listener, chosen)

    return solver


def _solve(
    instance: CoverInstance,
    budget: Budget,
    best: Incumbent,
    by: str,
    solver: Solver,
    fix_columns: bool,
) -> None:
    start, objective, floor = best.snapshot()
    usable = np.ones(instance.width, dtype=np.bool_)
    if fix_columns and objective is not None and not instance.packaged:
        _, usable = lagrangian_bound(instance, objective, budget)
    with suppress(OutOfTime):
        model = CoverModel(instance, usable, start, budget)
        model.program.floor = floor
        solver(model.program, budget, listener_for(best, by, model.solution, best.cutoff))

"""`auto` for one component of a cover: branch and bound, local search and CP-SAT in turns."""

from solverpart.cover import parameters as p
from solverpart.cover.exact import solvers
from solverpart.cover.instance import CoverInstance
from solverpart.model.errors import UnsupportedError, warn
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Subsolver, run_portfolio
from solverpart.runtime.settings import Settings


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    if instance.packaged:
        try:
            solvers.run_cpsat(instance, budget, best, settings)
        except UnsupportedError:
            warn("the exact model of the packages is too large, so the greedy cover stands")
        return
    from solverpart.cover.exact import search  # these load Numba
    from solverpart.cover.heuristics import weighting

    mode, problem = instance.mode, (instance, budget, best)
    subsolvers = [Subsolver("lagrangian", search.steps(*problem))]
    if mode == "cover":
        for stream in range(1, max(2, budget.workers - 1)):
            subsolvers.append(Subsolver("weighting", weighting.steps(*problem, stream)))
    cpsat = Subsolver(
        "cpsat", solvers.cpsat_steps(*problem), p.CPSAT_SHARE[mode], p.CPSAT_DELAY[mode]
    )
    run_portfolio([*subsolvers, cpsat], budget)

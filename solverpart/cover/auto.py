"""`auto` for one component of a cover: branch and bound, local search and CP-SAT in turns."""

from functools import partial

import numpy as np

from solverpart.cover import parameters as p
from solverpart.cover.bounds.root import root_prices
from solverpart.cover.exact import solvers
from solverpart.cover.instance import CoverInstance, evaluate_cover, submatrix
from solverpart.model.arrays import distinct, row_numbers
from solverpart.model.errors import UnsupportedError, warn
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Subsolver, run_portfolio
from solverpart.runtime.settings import Settings


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    if instance.packaged:
        try:
            solvers.run_cpsat(instance, budget, best, settings)
        except UnsupportedError:
            warn("the exact model of the packages is too large, so the greedy cover stands")
        return
    from solverpart.cover.exact import search  # loads Numba

    mode, problem = instance.mode, (instance, budget, best)
    subsolvers = [Subsolver("lagrangian", search.steps(*problem))]
    if mode == "cover":
        for stream in range(1, max(2, budget.workers - 1)):
            subsolvers.append(Subsolver("weighting", _weighting_on_core(*problem, stream)))
    cpsat = Subsolver(
        "cpsat", solvers.cpsat_steps(*problem), p.CPSAT_SHARE[mode], p.CPSAT_DELAY[mode]
    )
    run_portfolio([*subsolvers, cpsat], budget)


def _weighting_on_core(
    instance: CoverInstance, budget: Budget, best: Incumbent, stream: int
) -> Steps:
    """Run the local search; on a wide matrix, on each row's columns of least reduced cost.

    This is the core problem of Caprara, Fischetti and Toth (1999).
    """
    from solverpart.cover.heuristics import weighting

    if instance.width > p.CORE_COLUMNS * instance.size:
        matrix, (prices, _) = instance.matrix, root_prices(instance, best.cutoff, budget)
        rows = row_numbers(matrix.element_start)
        ranked = matrix.nets[np.lexsort((prices.reduced[matrix.nets], rows))]
        core = distinct(ranked[np.arange(len(rows)) - matrix.element_start[rows] < p.CORE_COLUMNS])
        whole, instance = instance, submatrix(instance, np.arange(instance.size), core)
        check = partial(evaluate_cover, instance)
        best = Incumbent(
            check, instance.ceiling, budget, best, lambda s: whole.choosing(core[s > 0])
        )
    yield from weighting.steps(instance, budget, best, stream)

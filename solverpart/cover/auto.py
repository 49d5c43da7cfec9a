"""`auto` for one piece of a cover."""

from functools import partial

import numpy as np

from solverpart.cover.bounds.root import root_prices
from solverpart.cover.exact import solvers
from solverpart.cover.instance import CoverInstance, evaluate_cover, submatrix
from solverpart.model.arrays import distinct, row_numbers
from solverpart.model.errors import UnsupportedError, warn
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Subsolver, run_portfolio
from solverpart.runtime.settings import Settings

_CORE_COLUMNS = 10  # for each row


def run(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    if instance.packaged:
        try:
            solvers.run_cpsat(instance, budget, best, settings)
        except UnsupportedError:
            warn("the exact model of the packages is too large, so the greedy cover stands")
        return
    from solverpart.cover.exact import lagrangian  # loads Numba

    strands = [Subsolver("lagrangian", lagrangian.steps(instance, budget, best))]
    cpsat = solvers.cpsat_steps(instance, budget, best)
    if instance.mode == "cover":
        walks = range(1, max(2, budget.workers - 1))
        strands += [
            Subsolver("weighting", _walk_on_core(instance, budget, best, walk)) for walk in walks
        ]
        strands.append(Subsolver("cpsat", cpsat, share=0.5, delay=2.0))
    else:  # CP-SAT is the better of the two at finding exact covers
        strands.append(Subsolver("cpsat", cpsat, share=3, delay=0.1))
    run_portfolio(strands, budget)


def _walk_on_core(instance: CoverInstance, budget: Budget, best: Incumbent, stream: int) -> Steps:
    """On a wide matrix, the local search keeps to each row's columns of least reduced cost.

    This is the core problem of Caprara, Fischetti and Toth (1999).
    """
    from solverpart.cover.heuristics import weighting

    if instance.width > _CORE_COLUMNS * instance.size:
        matrix, (prices, _) = instance.matrix, root_prices(instance, best.cutoff, budget)
        rows = row_numbers(matrix.element_start)
        ranked = matrix.nets[np.lexsort((prices.reduced[matrix.nets], rows))]
        core = distinct(ranked[np.arange(len(rows)) - matrix.element_start[rows] < _CORE_COLUMNS])
        whole, instance = instance, submatrix(instance, np.arange(instance.size), core)
        check = partial(evaluate_cover, instance)
        best = Incumbent(
            check, instance.ceiling, budget, best, lambda s: whole.choosing(core[s > 0])
        )
    yield from weighting.steps(instance, budget, best, stream)

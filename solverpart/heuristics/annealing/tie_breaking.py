"""Lowers a second objective of a split, by annealing on a sum in which the first dominates."""

from dataclasses import replace

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.annealer import anneal, formulate
from solverpart.heuristics.coarsening.level import finest_level
from solverpart.model.instance import Instance, Objective
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


def steps(instance: Instance, first: Objective, budget: Budget, best: Incumbent) -> Steps:
    """Anneal the incumbent until that fails twice. The instance's objective is the second."""
    level, generator, k = finest_level(instance), budget.generator(), instance.k or 1
    major, minor = formulate(replace(instance, objective=first), k), formulate(instance, k)
    form = major._replace(
        per_cut=p.FIRST_OBJECTIVE_WEIGHT * major.per_cut + minor.per_cut,
        per_net=p.FIRST_OBJECTIVE_WEIGHT * major.per_net + minor.per_net,
        per_pin=p.FIRST_OBJECTIVE_WEIGHT * major.per_pin + minor.per_pin,
    )
    failures = 0
    while failures < 2 and best.solution is not None:
        outcome = yield from anneal(
            level, form, best.solution, p.TIE_BREAKING, generator, budget.flag
        )
        failures = 0 if best.offer(outcome.assignment, "annealing") else failures + 1

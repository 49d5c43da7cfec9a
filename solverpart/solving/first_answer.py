"""What `auto` tries before it loads a kernel, so that it answers at once with an empty cache."""

import math

import numpy as np

from solverpart.heuristics.balancing import balanced
from solverpart.heuristics.in_order import breadth_first, cut_in_order, topological
from solverpart.model.constraints.feeding import Acyclic
from solverpart.model.contraction import contract
from solverpart.model.instance import FEEDING_LIMITS, UNDIRECTED_LIMITS, Instance
from solverpart.papers.tree_search.method import search_briefly
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, run_steps, until
from solverpart.runtime.settings import Settings
from solverpart.solving.plans import parameters as p
from solverpart.solving.relaxation import for_engines


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    roster = budget.roster
    with for_engines(instance, budget, best) as native:
        if native and settings.options["r0"] and roster.allows("in-order"):
            with roster.running("in-order"):
                _cut_orders(*native)
    is_tiny = instance.size <= p.TINY_ELEMENTS and not instance.is_catalogue
    if is_tiny and not best.settled and roster.allows("tree-search"):
        with (
            roster.running("tree-search"),
            for_engines(instance, budget, best, UNDIRECTED_LIMITS) as native,
        ):
            if native:
                search_briefly(*native, p.TINY_STEPS)


def _cut_orders(instance: Instance, budget: Budget, best: Incumbent) -> None:
    """The first order is tried even when the time is up: it takes no longer than the checker."""
    order = (
        topological(instance) if instance.features & FEEDING_LIMITS else np.arange(instance.size)
    )
    kinds = range(len(instance.types.cost)) if instance.is_catalogue else ()
    for plain in list(map(instance.of_type, kinds)) or [instance]:
        best.offer(cut_in_order(plain, order), "in-order")
    if instance.k and "one-way" in instance.features and best.solution is None:
        label = Acyclic().closure(instance, np.arange(instance.size))  # keeps each cycle whole
        acyclic = contract(instance.relaxed_to({"max-weight", "min-weight"}), label)
        best.offer(cut_in_order(acyclic, topological(acyclic))[label], "in-order")
    if instance.k and best.solution is None and budget.roster.allows("balancing"):
        each, in_all = p.BALANCING_SECONDS
        run_steps(balancing(instance, budget, best, min(each * instance.size, in_all)), budget)
    if instance.size >= p.BREADTH_FIRST_FROM and instance.net_count and not budget.expired:
        best.offer(cut_in_order(instance, breadth_first(instance)), "in-order")


def balancing(
    instance: Instance, budget: Budget, best: Incumbent, seconds: float = math.inf
) -> Steps:
    """Seeks a split within the weight limits, until the run has any solution."""

    def search() -> Steps:
        start = cut_in_order(instance, np.arange(instance.size))
        best.offer((yield from balanced(instance, start, budget.generator(), seconds)), "balancing")

    return until(search(), lambda: best.solution is not None)

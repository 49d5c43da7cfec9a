"""`auto`: the methods that suit a problem, taking turns on one incumbent."""

from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import run_portfolio
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    # Each plan loads its own engines.
    if instance.k is None:
        from solverpart.solving.plans.pack import plan
    else:
        from solverpart.solving.plans.split import plan
    run_portfolio(plan(instance, budget, best, settings.options.get("r0", True)), budget)

"""`auto`: the methods that suit a problem, taking turns on one best-so-far."""

from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Best
from solverpart.runtime.portfolio import interleave
from solverpart.runtime.settings import Settings


def run(instance: Instance, budget: Budget, best: Best, settings: Settings) -> None:
    # Each plan loads its own engines.
    if instance.k is None:
        from solverpart.solving.plans.pack import plan
    else:
        from solverpart.solving.plans.split import plan
    interleave(plan(instance, budget, best, settings.options.get("r0", True)), budget)

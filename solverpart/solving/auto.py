"""`auto`: the subsolvers that suit a problem, taking turns on one incumbent."""

from collections.abc import Iterator

from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Subsolver, run_portfolio, until
from solverpart.runtime.settings import Settings
from solverpart.solving.relaxation import for_engines


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    """Under a limit that the engines do not know, they get a relaxation and CP-SAT the whole."""
    with for_engines(instance, budget, best) as native:
        subsolvers = list(plan(*native, settings.options.get("r0", True))) if native else []
        if native and native[0] is not instance:
            from solverpart.exact.compact.cpsat import method as cpsat

            for subsolver in subsolvers:
                subsolver.steps = until(subsolver.steps, lambda: native[1].expired)
            subsolvers.append(Subsolver("cpsat", cpsat.steps(instance, budget, best)))
        run_portfolio(subsolvers, budget)


def plan(instance: Instance, budget: Budget, best: Incumbent, r0: bool) -> Iterator[Subsolver]:
    # Each plan loads its own engines.
    if instance.is_catalogue:
        from solverpart.solving.plans import catalogue

        return catalogue.subsolvers(instance, budget, best, r0)
    if instance.k is None:
        from solverpart.solving.plans import pack

        return pack.subsolvers(instance, budget, best, r0)
    from solverpart.solving.plans import split

    return split.subsolvers(instance, budget, best, r0)

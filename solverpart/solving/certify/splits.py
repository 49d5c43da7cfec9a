"""A certified split in two. Its search runs on the circuit as it was given."""

from solverpart.exact.bisection.bisection import Bisection, BisectionBranches
from solverpart.exact.deepening.schedule import NAME, Deepening
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.solving.certify.logged_run import primal_only, run_logged
from solverpart.solving.certify.writing import CertifiedBound
from solverpart.solving.plans.split import subsolvers


def run(instance: Instance, budget: Budget, certified: CertifiedBound, r0: bool) -> None:
    def keep(root: BisectionBranches, bound: int) -> None:
        assert root.proof_log is not None
        certified.prove(bound, NAME, root.proof_log)

    search = Bisection(instance, certified.best, recording=True)
    logged = Deepening(search.begin, certified.best, search.begin_at_incumbent, on_proof=keep)
    presolved = primal_only(instance, certified.best)
    is_open = isinstance(presolved, tuple)
    reduced, primal = presolved if isinstance(presolved, tuple) else (instance, certified.best)
    run_logged(subsolvers(reduced, budget, primal, r0 and is_open, logged), budget, primal)

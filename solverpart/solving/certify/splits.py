"""The proof log of a split in two. Its search runs on the circuit as it was given."""

from solverpart.exact.bisection.bisection import Bisection, BisectionBranches
from solverpart.exact.deepening.schedule import NAME, Deepening
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.solving.certify.logged_run import primal_only, run_logged
from solverpart.solving.certify.writing import Record
from solverpart.solving.plans.split import subsolvers


def run(instance: Instance, budget: Budget, record: Record, r0: bool) -> None:
    def keep(root: BisectionBranches, bound: int) -> None:
        assert root.searcher.proof_log is not None
        record.prove(bound, NAME, root.searcher.proof_log)

    search = Bisection(instance, record.best, recording=True)
    logged = Deepening(search.begin, record.best, search.begin_at_incumbent, on_proof=keep)
    presolved = primal_only(instance, record.best)
    is_open = isinstance(presolved, tuple)
    reduced, scout = presolved if isinstance(presolved, tuple) else (instance, record.best)
    run_logged(subsolvers(reduced, budget, scout, r0 and is_open, logged), budget, scout)

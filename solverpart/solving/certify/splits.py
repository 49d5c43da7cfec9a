"""A certified split in two: the search of `flow-packing`, on the circuit as it was given."""

from solverpart.exact.bisection.bisection import Bisection, BisectionBranches
from solverpart.exact.deepening.schedule import NAME, Ladder
from solverpart.heuristics import improving
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Subsolver, run_portfolio
from solverpart.solving.certify.scouting import scouted
from solverpart.solving.certify.writing import Record
from solverpart.solving.plans.split import fading


def run(instance: Instance, budget: Budget, record: Record, r0: bool) -> None:
    best, strands = record.best, []
    if r0 and isinstance(scouting := scouted(instance, best), tuple):
        reduced, scout = scouting
        pins = len(reduced.graph.members)
        strands.append(fading(improving.steps(reduced, budget, scout), best, pins))
    search = Bisection(instance, best, recording=True)

    def keep(root: BisectionBranches, bound: int) -> None:
        assert root.searcher.journal is not None
        record.prove(bound, NAME, root.searcher.journal)

    ladder = Ladder(search.begin, best, search.begin_summit, on_proof=keep)
    run_portfolio(
        [*strands, *(Subsolver("deepening", ladder.steps(budget)) for _ in range(budget.workers))],
        budget,
    )

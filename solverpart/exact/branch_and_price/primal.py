"""The strand that seeks solutions: dives and the integer master, in turn."""

from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.column_pool import Root
from solverpart.exact.branch_and_price.covering import search_cover
from solverpart.exact.branch_and_price.diving import dive
from solverpart.exact.branch_and_price.farley_bound import BoundReporter
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.model.arrays import Ints, blocks_of
from solverpart.runtime.portfolio import Steps

_KEPT = 0.6  # of the deepest dive's blocks, for the next one
_FRESH_EVERY = 4
_COVER_SECONDS_PER_ELEMENT = 1e-3


def seek_solutions(root: Root, reporter: BoundReporter) -> Steps:
    """Once the LP leaves no room for a better one, it tries to prove that in a single step."""
    relaxation = root.relaxation
    best, random, master = relaxation.context.best, relaxation.context.random, relaxation.master
    prover = Prover(relaxation, reporter, may_sweep=False)
    while relaxation.is_rough:
        yield relaxation.improve()
    deepest: list[Ints] = []
    attempt = 0
    while not best.settled:
        cutoff = best.cutoff
        yield from _cover(relaxation, deepest if attempt % 2 else [], 1 + min(attempt, 4))
        root.trade()
        for _ in range(1 if relaxation.converged else 20):
            yield relaxation.improve()
        no_room = master.estimate - 2 * (master.value - master.estimate) > best.cutoff - 1 + 1e-6
        if no_room and (fact := (yield from prover.prove(best.cutoff))):
            reporter.establish([fact])
        if best.cutoff < cutoff:
            continue
        fresh = attempt % _FRESH_EVERY == 0
        kept = [] if fresh else [block for block in deepest if random.random() < _KEPT]
        reached = yield from dive(relaxation, kept, 0.3 * (attempt > 0))
        if fresh or len(reached) >= len(deepest) or best.cutoff < cutoff:
            deepest = reached
        attempt += 1


def _cover(relaxation: Relaxation, start: list[Ints], length: int) -> Steps:
    """From the best solution, unless a start is given. Dives do better on a knapsack."""
    solution, size = relaxation.context.best.solution, len(relaxation.demand)
    if not relaxation.pricer.is_knapsack and relaxation.demand.max() == 1:
        if not start and solution is not None:
            start = blocks_of(solution)
        yield from search_cover(relaxation, start, length * size * _COVER_SECONDS_PER_ELEMENT)

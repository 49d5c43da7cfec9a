"""The primal heuristics of column generation: set covering and diving, in turn."""

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.column_pool import Root
from solverpart.exact.branch_and_price.diving import dive
from solverpart.exact.branch_and_price.farley_bound import BoundReporter
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.exact.branch_and_price.set_covering import search_cover
from solverpart.model.arrays import Ints, blocks_of
from solverpart.runtime.portfolio import Steps


def seek_solutions(root: Root, reporter: BoundReporter) -> Steps:
    """Improve the incumbent. Once the LP shows it to be optimal, try to prove that in one step."""
    relaxation, master = root.relaxation, root.relaxation.master
    best, _, random, allows, _ = relaxation.context
    prover = Prover(relaxation, reporter, use_frontier=False)
    while relaxation.is_heading_in:
        yield relaxation.improve()
    deepest: list[Ints] = []
    attempt = 0
    while not best.settled:
        cutoff = best.cutoff
        start = deepest if attempt % 2 else []
        yield from _cover(relaxation, start, min(attempt + 1, p.LONGEST_COVER))
        root.exchange()
        for _ in range(1 if relaxation.converged else p.ROUNDS_BETWEEN_DIVES):
            yield relaxation.improve()
        seems_optimal = master.estimate - 2 * master.gap > best.cutoff - 1 + 1e-6
        if (
            seems_optimal
            and allows("diving/last-step")
            and (proven := (yield from prover.prove(best.cutoff)))
        ):
            reporter.establish([proven])
        if best.cutoff < cutoff:
            continue
        if allows("diving/dives"):
            is_fresh = attempt % p.FRESH_DIVE_EVERY == 0
            kept = [] if is_fresh else [one for one in deepest if random.random() < p.KEPT_SHARE]
            reached = yield from dive(relaxation, kept, p.DIVE_NOISE if attempt else 0.0)
            if is_fresh or len(reached) >= len(deepest) or best.cutoff < cutoff:
                deepest = reached
        attempt += 1


def _cover(relaxation: Relaxation, start: list[Ints], length: int) -> Steps:
    """Run set covering from `start`, or else the incumbent. Dives do better on a knapsack."""
    context, demand = relaxation.context, relaxation.demand
    if (
        relaxation.pricer.is_knapsack
        or demand.max() > 1
        or not context.allows("diving/set-covering")
    ):
        return
    if not start and (solution := context.best.solution) is not None:
        start = blocks_of(solution)
    yield from search_cover(relaxation, start, length * len(demand) * p.COVER_SECONDS_PER_ELEMENT)

"""The primal heuristics of column generation: set covering and diving, in turns."""

from itertools import count

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.column_pool import Root
from solverpart.exact.branch_and_price.diving import dive
from solverpart.exact.branch_and_price.set_covering import search_cover
from solverpart.model.arrays import Ints, blocks_of
from solverpart.runtime.portfolio import Steps, Subsolver, in_turns, until


def seek_solutions(root: Root) -> Steps:
    """Improve the incumbent. Both searches often start from the deepest dive's blocks."""
    relaxation, size = root.relaxation, len(root.relaxation.demand)
    best, _, random, allows, *_ = relaxation.context
    deepest: list[Ints] = []

    def update_root() -> Steps:
        root.exchange()
        for _ in range(1 if relaxation.converged else p.ROUNDS_BETWEEN_DIVES):
            yield relaxation.improve()

    def covers() -> Steps:
        for attempt in count():
            start = deepest if attempt % 2 else []
            if not start and (solution := best.solution) is not None:
                start = blocks_of(solution)
            seconds = min(attempt + 1, p.LONGEST_COVER) * size * p.COVER_SECONDS_PER_ELEMENT
            yield from search_cover(relaxation, start, seconds)
            yield from update_root()

    def dives() -> Steps:
        nonlocal deepest
        for attempt in count():
            yield from update_root()
            cutoff, is_fresh = best.cutoff, attempt % p.FRESH_DIVE_EVERY == 0
            kept = [] if is_fresh else [one for one in deepest if random.random() < p.KEPT_SHARE]
            reached = yield from dive(relaxation, kept, p.DIVE_NOISE if attempt else 0.0)
            if is_fresh or len(reached) >= len(deepest) or best.cutoff < cutoff:
                deepest = reached

    while relaxation.is_heading_in:
        yield relaxation.improve()
    searches = [
        Subsolver("diving/set-covering", covers(), p.COVER_SHARE),
        Subsolver("diving/dives", dives()),
    ]
    if relaxation.pricer.is_knapsack or relaxation.demand.max() > 1:  # dives do better there
        del searches[0]
    if allowed := [search for search in searches if allows(search.name)]:
        yield from until(in_turns(*allowed), lambda: best.settled)

"""Packs into a few large blocks, by asking the heuristics for a split into so many.

The pack heuristics take blocks out one by one, which is slow where a block holds thousands of
elements. Multilevel partitioning finds such blocks directly.
"""

from contextlib import closing

from solverpart.heuristics import improving
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.runtime.portfolio import Steps
from solverpart.solving.plans import parameters as p

NAME = "few-blocks"


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Tries each count from the bound up to the best pack's, and then again with more time."""
    most = min(p.FEW_BLOCKS, instance.size // p.LARGE_BLOCK)
    for attempt in range(p.FEW_BLOCKS_ROUNDS):
        seconds = p.FEW_BLOCKS_SECONDS * len(instance.graph.members) * 3**attempt
        for k in range(2, most + 1):
            if best.bound <= k < best.cutoff:
                with budget.portion(seed=budget.seed + attempt) as portion:
                    yield from _split(instance, k, seconds, portion, best)


def _split(pack: Instance, k: int, seconds: float, budget: Budget, best: Incumbent) -> Steps:
    split = pack.as_split(k, "pins")
    found = incumbent_for(split, budget)

    def pass_on(is_solution: bool) -> None:
        if found.solution is not None:
            best.offer(found.solution, NAME)
            budget.stop()

    found.observers.append(pass_on)
    with closing(improving.steps(split, budget, found)) as search:
        for spent in search:
            seconds -= spent
            yield spent
            if seconds <= 0 or best.cutoff <= k:
                return

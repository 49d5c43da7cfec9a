"""Better packs of a large circuit, by branch and price on a few blocks at a time."""

from collections import deque
from collections.abc import Generator
from contextlib import closing

from solverpart.bounds.counting import counting_bound
from solverpart.exact.branch_and_price import subsolvers as columns
from solverpart.exact.branch_and_price.farley_bound import NAME
from solverpart.heuristics.packing.regions import region_of, region_seconds
from solverpart.model.arrays import Ints, renumbered
from solverpart.model.contraction import restrict
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.runtime.portfolio import Steps

_STREAM = 720
_REGION_ELEMENTS = (80, 300)
_FEWEST_BLOCKS = 4
_SECONDS_PER_ELEMENT = 4e-3


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Ends once the blocks are so large that a few of them are too much for the search.

    What it proves holds for a region alone, and never becomes a bound.
    """
    generator = budget.generator(_STREAM)
    while not best.settled:
        yield region_seconds(instance)
        if best.solution is None:
            budget.wait(0.01 * (budget.workers > 1))
            continue
        solution = renumbered(best.solution)
        block_size = instance.size / (solution.max() + 1)
        if _FEWEST_BLOCKS * block_size > _REGION_ELEMENTS[1]:
            return
        blocks = max(int(generator.integers(*_REGION_ELEMENTS) / block_size), _FEWEST_BLOCKS)
        elements = region_of(instance, solution, blocks, generator)
        start = renumbered(solution[elements])
        with budget.portion(seed=int(generator.integers(1 << 30))) as portion:
            packed = yield from _search(restrict(instance, elements), start, portion)
        best.count("regions", 1)
        # Others may have changed the best pack meanwhile, perhaps only elsewhere.
        for whole in (renumbered(best.solution), solution):
            whole[elements] = instance.size + packed
            best.count("better_regions", best.offer(renumbered(whole), NAME))


def _search(part: Instance, start: Ints, budget: Budget) -> Generator[float, None, Ints]:
    best, left = incumbent_for(part, budget), _SECONDS_PER_ELEMENT * part.size
    best.offer(start, NAME)
    best.prove(counting_bound(part)[0], "counting")
    if not best.settled:
        with closing(columns.steps(part, budget, best, deque([start]))) as search:
            for seconds in search:
                yield seconds
                left -= seconds
                if left <= 0 or budget.expired:
                    break
    return start if best.solution is None else renumbered(best.solution)

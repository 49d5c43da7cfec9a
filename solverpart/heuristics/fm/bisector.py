"""Multilevel bisection, as in hMETIS: FM on each level, and then flows on the finest.

It honours weights and fixed elements, and no other limit.
"""

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.coarsening.hierarchy import Coarsener
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.fm.flows import refine_by_flows
from solverpart.heuristics.fm.passes import refine_by_fm
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Work


class Bisector:
    """Minimises the weight of the cut nets, with `least` and `most` as block x resource."""

    def __init__(
        self, finest: Level, least: Ints, most: Ints, generator: np.random.Generator, budget: Budget
    ) -> None:
        self._generator, self._flag = generator, budget.flag
        finest = finest._replace(external=np.zeros_like(finest.external))
        self._coarsener = Coarsener(finest, False, generator, budget.flag)
        self._totals = finest.weights.sum(axis=0)
        self._has_flows = len(self._totals) == 1 and budget.roster.allows("evolution/flows")
        self._least = np.maximum(least[1], self._totals - most[0])
        self._most = np.minimum(most[1], self._totals - least[0])

    def polish(self, sides: Ints) -> Work[Outcome]:
        """Run FM on the finest level alone."""
        window = self._least, self._most
        return refine_by_fm(self._coarsener.finest, window, [sides], self._generator, self._flag)

    def vcycle(self, *parents: Ints) -> Work[Outcome]:
        """Refine the first parent, or without any the best of a few random starts.

        Each piece in which the parents differ moves as a whole.
        """
        generator, finest = self._generator, self._coarsener.finest
        fewest = min(np.exp(generator.uniform(*np.log(p.FM_COARSEST))), len(finest.fixed) / 4 + 8)
        hierarchy = yield from self._coarsener.hierarchy(int(fewest), parents)
        leeway = max(generator.uniform(-p.FM_LEEWAY, p.FM_LEEWAY), 0)

        def refine(level: Level, *starts: Ints) -> Work[Outcome]:
            """A coarse level gets a wider window: its clusters may not fit the true one."""
            wider = np.zeros_like(self._totals)
            if level is not finest:
                wider = (2 * self._totals // len(level.fixed) - (self._most - self._least)) // 2
                fading = (len(hierarchy.levels[-1].fixed) / len(level.fixed)) ** 0.5
                wider = wider.clip(0) + (leeway * fading * self._totals).astype(np.int64)
            window = (self._least - wider, self._most + wider)
            return refine_by_fm(level, window, starts, generator, self._flag)

        coarsest = hierarchy.levels[-1]
        if parents:
            starts = [hierarchy.on_coarsest(parents[0])]
        else:
            starts = [self._random_start(len(coarsest.fixed), n) for n in range(p.FM_STARTS)]
        outcome = yield from refine(coarsest, *starts)
        outcome = yield from hierarchy.uncoarsen(outcome, refine)
        while self._has_flows and not outcome.excess:
            window = (self._least, self._most)
            flowed = yield from refine_by_flows(
                finest, window, outcome.assignment, generator, self._flag
            )
            if flowed is None:
                break
            before, outcome = outcome.cost, (yield from refine(finest, flowed.assignment))
            if outcome.cost >= before * (1 - p.FLOW_GAIN):
                break
        return outcome

    def _random_start(self, size: int, number: int) -> Ints:
        """Mostly one element alone, from which FM grows its block."""
        if number % 4 == 3:
            return self._generator.integers(2, size=size)
        start = np.full(size, number % 2)
        start[self._generator.integers(size)] ^= 1
        return start

"""Take blocks out of the best pack, again and again, in the ways that suit its limits."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from solverpart.heuristics.pacing import luby
from solverpart.heuristics.packing.elimination import Attempts, Pool, Way
from solverpart.heuristics.packing.regions import region_of, region_seconds
from solverpart.model.arrays import Ints, renumbered
from solverpart.model.contraction import restrict
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, Work, next_due

_MANY_BLOCKS = 60
_REGION_BLOCKS = (8, 30)
_MOST_CELLS = 4_000_000  # in a table of elements or nets by blocks
_LEAST_EFFORT = 1 / 8


@dataclass(eq=False)
class Tactic(Task):
    """Its effort rises while it fails, and it takes out more blocks at once while it succeeds."""

    way: Way = "annealing"
    regional: bool = False
    fewer: int = 1
    failures: int = 0

    @property
    def effort(self) -> float:
        if self.regional:
            return min(_LEAST_EFFORT * (1 + self.failures / 10), luby(self.failures + 1))
        return _LEAST_EFFORT * 2**self.failures if self.failures < 3 else luby(self.failures - 2)

    def learn(self, succeeded: bool) -> None:
        if succeeded:
            self.fewer *= 1 if self.failures or self.regional else 2
            self.failures = self.failures // 2 if self.regional else min(self.failures, 4) * 2 // 3
        elif self.fewer > 1:
            self.fewer = max(self.fewer // 4, 1)
        else:
            self.failures += 1


def suitable_ways(instance: Instance) -> dict[Way, float]:
    """With their shares of the time."""
    features = instance.features - {"several resources"}
    if features & {"max-pins", "allowed"}:
        return {"annealing": 1}
    if "max-nets" not in features:
        if "max-weight" not in features:
            return {"ejection": 1}
        return {"tabu": 1, "ejection": 0.7 if "apart" in features else 0.2}
    by_annealing = 0.1 if instance.size <= 200 else 2
    if features == {"max-nets"} and instance.size * (instance.size + instance.net_count) < 2e7:
        return {"ejection": 1, "tabu": 1, "annealing": by_annealing}
    return {"tabu": 1, "annealing": max(by_annealing, 0.5)}


class Packer:
    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        best: Incumbent,
        generator: np.random.Generator,
        pool: Pool | None = None,
    ) -> None:
        self._instance, self._budget, self._best = instance, budget, best
        self._generator = generator
        self._pool: Pool = deque(maxlen=0) if pool is None else pool
        self._attempts = Attempts(instance, budget, generator, self._pool)
        self._overhead = region_seconds(instance)

    def search(self, ways: dict[Way, float]) -> Steps:
        """It ends only with a single block."""
        best = self._best
        if best.hint is not None and len(np.unique(best.hint)) < best.cutoff:
            best.offer((yield from self._attempts.mended(best.hint, 1)), "annealing")
        yield from self._find_any()
        leap = max((best.cutoff - best.bound) // 5, 1)
        whole = [Tactic(way, share, way=way, fewer=leap) for way, share in ways.items()]
        regional = [
            Tactic("regions", share, way=way, regional=True)
            for way, share in ways.items()
            if way != "ejection"
        ]
        tactic = None
        while best.solution is not None and best.cutoff > 1:
            solution = renumbered(best.solution)
            count = int(solution.max()) + 1
            tables_fit = count * (self._instance.size + self._instance.net_count) <= _MOST_CELLS
            tactics = [one for one in whole if tables_fit or one.way != "tabu"]
            tactics += regional if count > _MANY_BLOCKS or not tables_fit else []
            tactics = [one for one in tactics if self._budget.roster.allows(f"packing/{one.name}")]
            if not tactics:
                return
            tactic = tactic if tactic in tactics else next_due(tactics)
            assert tactic is not None
            state = yield from tactic.charged(self._attempt(tactic, solution, count))
            self._pool.append(state)
            best.offer(state, tactic.way)
            tactic.learn(best.cutoff < count)
            tactic = tactic if best.cutoff < count else None

    def _find_any(self) -> Steps:
        """Under a pin limit, small blocks can be as invalid as large ones: so try all counts."""
        size, count, rounds = self._instance.size, max(self._best.bound, 1), 1
        while self._best.solution is None:
            state = yield from self._attempts.created(count, luby(rounds) / 4)
            self._pool.append(state)
            self._best.offer(state, "annealing")
            count += 1 + count // 4
            if count > min(size, max(self._best.bound, 1) * 4 * luby(rounds) + 4):
                count, rounds = max(self._best.bound, 1), rounds + 1

    def _attempt(self, tactic: Tactic, solution: Ints, count: int) -> Work[Ints]:
        yield self._overhead
        if not tactic.regional:
            fewer = min(tactic.fewer, max(min(count // 4, count - self._best.bound), 1))
            return (yield from self._attempts.shrunk(tactic.way, solution, fewer, tactic.effort))
        blocks = int(self._generator.integers(*_REGION_BLOCKS))
        elements = region_of(self._instance, solution, blocks, self._generator)
        part = restrict(self._instance, elements)
        attempts = Attempts(part, self._budget, self._generator, deque(maxlen=0))
        state = yield from attempts.shrunk(
            tactic.way, renumbered(solution[elements]), 1, tactic.effort
        )
        solution[elements] = count + state
        return renumbered(solution)

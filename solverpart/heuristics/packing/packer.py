"""Iterated block elimination, with the repairs that suit a pack's limits.

The effort of a repair follows the restart sequence of Luby, Sinclair and Zuckerman. A pack of many
blocks also gets large neighbourhood search, with the same repairs.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.outcome import Pool
from solverpart.heuristics.packing.elimination import Eliminator
from solverpart.heuristics.packing.regions import region_of
from solverpart.model.arrays import Ints, renumbered
from solverpart.model.contraction import restrict
from solverpart.model.instance import DIRECTED_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, Work, next_due

_SECONDS_PER_ATTEMPT, _SECONDS_PER_ENTRY = 3e-4, 1.5e-7  # to cut out a region and check a pack
_KNOWN_TO_BINS = {"max-weight", "several resources", "apart"}


def luby(number: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from 1: lengths for restarts."""
    while number & (number + 1):
        number -= (1 << (number.bit_length() - 1)) - 1
    return (number + 1) // 2


@dataclass(eq=False)
class Operator(Task):
    """A repair whose effort rises while it fails. While it succeeds, it takes on more blocks."""

    repair: str
    regional: bool = False
    fewer: int = 1
    failures: int = 0

    @property
    def effort(self) -> float:
        if self.regional:
            return min(p.LEAST_EFFORT * (1 + self.failures / 10), luby(self.failures + 1))
        return p.LEAST_EFFORT * 2**self.failures if self.failures < 3 else luby(self.failures - 2)

    def adapt(self, succeeded: bool) -> None:
        if succeeded:
            if not (self.failures or self.regional):
                self.fewer *= 2
            self.failures = self.failures // 2 if self.regional else min(self.failures, 4) * 2 // 3
        elif self.fewer > 1:
            self.fewer = max(self.fewer // 4, 1)
        else:
            self.failures += 1


def suitable_repairs(instance: Instance) -> dict[str, float]:
    """The repairs that honour the instance's limits, with their shares of the time."""
    features, size = instance.features, instance.size
    are_small = (instance.max_weight[0] <= p.SMALL_BLOCK * instance.weights.mean(axis=0)).any()
    if features & DIRECTED_LIMITS and are_small:
        return {"swaps": 1, "annealing": 0.3}
    if features <= {"apart"}:
        return {"ejection": 1}
    if features <= _KNOWN_TO_BINS:
        return dict(p.CONFLICT_SHARES) if "apart" in features else {"tabu": 1}
    if not features <= _KNOWN_TO_BINS | {"max-nets"}:
        return {"annealing": 1}
    shares = dict(p.SMALL_NET_SHARES if size <= p.SMALL_PACK else p.NET_SHARES)
    if features != {"max-nets"} or size * (size + instance.net_count) >= p.NET_SET_CELLS:
        del shares["ejection"]
    return shares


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
        self._eliminator = Eliminator(instance, budget, generator, self._pool)

    def search(self, shares: Mapping[str, float]) -> Steps:
        """Offer ever smaller packs. It ends only at a single block."""
        best = self._best
        if best.hint is not None and len(np.unique(best.hint)) < best.cutoff:
            best.offer((yield from self._eliminator.repair(best.hint, 1)), "annealing")
        yield from self._find_any()
        gap = best.cutoff - best.bound
        whole = [
            Operator(name, share, name, fewer=max(gap if name == "swaps" else gap // 5, 1))
            for name, share in shares.items()
        ]
        regional = [
            Operator("regions", share, name, regional=True)
            for name, share in shares.items()
            if name not in ("ejection", "swaps")
        ]
        allows = self._budget.roster.allows
        operator: Operator | None = None
        while best.solution is not None and best.cutoff > 1:
            solution = renumbered(best.solution)
            count = int(solution.max()) + 1
            tables_fit = count * (self._instance.size + self._instance.net_count) <= p.TABU_CELLS
            operators = [one for one in whole if tables_fit or one.repair != "tabu"]
            operators += regional if count > p.REGIONS_ABOVE or not tables_fit else []
            operators = [one for one in operators if allows(f"packing/{one.name}")]
            if not operators:
                return
            if operator is None or operator not in operators:
                operator = next_due(operators)
            found = yield from operator.charged(self._attempt(operator, solution, count))
            self._pool.append(found)
            best.offer(found, operator.repair)
            operator.adapt(best.cutoff < count)
            operator = operator if best.cutoff < count else None

    def _find_any(self) -> Steps:
        """Find a first pack. Under a pin limit small blocks can be invalid too: try all counts."""
        size, count, rounds = self._instance.size, max(self._best.bound, 1), 1
        while self._best.solution is None:
            found = yield from self._eliminator.from_scratch(count, luby(rounds) / 4)
            self._pool.append(found)
            self._best.offer(found, "annealing")
            count += 1 + count // 4
            if count > min(size, max(self._best.bound, 1) * 4 * luby(rounds) + 4):
                count, rounds = max(self._best.bound, 1), rounds + 1

    def _attempt(self, operator: Operator, solution: Ints, count: int) -> Work[Ints]:
        instance = self._instance
        entries = instance.size + len(instance.graph.members) + len(instance.apart) // 10
        yield _SECONDS_PER_ATTEMPT + entries * _SECONDS_PER_ENTRY
        repair, effort = operator.repair, operator.effort
        if not operator.regional:
            fewer = min(operator.fewer, max(min(count // 4, count - self._best.bound), 1))
            return (yield from self._eliminator.eliminate(repair, solution, fewer, effort))
        blocks = int(self._generator.integers(*p.REGION_BLOCKS))
        elements = region_of(instance, solution, blocks, self._generator)
        part = restrict(instance, elements)
        eliminator = Eliminator(part, self._budget, self._generator, deque(maxlen=0))
        found = yield from eliminator.eliminate(repair, renumbered(solution[elements]), 1, effort)
        solution[elements] = count + found
        return renumbered(solution)

"""A bound that rises with time: rounds of search under a growing cut-off."""

import math
import threading
from collections.abc import Callable
from typing import Generic

from solverpart.exact.deepening.rounds import Round, Tree
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

NAME = "flow-packing"
_GROWTH = 4.0  # of the effort from round to round, so that the early rounds cost little in all
_PATIENCE, _LEAST_PATIENCE = 3 * _GROWTH, 0.3
_IDLE_SECONDS = 0.004
_SUMMIT_AFTER = 0.5  # seconds
_SUMMIT_SHARE, _FAR_SUMMIT_SHARE = 0.8, 0.12  # within three times the reach, and beyond
_HEDGE_SECONDS = 7.0  # up to this, rounds without a ring get as much time as the summit
_REACH = 40.0  # times the effort so far


class Deepening(Generic[Tree]):
    """A round that finds nothing below its cut-off proves that cut-off as a bound.

    The round at the best solution's objective, the summit, is tried alongside if there is a
    `begin_at_incumbent`. While its pace puts its end within reach, the other rounds rest.

    Any number of strands may run `steps` at once; an idle one takes branches from a busy one.
    `on_proof` gets the round's root and its bound, just before that counts.
    """

    def __init__(
        self,
        begin: Callable[[int], Tree],
        best: Incumbent,
        begin_at_incumbent: Callable[[int], Tree] | None = None,
        on_proof: Callable[[Tree, int], None] = lambda root, bound: None,
    ) -> None:
        self._begin, self._best, self._on_proof = begin, best, on_proof
        self._begin_at_incumbent = begin_at_incumbent
        self._lock = threading.Lock()
        self._strands, self._effort = 0, 0.0
        self._current: Round[Tree] | None = None
        self._summit: Round[Tree] | None = None
        self._parked: list[Round[Tree]] = []  # the lowest last
        self._finished: list[tuple[int, float]] = []

    def steps(self, budget: Budget) -> Steps:
        best = self._best
        with self._lock:
            worker, self._strands = self._strands, self._strands + 1
        while not best.settled:
            with self._lock:
                turn = self._take(budget)
            if turn is None:
                budget.wait(_IDLE_SECONDS)
                yield _IDLE_SECONDS
                continue
            round_, branches = turn
            seconds = branches.advance(min(round_.target, best.cutoff), worker, budget)
            with self._lock:
                self._effort += seconds
                round_.put_back(branches, seconds, self._strands)
                self._review(round_)
            yield seconds

    def _take(self, budget: Budget) -> tuple[Round[Tree], Tree] | None:
        current = self._current = self._current or self._next_round()
        summit, rounds = self._summit_beside(current), [current]
        if summit:
            rounds.insert(not self._summit_is_due(summit, current, budget), summit)
        for round_ in rounds:
            if round_.waiting:
                return round_, round_.waiting.pop()
        return None

    def _summit_beside(self, current: Round[Tree]) -> Round[Tree] | None:
        """One that began under a higher cut-off starts afresh, unless it is well on its way."""
        cutoff, summit = self._best.cutoff, self._summit
        if current is summit or (
            current.target >= cutoff and current.is_predictable and not summit
        ):
            return None
        if (
            self._best.solution is None
            or not self._begin_at_incumbent
            or self._effort < _SUMMIT_AFTER
        ):
            return None
        if summit is None or (summit.target > cutoff and summit.foreseen > summit.effort):
            summit = self._summit = Round(cutoff, self._begin_at_incumbent(cutoff), math.inf)
        return summit

    def _summit_is_due(self, summit: Round[Tree], current: Round[Tree], budget: Budget) -> bool:
        hedge = 0.0 if current.is_predictable else min(summit.effort, _HEDGE_SECONDS)
        if self._effort - summit.effort < hedge:
            return False
        reach = _REACH * self._effort
        if budget.workers > 1:  # one worker may not look at the clock
            reach = min(reach, 1.3 * self._effort * budget.remaining / budget.elapsed)
        if summit.foreseen < reach:
            return True
        share = _SUMMIT_SHARE if summit.foreseen < 3 * reach else _FAR_SUMMIT_SHARE
        return summit.effort < share * self._effort

    def _review(self, round_: Round[Tree]) -> None:
        best = self._best
        bound = min(round_.target, best.cutoff)
        if round_.finished and bound > best.bound:
            self._finished.append((bound, round_.effort))
            self._on_proof(round_.root, bound)
            best.prove(bound, NAME)
        is_far = bound - best.bound > max(2, bound // 6)  # else a round between saves too little
        if round_ is self._current and bound <= best.bound:
            self._current = None
        elif (
            round_ is self._current
            and round_.is_predictable
            and bound == best.cutoff
            and self._summit
        ):
            self._current = self._summit_beside(round_) or round_  # they search alike
        elif round_ is self._current and round_.effort > round_.patience and is_far:
            self._parked.append(round_)
            self._current = self._round((best.bound + bound) // 2, round_.patience)

    def _next_round(self) -> Round[Tree]:
        """As far up as the growth of the last rounds allows."""
        bound, cutoff = self._best.bound, self._best.cutoff
        step, much = max(1, min(bound // 4, cutoff // 8), cutoff >> 10), 0.0
        if len(self._finished) > 1:
            (low, little), (high, much) = self._finished[-2:]
            growth = math.log(max(much / max(little, 1e-9), 1.0 + 1e-9))
            step = max(1, round((high - low) * min(2.0, math.log(_GROWTH) / growth)))
        patience = max(_PATIENCE * much, _LEAST_PATIENCE)
        self._parked = [one for one in self._parked if not one.finished and one.target > bound]
        if self._parked and self._parked[-1].target - bound <= 1.7 * step:
            resumed = self._parked.pop()
            resumed.patience = max(patience, _GROWTH * resumed.effort)
            return resumed
        is_last = cutoff - bound <= (1 if self._summit else 2.2) * step
        return self._round(cutoff if is_last else bound + step, patience)

    def _round(self, target: int, patience: float) -> Round[Tree]:
        return Round(target, self._begin(target), patience)

"""Iterative deepening on the cutoff: a round that finds nothing below its target proves it.

The targets are spaced so that the rounds' times grow geometrically, as in IDA* with controlled
re-expansion. Beside them runs the round at the incumbent's value, which alone can prove optimality.
While its forecast is short enough, the lower rounds rest.
"""

import math
import threading
from collections.abc import Callable
from typing import Generic

from solverpart.exact.deepening import parameters as p
from solverpart.exact.deepening.rounds import Round, Tree
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

NAME = "flow-packing"


class Deepening(Generic[Tree]):
    """The rounds of one problem. Any number of workers may run `steps` at once.

    `begin` makes the root for a target, and `begin_at_incumbent`, if there is one, that of the
    round at the incumbent's value. `on_proof` gets a root and its bound, just before that counts.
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
        self._workers, self._seconds = 0, 0.0
        self._current: Round[Tree] | None = None
        self._final: Round[Tree] | None = None  # the one at the incumbent's value
        self._suspended: list[Round[Tree]] = []  # the lowest last
        self._finished: list[tuple[int, float]] = []  # bounds, and the seconds that each took

    def steps(self, budget: Budget) -> Steps:
        with self._lock:
            worker, self._workers = self._workers, self._workers + 1
        while not self._best.settled:
            with self._lock:
                turn = self._take(budget)
            if turn is None:
                budget.wait(p.IDLE_SECONDS)
                yield p.IDLE_SECONDS
                continue
            round_, branches = turn
            seconds = branches.advance(self._best.cutoff, worker, budget)
            with self._lock:
                self._seconds += seconds
                round_.put_back(branches, seconds, self._workers)
                self._review(round_, budget)
            yield seconds

    def _take(self, budget: Budget) -> tuple[Round[Tree], Tree] | None:
        """Waiting branches of the round that is due, or else of the other."""
        current = self._current = self._current or self._next_round()
        rounds = [current]
        if final := self._final_beside(current, budget):
            rounds.insert(0 if self._final_is_due(final, current, budget) else 1, final)
        return next(((one, one.waiting.pop()) for one in rounds if one.waiting), None)

    def _final_beside(self, current: Round[Tree], budget: Budget) -> Round[Tree] | None:
        """The round at the incumbent's value, if it should run as well as `current`.

        After a better solution it starts afresh, unless it is more than half done.
        """
        cutoff, final, begin = self._best.cutoff, self._final, self._begin_at_incumbent
        if current is final or (current.target >= cutoff and current.is_predictable and not final):
            return None
        is_time = self._best.solution is not None and self._seconds >= p.INCUMBENT_ROUND_AFTER
        if not (begin and is_time and budget.roster.allows("deepening/incumbent-round")):
            return None
        if final is None or (final.target > cutoff and final.forecast > final.seconds):
            final = self._final = Round(cutoff, begin(cutoff), math.inf)
        return final

    def _final_is_due(self, final: Round[Tree], current: Round[Tree], budget: Budget) -> bool:
        is_behind = self._seconds - final.seconds < min(final.seconds, p.RACE_SECONDS)
        is_racing = not current.is_predictable and self._may_win(final)
        if is_behind and is_racing and budget.roster.allows("deepening/racing"):
            return False
        horizon = p.HORIZON * self._seconds
        if budget.workers > 1:  # one worker may not look at the clock
            left = self._seconds * budget.remaining / budget.elapsed
            horizon = min(horizon, p.DEADLINE_SLACK * left)
        share = p.NEAR_SHARE if final.forecast < p.FAR * horizon else p.FAR_SHARE
        return final.forecast < horizon or final.seconds < share * self._seconds

    def _may_win(self, final: Round[Tree]) -> bool:
        """Whether the lower rounds, growing as the last two did, may reach the incumbent first."""
        if len(self._finished) < 2 or not final.forecast:
            return True
        (low, _), (high, seconds) = self._finished[-2:]
        growth = self._log_growth() * (self._best.cutoff - high) / (high - low)
        return growth < math.log(final.forecast / max(seconds, 1e-9))

    def _log_growth(self) -> float:
        """The logarithm of the ratio of the last two rounds' times; always positive."""
        (_, earlier), (_, later) = self._finished[-2:]
        return math.log(max(later / max(earlier, 1e-9), 1.0 + 1e-9))

    def _review(self, round_: Round[Tree], budget: Budget) -> None:
        """Record a finished round's bound, and replace the current round if it is of no use."""
        best = self._best
        bound = min(round_.target, best.cutoff)
        if round_.finished and bound > best.bound:
            self._finished.append((bound, round_.seconds))
            self._on_proof(round_.root, bound)
            best.prove(bound, NAME)
        if round_ is not self._current:
            return
        is_far = bound - best.bound > max(2, bound // 6)  # else a round between saves too little
        is_overdue = is_far and round_.seconds > round_.patience
        if bound <= best.bound:
            self._current = None
        elif round_.is_predictable and bound == best.cutoff and self._final:
            self._current = self._final_beside(round_, budget) or round_  # they search alike
        elif is_overdue and budget.roster.allows("deepening/suspension"):
            self._suspended.append(round_)
            target = (best.bound + bound) // 2
            self._current = Round(target, self._begin(target), round_.patience)

    def _next_round(self) -> Round[Tree]:
        """A new or a suspended round, as far up as the growth of the last two allows."""
        bound, cutoff = self._best.bound, self._best.cutoff
        step, seconds = max(1, min(bound // 4, cutoff // 8), cutoff >> 10), 0.0
        if len(self._finished) > 1:
            (low, _), (high, seconds) = self._finished[-2:]
            step = max(1, round((high - low) * min(2.0, math.log(p.GROWTH) / self._log_growth())))
        patience = max(p.PATIENCE * seconds, p.LEAST_PATIENCE)
        self._suspended = [
            one for one in self._suspended if not one.finished and one.target > bound
        ]
        if self._suspended and self._suspended[-1].target - bound <= p.RESUME_STEPS * step:
            resumed = self._suspended.pop()
            resumed.patience = max(patience, p.GROWTH * resumed.seconds)
            return resumed
        is_last = cutoff - bound <= (1 if self._final else p.LAST_STEPS) * step
        target = cutoff if is_last else bound + step
        return Round(target, self._begin(target), patience)

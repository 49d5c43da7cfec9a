"""Proving that one node needs a given number of blocks."""

from collections.abc import Generator

import numpy as np

from solverpart.exact.branch_and_price.blocks import blocks_from
from solverpart.exact.branch_and_price.farley_bound import BoundReporter, FarleyBound
from solverpart.exact.branch_and_price.fitting import counts_pins
from solverpart.exact.branch_and_price.pricers.exact import ExactPricer
from solverpart.exact.branch_and_price.relaxation import Relaxation
from solverpart.model.arrays import Ints, ints

_PROFIT_TOTAL = 2.0**39
_ROUNDS_BELOW_TARGET = 8  # more than are needed to give up: they lead to a better branch
_FIRST_ROUNDS = 8  # in which the quick pricer should reach every kind
_AMPLE_SLACK = 0.05
_CALM_BEFORE_SWEEP = 10
_SIDE_SHARE = 0.25  # of a long search's time, for more columns
_MOST_EFFORT = 4.0

Proving = Generator[float, None, FarleyBound | None]


class Prover:
    """`last_seconds` is what the latest exact search took."""

    def __init__(
        self,
        relaxation: Relaxation,
        reporter: BoundReporter,
        may_sweep: bool = True,
        root: ExactPricer | None = None,
    ) -> None:
        context = relaxation.context
        self.relaxation, self.last_seconds = relaxation, 0.0
        self._ledger, self._searched_at = reporter, 0.0
        self._pricer = ExactPricer(relaxation.node, context.random, context.flag, may_sweep, root)

    def below(self, relaxation: Relaxation) -> "Prover":
        """For a node under this root."""
        return Prover(relaxation, self._ledger, root=self._pricer)

    def prove(self, target: int) -> Proving:
        """Generate columns until the duals promise `target` blocks, then price them exactly.

        Returns a fact that proves it, or None if the LP is too weak.
        """
        relaxation, master, below = self.relaxation, self.relaxation.master, 0
        while True:
            yield relaxation.improve()
            below = below + 1 if master.value <= target - 1 + 1e-9 else 0
            claim = (
                self._unreached()
                if relaxation.converged or relaxation.rounds > _FIRST_ROUNDS
                else None
            )
            if not claim and (claim := self._claim(target)) and not self._is_ripe(target):
                continue
            if not claim and (relaxation.converged or below > _ROUNDS_BELOW_TARGET):
                return None
            fact = (yield from self._price(claim, target)) if claim else None
            if fact and fact.bound >= target:
                return fact
            if fact and not fact.node.decisions:
                self._ledger.establish([fact])

    def _unreached(self) -> FarleyBound | None:
        """If some kind is in no known block, the claim that it is in none at all."""
        master = self.relaxation.master
        reach = master.columns.coverage(np.ones(len(master.usage)), len(master.kinds))
        profits = ints(np.arange(len(reach)) == reach.argmin())
        return None if reach.all() else FarleyBound(self.relaxation.node, profits, 0)

    def _is_ripe(self, target: int) -> bool:
        """Whether more columns would add little slack, or have had their fair time."""
        relaxation, master, sweep = self.relaxation, self.relaxation.master, self._pricer.sweep
        if sweep and relaxation.seconds - self._searched_at < 0.5 * sweep.seconds:
            return relaxation.calm > _CALM_BEFORE_SWEEP
        slack, gap = master.estimate - (target - 1), master.value - master.estimate
        return relaxation.converged or (
            relaxation.rounds > 0 and slack > min(gap, _AMPLE_SLACK * target)
        )

    def _claim(self, target: int) -> FarleyBound | None:
        """The duals in integers, with the loosest threshold that gives the target.

        None if a known block is above it.
        """
        master, node = self.relaxation.master, self.relaxation.node
        if master.estimate <= target - 1:
            return None
        profits = ints(master.centre * (_PROFIT_TOTAL / master.estimate))
        total = int(profits @ node.demand)
        threshold = (total - 1) // (target - 1) if target > 1 else total
        return FarleyBound(node, profits, threshold) if self._top(profits) <= threshold else None

    def _top(self, profits: Ints) -> int:
        return int(self.relaxation.master.blocks.sums(profits.astype(np.float64)).max(initial=0))

    def _price(self, claim: FarleyBound, target: int) -> Proving:
        """Returns what the search proves about the claim's profits, if anything.

        Columns go on being generated on the side. The search is dropped if they refute the claim,
        or lead to duals with far more slack.
        """
        relaxation = self.relaxation
        search = self._pricer.search(claim.profits, claim.threshold, self._top(claim.profits))
        self.last_seconds, began = 0.0, relaxation.seconds
        while True:
            try:
                seconds = next(search)
            except StopIteration as end:
                blocks, ceiling = end.value
                break
            self.last_seconds += seconds
            yield seconds
            share = 0 if self._pricer.sweep else _SIDE_SHARE / (1 + relaxation.calm / 50)
            if relaxation.seconds - began < share * (self.last_seconds - 0.03):
                yield relaxation.improve()
                margin = 1 - self._top(claim.profits) / max(claim.threshold, 1)
                on_offer = 1 - (target - 1) / max(relaxation.master.estimate, 1e-9)
                if margin < 0 or claim.threshold and on_offer > 3 * margin + 0.003:
                    return None
        self._searched_at = relaxation.seconds
        relaxation.context.best.count("exact pricings", 1)
        if blocks:
            relaxation.add(blocks_from(blocks))
            if counts_pins(claim.node.instance):  # the quick pricer may never find these again
                kind = claim.node.kind
                relaxation.context.finds.extend(np.flatnonzero(np.isin(kind, b)) for b in blocks)
            relaxation.effort = min(1.2 * relaxation.effort, _MOST_EFFORT)
        return None if ceiling is None else claim._replace(threshold=ceiling)

"""The proof log of a pack. It observes the bounds of column generation, and proves them again."""

import threading
from collections import deque
from itertools import cycle

import numpy as np

from solverpart.bounds.cliques import greedy_clique
from solverpart.exact.branch_and_price import subsolvers as columns
from solverpart.exact.branch_and_price.farley_bound import NAME, BoundReporter, FarleyBound
from solverpart.exact.branch_and_price.node import Node, root_node
from solverpart.heuristics.start import find_start
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.proofs.counting import blocks_by_count
from solverpart.proofs.packs import CLIQUE, COUNT
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, run_steps, until
from solverpart.solving.certify.claims import Drafting, prove_facts, prove_misfit
from solverpart.solving.certify.logged_run import primal_only, run_logged
from solverpart.solving.certify.writing import Draft, Record
from solverpart.solving.plans.pack import subsolvers

_SLICE_SECONDS = 0.02


def run(instance: Instance, budget: Budget, record: Record, r0: bool) -> None:
    best = record.best
    presolved = primal_only(instance, best)
    if not isinstance(presolved, tuple):
        run_steps(_refute(instance, budget, record, presolved), budget)
        return
    reduced, scout = presolved
    record.prove(_lifted(blocks_by_count(instance), instance, reduced), "counting", Draft(COUNT))
    if len(instance.apart):
        clique = greedy_clique(instance)
        record.prove(len(clique), "counting", Draft(CLIQUE, len(clique), *clique))
    scout.prove(min(best.bound, reduced.ceiling + 1), "counting")
    if r0 and not best.settled:
        find_start(reduced, budget, scout)
    if best.settled:
        return

    log = _PackLog(instance, reduced, budget, record, scout)
    run_logged(subsolvers(reduced, budget, scout, r0, log.column_generation), budget, scout)


def _lifted(bound: int, instance: Instance, reduced: Instance) -> int:
    """More blocks than there are groups and single elements means that there is no solution."""
    return bound if bound <= reduced.ceiling else instance.ceiling + 1


def _refute(instance: Instance, budget: Budget, record: Record, reason: str | None) -> Steps:
    proof = yield from prove_misfit(instance, budget.flag)
    record.prove(instance.ceiling + 1, "presolve", proof, reason)


class _PackLog(BoundReporter):
    """Keeps a claim for each bound that is established, and works on those in turns.

    The highest gets most turns. The lowest gets the rest, in case the highest is out of reach.
    """

    def __init__(
        self,
        instance: Instance,
        reduced: Instance,
        budget: Budget,
        record: Record,
        scout: Incumbent,
    ) -> None:
        super().__init__(scout)
        self._instance, self._budget, self._record, self._scout = instance, budget, record, scout
        self._reduced = reduced
        self._claims: dict[int, Drafting] = {}
        self._turns, self._working = cycle([max, max, max, min]), threading.Lock()
        self._twins_merged = False

    def establish(self, facts: list[FarleyBound]) -> None:
        """A tree that branches on kinds of twins is no proof about elements: then start again."""
        if self._twins_merged and len(facts) > 1:
            self._twins_merged = False
            return
        bound = min(self._reduced.ceiling + 1, *(fact.bound for fact in facts))
        claim = prove_facts(self._instance, facts, bound, self._budget.flag)
        self._claims.setdefault(_lifted(bound, self._instance, self._reduced), claim)
        super().establish(facts)

    def column_generation(self, pool: deque[Ints]) -> tuple[Steps, Steps]:
        """The two strands of `columns`. Each shares its time with the claims."""
        reduced = self._reduced
        root, zeros = root_node(reduced), np.zeros(reduced.size, dtype=np.int64)
        plain = Node(reduced, zeros + 1, zeros > 0, np.arange(reduced.size), zeros)
        self._twins_merged = root.instance.size < reduced.size
        merged, unmerged = (
            columns.dual_and_primal(
                reduced, self._budget, self._scout, pool, reporter=self, node=node
            )
            for node in (root, plain)
        )

        def is_over() -> bool:
            return self._scout.settled

        def strand(number: int) -> Steps:
            for seconds in until(merged[number], is_over) if self._twins_merged else ():
                yield seconds + self._work(seconds)
                if not self._twins_merged:
                    break
            for seconds in until(unmerged[number], is_over):
                yield seconds + self._work(seconds)
            while number == 0 and self._open_claims():
                yield self._work(_SLICE_SECONDS)

        return strand(0), strand(1)

    def _open_claims(self) -> list[int]:
        return [bound for bound in list(self._claims) if bound > self._record.best.bound]

    def _work(self, seconds: float) -> float:
        """For about that long, unless the other strand is at it. Returns the seconds spent."""
        spent = 0.0
        if self._working.acquire(blocking=False):
            while spent < seconds and not self._budget.expired and (bounds := self._open_claims()):
                bound = next(self._turns)(bounds)
                try:
                    spent += next(self._claims[bound])
                except StopIteration as end:
                    self._record.prove(bound, NAME, end.value)
            self._working.release()
        return spent

"""The best solutions known, each once."""

import threading
from bisect import insort
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints, renumbered
from solverpart.model.checker import evaluate
from solverpart.model.instance import Instance, Objective
from solverpart.model.tally import Tally
from solverpart.runtime.incumbent import Incumbent

Rank = tuple[int, int]  # the objective, and the second one or 0


class Entry(NamedTuple):
    """`identity` is the same for mirror images: solutions that only swap like blocks."""

    rank: Rank
    identity: bytes
    solution: Ints


class Pool:
    """The `room` best solutions; with `only_optima`, just those as good as the very best.

    Each has passed the checker, and the first is that of `best`.
    """

    def __init__(
        self,
        instance: Instance,
        then: Objective | None,
        room: int,
        only_optima: bool,
        best: Incumbent,
    ) -> None:
        self.instance, self.then, self.best = instance, then, best
        self.entries: list[Entry] = []  # replaced and never changed, so it is read without a lock
        self._room, self._only_optima = room, only_optima
        self._classes = None if instance.k is None else instance.block_classes(instance.k)
        self._lock = threading.Lock()

    @property
    def threshold(self) -> Rank:
        """The rank to beat. It never rises."""
        entries = self.entries
        if len(entries) == self._room:
            return entries[-1].rank
        if entries and self._only_optima:
            first, second = entries[0].rank
            return first, second + 1
        return UNLIMITED, 0

    @property
    def cutoff(self) -> int:
        """The least objective that is not wanted, whatever the second one."""
        first, second = self.threshold
        return first + (second > 0)

    def entry(self, solution: Ints) -> Entry | None:
        """None if it breaks a limit."""
        if (objective := evaluate(self.instance, solution)) is None:
            return None
        second = Tally(self.instance, solution).value(self.then) if self.then else 0
        return Entry((objective, second), self._canonical(solution).tobytes(), solution)

    def offer(self, solution: Ints, by: str) -> None:
        if (new := self.entry(solution)) is None:
            return
        with self._lock:
            if new.rank >= self.threshold or any(e.identity == new.identity for e in self.entries):
                return
            entries = self.entries.copy()
            insort(entries, new, key=lambda entry: entry.rank)
            if entries[0] is new:
                self.best.offer(solution, by, or_equal=True)
                entries = [new] if self._only_optima else entries
            self.entries = entries[: self._room]

    def _canonical(self, solution: Ints) -> Ints:
        """Like blocks numbered by their first elements. All blocks of a pack are alike."""
        if self._classes is None:
            return renumbered(solution)
        first = np.full(len(self._classes), len(solution))
        np.minimum.at(first, solution, np.arange(len(solution)))
        number = np.empty_like(first)
        number[np.lexsort((first, self._classes))] = np.argsort(self._classes, kind="stable")
        return number[solution]

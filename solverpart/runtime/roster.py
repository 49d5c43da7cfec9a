"""Which subsolvers a run may use, and what each has contributed."""

import math
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import filter as matching
from fnmatch import fnmatchcase
from typing import Any

from solverpart.runtime import clock


@dataclass
class _Record:
    seconds: float = 0.0
    deterministic_seconds: float = 0.0
    solutions: int = 0
    bounds: int = 0


class Roster:
    """Selects subsolvers by glob, and keeps their statistics. One serves a whole run.

    A part of a subsolver, such as an operator or a policy, is named "subsolver/part". With `only`,
    a subsolver runs if it or one of its `known` parts is named there. `work_limit` is the
    most deterministic time that all subsolvers may spend together.
    """

    def __init__(
        self,
        skip: Sequence[str] = (),
        only: Sequence[str] = (),
        work_limit: float = math.inf,
        known: Collection[str] = (),
    ) -> None:
        self._skip, self._only, self._work_left = skip, only, work_limit
        self._needed = {name.partition("/")[0] for glob in only for name in matching(known, glob)}
        self._records: dict[str, _Record] = {}
        self._parts: dict[str, None] = {}
        self._thread = threading.local()
        self._lock = threading.Lock()

    @property
    def is_spent(self) -> bool:
        return self._work_left <= 0

    def allows(self, name: str) -> bool:
        """Ask just before a subsolver or part would be used: `parts` lists the parts that were."""
        subsolver = name.partition("/")[0]
        if any(fnmatchcase(one, glob) for glob in self._skip for one in (name, subsolver)):
            return False
        is_named = any(fnmatchcase(one, glob) for glob in self._only for one in (name, subsolver))
        is_allowed = not self._only or is_named or name in self._needed
        if is_allowed and name != subsolver:
            self._parts[name] = None
        return is_allowed

    @contextmanager
    def running(self, name: str) -> Iterator[None]:
        """Credit `name` with what this thread does meanwhile, less what a nested block does."""
        outer: _Record | None = getattr(self._thread, "record", None)
        with self._lock:
            record = self._thread.record = self._records.setdefault(name, _Record())
        began = clock.now()
        try:
            yield
        finally:
            self._thread.record, seconds = outer, clock.now() - began
            with self._lock:
                record.seconds += seconds
                if outer:
                    outer.seconds -= seconds

    def charge(self, deterministic_seconds: float) -> None:
        with self._lock:
            self._thread.record.deterministic_seconds += deterministic_seconds
            self._work_left -= deterministic_seconds

    def credit(self, is_solution: bool) -> None:
        """Count a better solution, or a better bound, for the subsolver that this thread runs."""
        if record := getattr(self._thread, "record", None):
            with self._lock:
                record.solutions += is_solution
                record.bounds += not is_solution

    def statistics(self) -> dict[str, Any]:
        """A row for each subsolver that has run, by first turn, and the names of their parts."""
        with self._lock:
            rows = [
                {"name": name} | {key: round(max(n, 0), 3) for key, n in vars(record).items()}
                for name, record in self._records.items()
            ]
        return {"subsolvers": rows, "parts": list(self._parts)}

"""What `solve` needs to know about one kind of problem."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from solverpart.model.arrays import Ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings

Blocks = Iterable[Iterable[Any]]
Search = Callable[[Budget, Incumbent], None]


class Driver(Protocol):
    kind: str
    features: frozenset[str]

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        """The shared incumbent, holding the user's start if that is valid."""

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        """Presolve, F0, R0 and the method. It runs in a thread of its own."""

    def run_objectives(
        self, first: Search, method: Method, budget: Budget, best: Incumbent, settings: Settings
    ) -> None:
        """Run the search for the `first` objective, and that for a second if there is one."""
        first(budget, best)

    def explain(
        self,
        method: Method,
        budget: Budget,
        best: Incumbent,
        settings: Settings,
        proof_seconds: float,
    ) -> None:
        """After a proof of infeasibility that took so long, sharpen `best.reason` if possible."""

    def nearest_miss(self) -> dict[str, Any]:
        """The `blocks` that came closest to the limits and their `violations`, if that is known."""
        return {}

    def shown(self, objective: int) -> int | float:
        """An objective or bound in the user's units."""

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        """The fields of a `Result` that tell the solution: at least `blocks` and `details`."""

"""What the runner needs of a method, whatever its kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from solverpart.experiments.cases import Case, Problem


class Allowance(NamedTuple):
    """What one run may use. Memory is in MB."""

    time_limit: float
    memory_limit: float | None = None
    workers: int = 1


class Setting(NamedTuple):
    """What a run is given. `folder` is its own, and is removed afterwards."""

    problem: Problem
    stated: Mapping[str, Any]
    seed: int
    allowance: Allowance
    folder: Path


@dataclass(frozen=True)
class Answer:
    """What came of a run, not yet checked. With no `status`, the blocks decide it."""

    status: str | None = None
    blocks: list[list[str]] | None = None
    cause: str | None = None
    bound: float | None = None
    history: list[Any] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict)


class Contender(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def content(self) -> Mapping[str, Any]:
        """All that decides the answers, as JSON. It leaves out the name."""

    def refusal(self, case: Case) -> str | None:
        """Why it cannot take the case, if that is plain beforehand."""

    def grace(self, time_limit: float) -> float:
        """How long after its limit a run is killed."""

    def prepare(self, setting: Setting) -> Callable[[], Answer]:
        """In the run's process: do what is not charged, and return the call that is."""


def users_grace(time_limit: float) -> float:
    """Enough for a method that watches the limit itself to hand in its answer."""
    return 0.2 + 0.1 * time_limit

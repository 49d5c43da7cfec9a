"""What the runner needs of a method, whatever its kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol

from solverpart.experiments.cases import Case, Problem


class RunLimits(NamedTuple):
    """What one run may use. Memory is in MB."""

    time_limit: float
    memory_limit: float | None = None
    workers: int = 1


class RunInput(NamedTuple):
    """What a run is given. `folder` is its own, and is removed afterwards."""

    problem: Problem
    stated: Mapping[str, Any]
    seed: int
    run_limits: RunLimits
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


class Algorithm(Protocol):
    """A method as an experiment runs it. It is killed 10% and `grace_seconds` after its limit."""

    grace_seconds: ClassVar[float]

    @property
    def name(self) -> str: ...

    @property
    def content(self) -> Mapping[str, Any]:
        """All that decides the answers, as JSON. It leaves out the name."""

    def refusal(self, case: Case) -> str | None:
        """Why it cannot take the case, if that is plain beforehand."""

    def prepare(self, given: RunInput) -> Callable[[], Answer]:
        """In the run's process: do what is not charged, and return the call that is."""

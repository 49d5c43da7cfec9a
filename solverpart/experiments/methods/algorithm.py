"""What the runner needs of a method, whatever its kind."""

import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, cast

from solverpart.experiments.cases import Case, Problem
from solverpart.runtime.method import Method, Option


class RunLimits(NamedTuple):
    """What one run may use. Memory is in MB."""

    time_limit: float
    memory_limit: float | None = None
    workers: int = 1


@dataclass(frozen=True)
class Job:
    """What goes to a run's process. The problem stays `packed` until it is needed there."""

    algorithm: "Algorithm"
    packed: bytes
    kind: str
    stated: Mapping[str, Any]
    seed: int
    run_limits: RunLimits

    @cached_property
    def problem(self) -> Problem:
        return cast(Problem, pickle.loads(self.packed))


@dataclass(frozen=True)
class Answer:
    """What came of a run, not yet checked. With no `status`, the blocks decide it.

    The server adds the last four. `output` is the end of what the run printed.
    """

    status: str | None = None
    blocks: list[list[str]] | None = None
    cause: str | None = None
    bound: float | None = None
    history: list[Any] = field(default_factory=list)
    statistics: dict[str, Any] = field(default_factory=dict)
    copies: list[list[str]] = field(default_factory=list)
    seconds: float = 0.0
    cpu_seconds: float | None = None
    output: str = ""
    environment: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Algorithm(ABC):
    """A method as an experiment runs it. It is killed 10% and `grace_seconds` after its limit.

    `content` is all that decides the answers, as JSON. It leaves out the name. One that is
    `deterministic` ignores the seed, and so runs once.
    """

    name: str
    content: Mapping[str, Any]
    deterministic: bool = field(default=False, kw_only=True)
    grace_seconds: ClassVar[float] = 0.2

    def refusal(self, case: Case) -> str | None:
        """Why it cannot take the case, if that is plain beforehand."""
        return None

    def losses(self, case: Case) -> Iterator[str]:
        """For a case that it takes: a sentence on each part of the problem that it does not get."""
        return iter(())

    def job(self, case: Case, seed: int, run_limits: RunLimits) -> Job:
        return Job(self, case.packed, case.kind, case.stated, seed, run_limits)

    @abstractmethod
    def prepare(self, job: Job, folder: Path) -> Callable[[], Answer]:
        """In the run's process: do what is not charged, and return the call that is.

        `folder` is the run's own, and is removed afterwards.
        """


def parsed_options(
    method: str, options: tuple[Option, ...], given: Mapping[str, Any]
) -> dict[str, Any]:
    """By the rules, and with the messages, of our own methods' options."""
    return Method(method, False, "", {}, frozenset(), options).parse_options(given)

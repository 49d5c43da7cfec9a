"""What goes to a run's process, and what comes back."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from solverpart.experiments.cases import Case
from solverpart.experiments.methods.algorithm import Algorithm, Answer, RunLimits


class Job(NamedTuple):
    """The problem stays pickled until it reaches the run's process."""

    algorithm: Algorithm
    problem: bytes
    kind: str
    stated: Mapping[str, Any]
    seed: int
    run_limits: RunLimits


class Outcome(NamedTuple):
    """`output` is the end of what the run printed."""

    answer: Answer
    seconds: float
    output: str = ""
    environment: Mapping[str, Any] | None = None


def job_for(case: Case, algorithm: Algorithm, seed: int, run_limits: RunLimits) -> Job:
    return Job(algorithm, case.packed, case.kind, case.stated, seed, run_limits)

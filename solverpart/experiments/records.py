"""The record of one run, made from its answer by the checker."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from solverpart.experiments.cases import Problem, own_blocks
from solverpart.experiments.methods.algorithm import Answer
from solverpart.model.errors import some_of
from solverpart.solving.checking import check

FAILURES = ("invalid", "crashed", "timeout")
UNSOLVED = (*FAILURES, "unsupported", "unknown")
PROVED = ("optimal", "infeasible")
_NEARLY_ALL = 0.9  # a solver may stop a little early, to keep its time limit


@dataclass(frozen=True)
class Record:
    """Only a valid solution has an `objective`, and only our own methods give a `bound`.

    Under a second objective, `statistics` has a valid solution's value in it, as `then`.
    """

    status: str
    objective: int | float | None = None
    bound: int | float | None = None
    seconds: float | None = None
    cause: str | None = None
    history: list[list[int | float | None]] = field(default_factory=list)
    statistics: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    machine: Mapping[str, Any] = field(default_factory=dict)
    cpu_seconds: float | None = None

    def under(self, time_limit: float) -> Self:
        """A run that stopped itself at its limit with no solution is a timeout, too."""
        is_late = self.status == "unknown" and (self.seconds or 0) >= _NEARLY_ALL * time_limit
        if not is_late and (self.status != "timeout" or self.cause):
            return self
        cause = f"it found no solution within the limit of {time_limit:g} s"
        return replace(self, status="timeout", cause=cause)


def recounted(problem: Problem, answer: Answer) -> Record:
    """The check happens out here, where the method cannot have touched the problem."""
    seconds = round(answer.seconds, 6)
    status, cause, objective = answer.status or "unknown", answer.cause, None
    statistics = dict(answer.statistics)
    if answer.blocks is not None:
        verdict = check(problem, own_blocks(problem, answer.blocks), copies=answer.copies or None)
        if verdict.valid:
            objective = verdict.objective
            statistics |= {} if verdict.then is None else {"then": verdict.then}
            status = "optimal" if objective == answer.bound else "feasible"
        else:
            status, cause = "invalid", some_of(verdict.violations, 3)
    moments = answer.history or ([] if objective is None else [(seconds, objective, None)])
    history = [list(moment) for moment in moments]
    record = Record(status, objective, answer.bound, seconds, cause, history, statistics)
    cpu_seconds = answer.cpu_seconds and round(answer.cpu_seconds, 6)
    return replace(record, cpu_seconds=cpu_seconds, **answer.environment)

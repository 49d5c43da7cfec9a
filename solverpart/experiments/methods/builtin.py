"""One of our own methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from solverpart import __version__
from solverpart.experiments.cases import Case
from solverpart.experiments.digests import source_digest
from solverpart.experiments.methods.algorithm import Answer, RunInput
from solverpart.model.errors import UnsupportedError
from solverpart.solving.methods import method_named
from solverpart.solving.solve import solve


@dataclass(frozen=True)
class Builtin:
    name: str
    method: str
    options: Mapping[str, Any]
    source: str
    grace_seconds: ClassVar[float] = 3  # it stops by itself, and then describes its solution

    @property
    def content(self) -> Mapping[str, Any]:
        code = {"version": __version__, "source": self.source}
        return {"method": self.method, "options": dict(self.options), **code}

    def refusal(self, case: Case) -> str | None:
        try:
            method_named(self.method).require_support(case.kind, case.features)
        except UnsupportedError as error:
            return str(error)
        return None

    def prepare(self, given: RunInput) -> Callable[[], Answer]:
        def run() -> Answer:
            try:
                result = solve(
                    given.problem,
                    self.method,
                    time_limit=given.run_limits.time_limit,
                    workers=given.run_limits.workers,
                    seed=given.seed,
                    options=self.options,
                    explain=False,
                )
            except UnsupportedError as error:
                return Answer("unsupported", cause=str(error))
            solved, figures = result.objective is not None, result.statistics.items()
            return Answer(
                status=None if solved else result.status,
                blocks=result.blocks if solved else None,
                cause=result.reason,
                bound=result.bound,
                history=result.history,
                statistics={name: n if isinstance(n, list) else float(n) for name, n in figures},
            )

        return run


def builtin(name: str, method: str, options: Mapping[str, Any]) -> Builtin:
    return Builtin(name, method, method_named(method).parse_options(options), source_digest())

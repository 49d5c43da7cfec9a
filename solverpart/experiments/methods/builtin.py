"""One of our own methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from solverpart import __version__
from solverpart.experiments.cases import Case
from solverpart.experiments.methods.contender import Answer, Setting
from solverpart.model.errors import UnsupportedError
from solverpart.solving.methods import method_named
from solverpart.solving.solve import solve


@dataclass(frozen=True)
class Builtin:
    name: str
    method: str
    options: Mapping[str, Any]

    @property
    def content(self) -> Mapping[str, Any]:
        return {"method": self.method, "options": dict(self.options), "version": __version__}

    def refusal(self, case: Case) -> str | None:
        try:
            method_named(self.method).require_support(case.kind, case.features)
        except UnsupportedError as error:
            return str(error)
        return None

    def grace(self, time_limit: float) -> float:
        return 3 + 0.1 * time_limit  # it stops by itself, and then describes its solution

    def prepare(self, setting: Setting) -> Callable[[], Answer]:
        def run() -> Answer:
            try:
                result = solve(
                    setting.problem,
                    self.method,
                    time_limit=setting.allowance.time_limit,
                    workers=setting.allowance.workers,
                    seed=setting.seed,
                    options=self.options,
                )
            except UnsupportedError as error:
                return Answer("unsupported", cause=str(error))
            solved = result.objective is not None
            return Answer(
                None if solved else result.status,
                result.blocks if solved else None,
                result.reason,
                result.bound,
                result.history,
                {
                    name: float(n)
                    for name, n in result.statistics.items()
                    if not isinstance(n, list)
                },
            )

        return run


def builtin(name: str, method: str, options: Mapping[str, Any]) -> Builtin:
    return Builtin(name, method, method_named(method).parse_options(options))

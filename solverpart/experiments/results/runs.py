"""The runs of an experiment, each measured against the best objective and the best bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from solverpart.experiments.cases import PLANTED, Case, Known
from solverpart.experiments.experiment import Experiment, Run
from solverpart.experiments.fields import written
from solverpart.experiments.records import Record
from solverpart.experiments.results.statistics import means_by_instance
from solverpart.model.errors import InputError, SoundnessError
from solverpart.model.result import gap_between

_FIGURES = ("objective", "bound", "best_objective", "best_bound", "gap", "excess")
_COLUMNS = ("method", "seed", "status", *_FIGURES, "gap_is_exact", "seconds", "cause")
_LATER_COLUMNS = ("cpu_seconds", "family", "elements")


class BestKnown(NamedTuple):
    objective: float | None
    bound: float | None
    bound_by: str
    infeasible: bool

    @property
    def is_exact(self) -> bool:
        return self.objective is not None and self.objective == self.bound


@dataclass(frozen=True)
class Results:
    """`missing` counts the runs that Ctrl-C left undone, and `resumed` those from the store."""

    experiment: Experiment
    finished: list[tuple[Run, Record]]
    resumed: int
    missing: int

    @property
    def methods(self) -> list[str]:
        return [algorithm.name for algorithm in self.experiment.algorithms]

    @cached_property
    def best(self) -> dict[Case, BestKnown]:
        """From every run and all that is known. A contradiction among them is an error."""
        claims: dict[Case, list[Known]] = {case: [] for case in self.experiment.cases}
        for run, record in self.finished:
            bound = math.inf if record.status == "infeasible" else record.bound
            claims[run.case].append(Known(record.objective, bound, run.algorithm.name))
        return {case: _best_of(case, [*claims[case], *case.known]) for case in claims}

    @cached_property
    def compared(self) -> list[tuple[Run, Record]]:
        """Each run but the references, by instance, method and seed."""
        cases, methods = {case: at for at, case in enumerate(self.experiment.cases)}, self.methods
        return sorted(
            (entry for entry in self.finished if not entry[0].is_reference),
            key=lambda entry: (cases[entry[0].case], methods.index(entry[0].algorithm.name)),
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each of the runs that are `compared`."""
        rows, varied, best = [], self.experiment.varied, self.best
        for run, record in self.compared:
            known, objective = best[run.case], record.objective
            row = [run.case.name, *(_plain(run.case.arguments[limit]) for limit in varied)]
            row += run.algorithm.name, run.seed, record.status, objective, record.bound
            row += known.objective, known.bound
            row += gap_between(objective, known.bound), excess(objective, known.objective)
            row += known.is_exact, record.seconds, record.cause
            rows.append([*row, record.cpu_seconds, run.case.family, run.case.size])
        limits = ["minimised" if limit == "objective" else limit for limit in varied]
        table = pd.DataFrame(rows, columns=["instance", *limits, *_COLUMNS, *_LATER_COLUMNS])
        if "k" not in varied and any(case.k for case in best):
            table["k"] = [run.case.k for run, _ in self.compared]
        if any(getattr(case.problem, "then", None) for case in best):
            values = [record.statistics.get("then") for _, record in self.compared]
            table["then_objective"] = pd.Series(values, dtype=float)
        figures = dict.fromkeys([*_FIGURES, "seconds", "cpu_seconds"], float)
        return table.astype(figures | {"gap_is_exact": bool})

    @cached_property
    def common(self) -> pd.DataFrame:
        """The runs on the instances that all methods solved with all seeds, so that means compare.

        A method that solved none in that way has no rows, and leaves the others theirs.
        """
        table = self.table
        solved = means_by_instance(table, "objective").dropna(axis=1, how="all").dropna()
        return table[table.instance.isin(solved.index) & table.method.isin(solved.columns)]

    @property
    def cpu_seconds(self) -> pd.Series:
        """A run that was killed, or stored by release 0.1.0, counts with its wall time."""
        return self.table.cpu_seconds.fillna(self.table.seconds)

    def each_method(self, values: pd.Series, statistic: str) -> pd.Series:
        """Of values for some rows of the table, such a statistic as "mean" for each method."""
        groups = values.astype(float).groupby(self.table.method[values.index])
        return groups.agg(statistic).reindex(self.methods)


def _best_of(case: Case, claims: Sequence[Known]) -> BestKnown:
    solved = (claim for claim in claims if claim.objective is not None)
    bounded = (claim for claim in claims if claim.bound is not None)
    best = min(solved, key=attrgetter("objective"), default=Known(None, None, ""))
    proof = max(bounded, key=attrgetter("bound"), default=Known(None, None, ""))
    infeasible = proof.bound == math.inf
    if best.objective is not None and proof.bound is not None and proof.bound > best.objective:
        claimed = "there is no solution" if infeasible else f"none is below {proof.bound:.15g}"
        clash = (
            f"on {case.name}, {best.origin} has a solution of {best.objective:.15g}, "
            f"but {proof.origin} says that {claimed}"
        )
        if any(claim in (best, proof) and claim.origin != PLANTED for claim in case.known):
            raise InputError(f"a known value is wrong, or is for other limits: {clash}")
        raise SoundnessError(clash)
    return BestKnown(best.objective, None if infeasible else proof.bound, proof.origin, infeasible)


def excess(objective: float | None, best: float | None) -> float | None:
    if objective is None or best is None:
        return None
    if objective == best:
        return 0.0
    return objective / best - 1 if best else math.inf


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, int) else written(value)

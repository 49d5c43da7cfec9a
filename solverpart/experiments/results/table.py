"""The table of runs."""

import math
from decimal import Decimal

import pandas as pd

from solverpart.experiments.fields import written
from solverpart.experiments.results.best_known import best_known
from solverpart.experiments.runner import Results
from solverpart.model.result import gap_between

_FIGURES = ("objective", "bound", "best_objective", "best_bound", "gap", "excess")
_COLUMNS = ("method", "seed", "status", *_FIGURES, "gap_is_exact", "seconds", "cause")


def runs_table(results: Results) -> pd.DataFrame:
    """A row for each run but the references, by instance, method and seed."""
    experiment, best = results.experiment, best_known(results)
    places = {id(one): at for at, one in enumerate([*experiment.cases, *experiment.algorithms])}
    runs = sorted(
        (entry for entry in results.finished if not entry[0].is_reference),
        key=lambda entry: (places[id(entry[0].case)], places[id(entry[0].algorithm)]),
    )
    rows = []
    for run, record in runs:
        known = best[run.case]
        rows.append(
            (
                run.case.name,
                *(_plain(run.case.arguments[limit]) for limit in experiment.varied),
                run.algorithm.name,
                run.seed,
                record.status,
                record.objective,
                record.bound,
                known.objective,
                known.bound,
                gap_between(record.objective, known.bound),
                excess(record.objective, known.objective),
                known.is_exact,
                record.seconds,
                record.cause,
            )
        )
    limits = ["minimised" if limit == "objective" else limit for limit in experiment.varied]
    table = pd.DataFrame(rows, columns=["instance", *limits, *_COLUMNS])
    return table.astype(dict.fromkeys([*_FIGURES, "seconds"], float) | {"gap_is_exact": bool})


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

"""`compare`, for Python."""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from solverpart.experiments.cases import Case, Problem
from solverpart.experiments.description import reference_of, run_limits_of
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.fields import positive, seeds_of
from solverpart.experiments.methods.listing import algorithms_of
from solverpart.experiments.results.report import vet_output, write_output
from solverpart.experiments.runner import run_experiment
from solverpart.experiments.store import Store
from solverpart.model.circuit import Namer
from solverpart.model.errors import InputError, warn
from solverpart.model.files import FilePath
from solverpart.model.quantities import whole
from solverpart.model.tproblem import TProblem


def compare(
    problems: Iterable[Problem] | Mapping[str, Problem],
    methods: Iterable[object],
    *,
    seeds: int | Sequence[int] = 1,
    time_limit: float = 10,
    memory_limit: float | None = None,
    workers: int = 1,
    reference: str | None = "auto",
    reference_time_limit: float = 60,
    control: str | None = None,
    store: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    report: FilePath | None = None,
) -> pd.DataFrame:
    """Run each method on each problem, and return a row for each run, with its gap.

    >>> import solverpart as sp
    >>> ring = sp.Circuit([[v, (v + 1) % 8] for v in range(8)])
    >>> def alternate(problem, rng):
    ...     return [problem.circuit.elements[::2], problem.circuit.elements[1::2]]
    >>> sp.compare([sp.Split(ring, k=2)], [alternate])["objective"].tolist()
    [8.0]

    `problems` is a list, or a dict by name. A method is the name of one of ours or of a rival
    (`mtkahypar`, `metis`, `kernighan-lin`), a function from a problem and a NumPy generator to
    blocks, or a dict like a `[[methods]]` table of an experiment file. The `reference` method first
    seeks each problem's optimum, or its best bound. The report tests every pair of methods, or
    each against the `control`.

    Each run has a process of its own, `time_limit` seconds and `memory_limit` MB. One that crashes,
    hangs or breaks a limit is a row with its `cause`. With `store`, a folder, a second call does
    only the runs that are new. `jobs` runs go at once, or all go to the Dask `scheduler` at that
    address. `report` names an HTML file to write. Ctrl-C returns the runs so far, with a warning.
    """
    if isinstance(methods, str | Mapping) or not isinstance(methods, Iterable):
        methods = [methods]
    experiment = Experiment(
        "Comparison",
        _cases(problems),
        algorithms_of(methods, Path()),
        seeds_of(seeds),
        run_limits_of(time_limit, memory_limit, workers),
        reference_of(reference),
        positive(reference_time_limit, "reference_time_limit"),
        control=control,
    )
    jobs = whole(jobs, "jobs", least=1)
    if report is not None:
        vet_output(report, ".html")
    opened = None if store is None else Store(store)
    results = run_experiment(experiment, opened, jobs=jobs, scheduler=scheduler)
    if results.missing:
        warn(f"interrupted: {results.missing} of the runs are missing from the table")
    table = results.table
    if report is not None:
        try:
            write_output(results, report, ".html")
        except InputError as error:
            warn(f"there is no report: {error}")  # the table may have taken hours
    return table


def _cases(problems: object) -> list[Case]:
    if not isinstance(problems, Iterable) or isinstance(problems, str):
        problems = [problems]
    named = problems.items() if isinstance(problems, Mapping) else [(None, p) for p in problems]
    namer, cases = Namer(), []
    for number, (name, problem) in enumerate(named, 1):
        if not isinstance(problem, Problem):
            kinds = "Pack, Split and Cover problems, and TProblems"
            raise InputError(f"compare takes {kinds}, not {problem!r}")
        own_name = "" if isinstance(problem, TProblem) else problem.circuit.name
        case = Case(namer(own_name or f"problem {number}" if name is None else str(name)), problem)
        try:
            _ = case.packed, case.key
        except (TypeError, ValueError, RecursionError, pickle.PicklingError) as error:
            raise InputError(f"{case.name} cannot be sent to another process: {error}") from error
        cases.append(case)
    return cases

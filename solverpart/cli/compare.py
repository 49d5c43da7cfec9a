import json as json_module
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solverpart.cli import console
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json
from solverpart.cli.outputs import vet
from solverpart.cli.solve_flow import output_flag
from solverpart.model.errors import InputError, counted
from solverpart.model.quantities import whole

if TYPE_CHECKING:
    import pandas as pd

    from solverpart.experiments.experiment import Run
    from solverpart.experiments.records import Record
    from solverpart.experiments.runner import Results

_TABLE_FORMAT = 1


def compare(
    file: Annotated[str, typer.Argument(metavar="EXPERIMENT.toml", help="What to run.")],
    store: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Where runs are kept. Default: EXPERIMENT.store, here."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", help="Runs at a time. Default 1.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Repeat runs that crashed, timed out or were invalid.")
    ] = False,
    report: Annotated[str | None, output_flag("Write the report, as HTML.")] = None,
    output: Annotated[
        list[str] | None,
        output_flag("Runs as .csv, or summaries as .md or .tex; repeatable.", "--output", "-o"),
    ] = None,
    figures: Annotated[
        str | None, output_flag("Save the report's figures as PDF and SVG.", metavar="DIR")
    ] = None,
    quiet: Annotated[bool, output_flag("Show no progress.", "--quiet", "-q", metavar=None)] = False,
    json: Json = False,
) -> int:
    """Measure methods against optima, as an experiment file describes. Run it again to resume."""
    from solverpart.experiments.description import read_experiment
    from solverpart.experiments.folders import made_folder
    from solverpart.experiments.results.outputs import vet_output, write_figures, write_output
    from solverpart.experiments.results.table import runs_table
    from solverpart.experiments.runner import run_experiment
    from solverpart.experiments.store import Store

    if scheduler and jobs is not None:
        raise InputError("--jobs is for this machine: with --scheduler, the workers set the pace")
    jobs = whole(1 if jobs is None else jobs, "--jobs", least=1)
    experiment, inputs = read_experiment(file)
    files = [("-o", path, vet_output(path)) for path in output or []]
    files += [("--report", report, vet_output(report, ".html"))] if report else []
    vet([(flag, path) for flag, path, _ in files], [file, *map(str, inputs)])
    writers: list[Callable[..., None]] = [
        partial(write_output, path=path, suffix=suffix) for _, path, suffix in files
    ]
    writers += [partial(write_figures, folder=made_folder(figures))] if figures else []

    opened = Store(store or f"{Path(file).stem}.store")
    progress = None if quiet else _tell
    results = run_experiment(
        experiment, opened, jobs=jobs, scheduler=scheduler, retry=retry, progress=progress
    )
    if results.missing or not quiet:
        left = f"; {results.missing} left, so run this again to resume" if results.missing else ""
        runs = counted(len(results.finished), "run")
        console.tell(f"{runs} in {opened.folder}, {results.resumed} of them from before{left}")
    table = runs_table(results)
    _show(results, table, json)
    status = Exit.SUCCESS
    for write in writers:
        try:
            write(results, table)
        except InputError as error:
            console.tell(f"error: {error}")
            status = Exit.BAD_INPUT
    return Exit.INTERRUPTED if results.missing else status


def _tell(done: int, total: int, run: "Run", record: "Record") -> None:
    from solverpart.experiments.records import FAILURES

    failed = record.status in FAILURES
    outcome = "" if record.objective is None else f" {record.objective}"
    if failed:
        outcome = f": {record.cause}"
    what = f"{run.algorithm.name} on {run.case.name}, seed {run.seed}"
    console.tell(f"[{done}/{total}] {what}: {record.status}{outcome}", passing=not failed)


def _show(results: "Results", table: "pd.DataFrame", json: bool) -> None:
    if json:
        rows = json_module.loads(table.to_json(orient="records", double_precision=15))
        console.show_json({"format": _TABLE_FORMAT, "missing": results.missing, "runs": rows})
        return
    from solverpart.experiments.results.report import as_text

    console.show(as_text(results, table))

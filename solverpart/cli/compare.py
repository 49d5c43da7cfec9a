import json as json_module
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from solverpart.cli import console
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json, Quiet, argument, option, output_file, output_option
from solverpart.cli.outputs import vet
from solverpart.model.errors import InputError, counted
from solverpart.model.files import made_folder
from solverpart.model.quantities import whole

_TABLE_FORMAT = 1


def compare(
    file: Annotated[str, argument("EXPERIMENT.toml", "What to run.")],
    data: Annotated[
        str | None, option("DIR", "Where the instances' paths start. Default: the file's folder.")
    ] = None,
    store: Annotated[
        str | None, option("DIR", "Where runs are kept. Default: EXPERIMENT.store, here.")
    ] = None,
    jobs: Annotated[int | None, option("N", "Runs at a time. Default 1.", "--jobs", "-j")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster instead.")] = None,
    retry: Annotated[
        bool, option(None, "Repeat runs that crashed, timed out or were invalid.", "--retry")
    ] = False,
    report: Annotated[str | None, output_file("Write the report, as HTML.")] = None,
    output: Annotated[
        list[str] | None,
        output_file("Runs as .csv, or summaries as .md or .tex; repeatable.", "--output", "-o"),
    ] = None,
    figures: Annotated[
        str | None, output_option("DIR", "Save the report's figures as PDF and SVG.")
    ] = None,
    quiet: Quiet = False,
    json: Json = False,
) -> int:
    """Measure methods against optima, as an experiment file describes. Run it again to resume."""
    from solverpart.experiments.description import read_experiment
    from solverpart.experiments.results import report as reports
    from solverpart.experiments.runner import run_experiment
    from solverpart.experiments.store import Store

    if scheduler and jobs is not None:
        raise InputError("--jobs is for this machine: with --scheduler, the workers set the pace")
    jobs = whole(1 if jobs is None else jobs, "--jobs", least=1)
    experiment, inputs = read_experiment(file, data)
    files = [("-o", path, reports.vet_output(path)) for path in output or []]
    files += [("--report", report, reports.vet_output(report, ".html"))] if report else []
    vet([(flag, path) for flag, path, _ in files], [file, *map(str, inputs)])
    writers: list[Callable[..., None]] = [
        partial(reports.write_output, path=path, suffix=suffix) for _, path, suffix in files
    ]
    writers += [partial(reports.write_figures, folder=made_folder(figures))] if figures else []

    opened = Store(store or f"{Path(file).stem}.store")
    progress = None if quiet else console.tell
    results = run_experiment(
        experiment, opened, jobs=jobs, scheduler=scheduler, retry=retry, progress=progress
    )
    if results.missing or not quiet:
        left = f"; {results.missing} left, so run this again to resume" if results.missing else ""
        count = counted(len(results.finished), "run")
        console.tell(f"{count} in {opened.folder}, {results.resumed} of them from before{left}")
    if json:
        runs = json_module.loads(results.table.to_json(orient="records", double_precision=15))
        console.show({"format": _TABLE_FORMAT, "missing": results.missing, "runs": runs})
    else:
        console.show(reports.as_text(results))
    status = Exit.SUCCESS
    for write in writers:
        try:
            write(results)
        except InputError as error:
            console.tell_error(error)
            status = Exit.BAD_INPUT
    return Exit.INTERRUPTED if results.missing else status

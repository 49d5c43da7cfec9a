"""The files that an experiment's results can be written to."""

import os
from pathlib import Path

import pandas as pd

from solverpart.experiments.runner import Results
from solverpart.formats.delimited import table_text
from solverpart.model.errors import InputError
from solverpart.model.files import write_atomically

FilePath = str | os.PathLike[str]
SUFFIXES = (".csv", ".md", ".tex", ".html")


def vet_output(path: FilePath, suffix: str | None = None) -> str:
    """Refuse now what could not be written after the runs. Returns the suffix that decides."""
    suffix = suffix or Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"the name must end in one of: {', '.join(SUFFIXES)}", path)
    if os.path.isdir(path):
        raise InputError("this is a folder, not a file", path)
    if not Path(path).parent.is_dir():
        raise InputError("its folder does not exist", path)
    return suffix


def write_output(results: Results, table: pd.DataFrame, path: FilePath, suffix: str) -> None:
    """CSV has the runs; Markdown and LaTeX have the summaries; HTML is the report."""
    from solverpart.experiments.results import report  # loads SciPy

    if suffix == ".csv":
        rows = (map(_cell, row) for row in table.itertuples(index=False))
        text = table_text([table.columns, *rows])
    elif suffix == ".html":
        text = report.as_html(results, table)
    else:
        text = report.as_tables(results, table, suffix)
    write_atomically(path, text.encode(errors="backslashreplace"))


def write_figures(results: Results, table: pd.DataFrame, folder: Path) -> None:
    from solverpart.experiments.results.charts import charts
    from solverpart.experiments.results.drawing import rendered

    for chart in charts(results, table):
        for format in ("pdf", "svg"):
            write_atomically(folder / f"{chart.name}.{format}", rendered(chart.figure, format))


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value)

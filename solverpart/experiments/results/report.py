"""The results for people to read: as text, as CSV, as tables for a paper, and as the report."""

import os
import re
from pathlib import Path

import pandas as pd
from markupsafe import Markup

from solverpart.experiments.results import circumstances, comparisons, paging, summaries
from solverpart.experiments.results.markup import one_line, render
from solverpart.experiments.results.runs import Results
from solverpart.experiments.results.sheets import Sheet
from solverpart.formats.delimited import table_text
from solverpart.model.errors import InputError
from solverpart.model.files import FilePath, write_atomically
from solverpart.views import text

SUFFIXES = (".csv", ".md", ".tex", ".html")


def as_text(results: Results) -> str:
    parts = []
    for sheet in [*_summaries(results), *_comparisons(results), *_caveats(results)]:
        if sheet.rows:
            cells = [list(map(one_line, row)) for row in [sheet.flat_header, *sheet.rows]]
            lines = [sheet.title, text.table(cells, sheet.align), text.paragraph(sheet.note)]
            parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(parts)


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


def write_output(results: Results, path: FilePath, suffix: str) -> None:
    """CSV has the runs; Markdown and LaTeX have the summaries; HTML is the report."""
    if suffix == ".csv":
        rows = (map(_cell, row) for row in results.table.itertuples(index=False))
        content = table_text([results.table.columns, *rows])
    elif suffix == ".html":
        content = _page(results)
    else:
        sheets = [*_summaries(results), *_comparisons(results), summaries.by_instance(results)]
        sheets += circumstances.problems(results), circumstances.losses(results)
        floats = (one for sheet in sheets if sheet.rows for one in paging.floats(sheet))
        content = render("tables", suffix, sheets=sheets, floats=floats)
    write_atomically(path, content.encode(errors="backslashreplace"))


def write_figures(results: Results, folder: Path) -> None:
    from solverpart.experiments.results.charts import charts

    for chart in charts(results):
        for format in ("pdf", "svg"):
            write_atomically(folder / f"{chart.name}.{format}", chart.rendered(format))


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _summaries(results: Results) -> list[Sheet]:
    return [summaries.by_method(results), summaries.gaps(results), summaries.breakdown(results)]


def _comparisons(results: Results) -> list[Sheet]:
    return [comparisons.paired(results), comparisons.value_of_start(results)]


def _caveats(results: Results) -> list[Sheet]:
    return [circumstances.losses(results), circumstances.failures(results)]


def _page(results: Results) -> str:
    from solverpart.experiments.results.charts import charts  # loads Matplotlib

    details = summaries.by_instance(results), circumstances.machines(results)
    return render(
        "report",
        ".html",
        experiment=results.experiment,
        missing=results.missing,
        overview=[circumstances.problems(results), *_summaries(results), *_caveats(results)],
        figures=[(chart, _inline(chart.rendered("svg"))) for chart in charts(results)],
        details=[*_comparisons(results), *details],
        for_screen=paging.for_screen,
        spans=paging.spans,
    )


def _inline(svg: bytes) -> Markup:
    """Without the XML prologue, and without the ids of groups, which repeat in every figure."""
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index(b"<svg") :].decode()))

"""The results for people to read: as text, as tables for a paper, and as the HTML report."""

import re

import pandas as pd
from markupsafe import Markup

from solverpart.experiments.results import summaries
from solverpart.experiments.results.markup import one_line, render
from solverpart.experiments.runner import Results
from solverpart.views import text

_COMPARISONS = (summaries.paired, summaries.value_of_start)


def as_text(results: Results, table: pd.DataFrame) -> str:
    sheets = [make(results, table) for make in (summaries.by_method, *_COMPARISONS)]
    parts = []
    for sheet in [*sheets, summaries.failures(results)]:
        if sheet.rows:
            cells = [list(map(one_line, row)) for row in [sheet.header, *sheet.rows]]
            lines = [sheet.title, text.table(cells, sheet.align), text.paragraph(sheet.note)]
            parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(parts)


def as_tables(results: Results, table: pd.DataFrame, suffix: str) -> str:
    makers = (summaries.by_method, *_COMPARISONS, summaries.by_instance)
    return render("tables", suffix, sheets=[make(results, table) for make in makers])


def as_html(results: Results, table: pd.DataFrame) -> str:
    from solverpart.experiments.results.charts import charts  # loads Matplotlib
    from solverpart.experiments.results.drawing import rendered

    details = [make(results, table) for make in (*_COMPARISONS, summaries.by_instance)]
    return render(
        "report",
        ".html",
        experiment=results.experiment,
        missing=results.missing,
        overview=[summaries.by_method(results, table), summaries.failures(results)],
        figures=[(one, _inline(rendered(one.figure, "svg"))) for one in charts(results, table)],
        details=[*details, summaries.machines(results)],
    )


def _inline(svg: bytes) -> Markup:
    """Without the XML prologue, and without the ids of groups, which repeat in every figure."""
    return Markup(re.sub(r'<g id="[^"]*"', "<g", svg[svg.index(b"<svg") :].decode()))

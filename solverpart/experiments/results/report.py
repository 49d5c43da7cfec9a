"""The report: one HTML page that needs no other file, no network and no script."""

import re
from collections import Counter

import pandas as pd

from solverpart.experiments.results import summaries
from solverpart.experiments.results.charts import charts
from solverpart.experiments.results.drawing import Chart, rendered
from solverpart.experiments.results.markup import as_html, html_text, section
from solverpart.experiments.results.summaries import Sheet
from solverpart.experiments.runner import Results
from solverpart.model.errors import counted

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white;
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: .3rem; overflow-wrap: anywhere; }
h2 { font-size: 1.2rem; margin: 2.2rem 0 .2rem; }
p { color: #555; margin: .2rem 0 .7rem; }
.warning { color: #a33000; font-weight: 600; }
.wide { overflow: auto; max-height: 40rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; }
th { position: sticky; top: 0; background: white; box-shadow: inset 0 -1.5px #1c1c1c;
  vertical-align: bottom; }
tbody tr:nth-child(even) { background: #f4f5f7; }
.number { text-align: right; }
td { white-space: nowrap; }
td:last-child:not(.number) { white-space: normal; min-width: 16rem; }
svg { width: 100%; min-width: 40rem; height: auto; }
@media print { .wide { max-height: none; } section { break-inside: avoid; } }
</style>
"""


def report(results: Results, table: pd.DataFrame) -> str:
    def sheets(*made: Sheet) -> list[str]:
        return [as_html(sheet) for sheet in made if sheet.rows]

    title = html_text(results.experiment.title)
    parts = [f"{_HEAD}<title>{title}</title></head><body><h1>{title}</h1>"]
    parts.append(f"<p>{html_text(_terms(results))}</p>")
    if results.missing:
        missing = counted(results.missing, "run")
        parts.append(f'<p class="warning">The experiment was interrupted: it lacks {missing}.</p>')
    parts += sheets(summaries.by_method(results, table), summaries.failures(results))
    parts += map(_figure, charts(results, table))
    parts += sheets(
        summaries.paired(results, table),
        summaries.value_of_start(results, table),
        summaries.by_instance(results, table),
        _machines(results),
    )
    return "\n".join([*parts, "</body></html>\n"])


def _terms(results: Results) -> str:
    experiment, allowance = results.experiment, results.experiment.allowance
    counts = {
        "instance": experiment.cases,
        "method": experiment.contenders,
        "seed": experiment.seeds,
    }
    memory = f", {allowance.memory_limit:g} MB" if allowance.memory_limit else ""
    sizes = ", ".join(counted(len(items), noun) for noun, items in counts.items())
    text = (
        f"{sizes}. Each run had {allowance.time_limit:g} s{memory} and "
        f"{counted(allowance.workers, 'worker')}, and its answer was recounted by the checker."
    )
    if experiment.reference:
        method, limit = experiment.reference.content["method"], experiment.reference_time_limit
        text += f" The reference, {method}, had {limit:g} s for each instance."
    return text


def _figure(chart: Chart) -> str:
    svg = rendered(chart.figure, "svg").decode()
    svg = svg[svg.index("<svg") :].replace("<svg", f'<svg role="img" aria-label="{chart.title}"', 1)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)  # every figure has the same ones
    return section(chart.title, chart.note, f'<div class="wide">{svg}</div>')


def _machines(results: Results) -> Sheet:
    uses = Counter(
        (
            ", ".join(str(record.machine.get(key)) for key in ("processor", "system")),
            str(record.machine.get("cores")),
            ", ".join(f"{name} {version}" for name, version in record.versions.items()),
        )
        for _, record in results.finished
        if record.machine
    )
    note = "Times from different machines are not comparable." if len(uses) > 1 else ""
    rows = [[*use, str(count)] for use, count in uses.items()]
    return Sheet("Machines", note, ["machine", "cores", "versions", "runs"], rows, "<><>")

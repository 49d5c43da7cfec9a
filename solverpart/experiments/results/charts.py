"""The figures of a report."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from solverpart.experiments.records import PROVED, Record
from solverpart.experiments.results import drawing
from solverpart.experiments.results.drawing import Chart
from solverpart.experiments.results.runs import Results

_TICK = 0.001  # seconds: shorter times are not told apart
_MOST_TRACES = 6
_MOST_POINTS = 300
_BOXES = "A dot is a run with a valid solution. Boxes span the quartiles, and whiskers all runs."


def charts(results: Results) -> list[Chart]:
    if not results.table.objective.count():
        return []
    reached = np.fromiter(_reached(results), float).clip(min=_TICK)
    table, methods = results.table.assign(reached=reached), results.methods
    with drawing.styled():
        spreads = *_excess(table, methods), *_gaps(table, methods)
        curves = _profiles(table, methods), _solved(table, methods), _progress(results, methods)
        return [*spreads, *curves]


def _reached(results: Results) -> Iterator[float | None]:
    """When each run first had the best objective known, if ever."""
    for run, record in results.compared:
        target = results.best[run.case].objective
        times = (at for at, objective, _ in record.history if objective == target is not None)
        yield next(times, np.nan)


def _excess(table: pd.DataFrame, methods: Sequence[str]) -> Iterator[Chart]:
    labels = "excess over the optimum", "excess over the best found (optimum not known)"
    if figure := _distributions(table, "excess", labels, methods):
        yield Chart("excess", "Excess distributions", _BOXES, figure)


def _gaps(table: pd.DataFrame, methods: Sequence[str]) -> Iterator[Chart]:
    labels = "gap to the optimum", "gap to the best bound (optimum not known)"
    if figure := _distributions(table, "gap", labels, methods):
        yield Chart("gaps", "Gap distributions", _BOXES, figure)


def _distributions(
    table: pd.DataFrame, column: str, labels: tuple[str, str], methods: Sequence[str]
) -> Figure | None:
    """A panel for the instances whose optimum is known, and one for the others, unless all is 0."""
    table = table[np.isfinite(table[column])]
    both = table[table.gap_is_exact], table[~table.gap_is_exact]
    parts = {title: runs for title, runs in zip(labels, both, strict=True) if len(runs)}
    if not table[column].any():
        return None
    figure, all_axes = drawing.panels(len(parts), 0.4 + 0.38 * len(methods))
    rng = np.random.default_rng(0)
    for axes, (title, runs) in zip(all_axes, parts.items(), strict=True):
        for at, method in enumerate(methods):
            if not len(gaps := runs[column][runs.method == method].to_numpy()):
                continue
            # Not `boxplot`, whose argument for the direction differs among versions of Matplotlib.
            least, lower, median, upper, most = np.percentile(gaps, [0, 25, 50, 75, 100])
            axes.hlines([at, at], [least, upper], [lower, most], color="black", linewidth=1)
            axes.barh(at, upper - lower, height=0.6, left=lower, fill=False)
            axes.vlines(median, at - 0.3, at + 0.3, color="black", linewidth=1.6)
            dots = rng.permutation(gaps)[:_MOST_POINTS]
            heights = at + rng.uniform(-0.22, 0.22, len(dots))
            axes.plot(dots, heights, "o", color=drawing.colour(at), markersize=3.5, alpha=0.5)
        names = list(map(drawing.label, methods)) if axes is all_axes[0] else [""] * len(methods)
        axes.set_yticks(range(len(methods)), names)
        widest = max(runs[column].max(), 0.01)
        axes.set(xlabel=title, xlim=(-0.02 * widest, 1.03 * widest))
        axes.set_ylim(len(methods) - 0.5, -0.5)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.grid(False, axis="y")
    return figure


def _profiles(table: pd.DataFrame, methods: Sequence[str]) -> Chart:
    """After Dolan and Moré."""
    table = table[table.best_objective.notna()]
    figure, (quality, speed) = drawing.panels(2)
    fastest = table.groupby("instance").reached.transform("min")
    _shares(quality, table, table.excess + 1, methods, start=1)
    _shares(speed, table, table.reached / fastest, methods, start=1)
    quality.set(title="Quality", xlabel="objective / best objective known", ylabel="share of runs")
    speed.set_title("Time to the best objective known")
    if quality.get_xlim()[1] > 8:
        drawing.logarithmic(quality, quality.get_xlabel())
    drawing.logarithmic(speed, "time / time of the fastest run")
    drawing.add_legend(figure, methods)
    note = "The share of a method's runs within each factor of the best. Higher is better."
    return Chart("profiles", "Performance profiles", note, figure)


def _solved(table: pd.DataFrame, methods: Sequence[str]) -> Chart:
    proved = table.seconds.clip(lower=_TICK).where(table.status.isin(PROVED))
    times = {"Found the best objective known": table.reached, "Proved its answer": proved}
    if table.gap_is_exact.all():
        times = {"Found the optimum": table.reached, "Proved it": proved}
    times = {title: column for title, column in times.items() if column.count()} or times
    figure, all_axes = drawing.panels(len(times))
    for axes, (title, column) in zip(all_axes, times.items(), strict=True):
        start = np.fmax(0.7 * column.min(), 0.7 * _TICK)
        _shares(axes, table, column, methods, start, whole=table.instance.nunique())
        axes.set(title=title, ylabel="instances")
        drawing.logarithmic(axes, "seconds")
    drawing.add_legend(figure, methods)
    note = "The instances done within each time, averaged over the seeds."
    return Chart("solved", "Instances solved against time", note, figure)


def _shares(
    axes: Axes,
    table: pd.DataFrame,
    values: pd.Series,
    methods: Sequence[str],
    start: float,
    whole: int | None = None,
) -> None:
    """For each method, the share of its runs whose value is at most x; or that share of `whole`."""
    finite = values[np.isfinite(values)]
    end = start + 1.08 * max(np.fmax(finite.max(), start) - start, 0.05 * start)
    for at, method in enumerate(methods):
        steps, counts = np.unique(finite[table.method == method], return_counts=True)
        heights = counts.cumsum() * (whole or 1) / max(1, (table.method == method).sum())
        levels = [0, *heights, heights.max(initial=0)]
        axes.step([start, *steps, end], levels, where="post", **drawing.line_style(at))
    axes.set(xlim=(start, end), ylim=(-0.02 * (whole or 1), 1.03 * (whole or 1)))
    if whole:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _progress(results: Results, methods: Sequence[str]) -> Chart:
    traces: dict[str, dict[int | None, Record]] = {}
    for run, record in results.finished:
        if record.history:
            at = None if run.is_reference else methods.index(run.algorithm.name)
            traces.setdefault(run.case.name, {}).setdefault(at, record)
    longest = {name: max(r.seconds or 0 for r in runs.values()) for name, runs in traces.items()}
    chosen = sorted(longest, key=lambda name: -longest[name])[:_MOST_TRACES]
    figure, all_axes = drawing.panels(len(chosen), 2.4, columns=3)
    for axes, name in zip(all_axes, chosen, strict=True):
        for at, record in traces[name].items():
            _trace(axes, record, drawing.colour(at))
        axes.set_title(drawing.label(name))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        drawing.logarithmic(axes, "seconds")
    reference = any(None in runs for runs in traces.values())
    drawing.add_legend(figure, methods, dashed=False, reference=reference)
    note = (
        "The instances that took longest, with the first seed. A solid line is the objective, and "
        "a dashed one the proven bound. A dot marks a run's final answer."
    )
    return Chart("progress", "Objective and bound against time", note, figure)


def _trace(axes: Axes, record: Record, colour: str) -> None:
    moments = np.array([*record.history, (record.seconds, record.objective, record.bound)], float)
    times, objectives, bounds = np.maximum(moments[:, 0], _TICK), moments[:, 1], moments[:, 2]
    axes.step(times, objectives, where="post", color=colour)
    axes.step(times, bounds, where="post", color=colour, linestyle="--", linewidth=1)
    axes.plot(times[-1], objectives[-1], "o", color=colour, markersize=4)

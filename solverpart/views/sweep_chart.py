"""A sweep as a picture: the objective and its bound against the limit."""

from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from solverpart.model.files import FilePath
from solverpart.views.block_map import DARK_BLUE, GREY, PALE_BLUE, RED, shortened
from solverpart.views.picture import drawn

_MOST_LABELS = 25


def plot_sweep(table: Mapping[str, Any], path: FilePath | None) -> Figure:
    return drawn(partial(_draw, table), path)


def _draw(table: Mapping[str, Any], figure: Figure) -> Figure:
    figure.set_size_inches(8, 5)
    figure.set_layout_engine("constrained")
    axes, rows = figure.add_subplot(), table["rows"]
    is_numeric = all(isinstance(row["value"], Real) for row in rows)
    rows = sorted(rows, key=lambda row: row["value"]) if is_numeric else rows
    x = np.array([row["value"] for row in rows] if is_numeric else range(len(rows)), np.float64)
    found, bound = (
        np.array([row[key] for row in rows], np.float64) for key in ("objective", "bound")
    )
    status = np.array([row["status"] for row in rows])

    axes.plot(x, found, color=DARK_BLUE, linewidth=1)
    if np.isin(status, ("feasible", "unknown")).any():
        axes.fill_between(x, bound, found, color=PALE_BLUE)
        axes.plot(x, bound, "--", color=GREY, marker="_", markersize=10, label="proven bound")
    for kind, face, label in [
        ("optimal", DARK_BLUE, "optimal"),
        ("feasible", "white", "best found"),
    ]:
        if (chosen := status == kind).any():
            axes.plot(x[chosen], found[chosen], "o", color=DARK_BLUE, mfc=face, label=label)
    # A value without a solution has no height, so its mark goes along the top.
    for kind, marker, colour in [("infeasible", "x", RED), ("unknown", "^", GREY)]:
        if (chosen := status == kind).any():
            heights, along = np.full(chosen.sum(), 0.97), axes.get_xaxis_transform()
            axes.plot(x[chosen], heights, marker, color=colour, transform=along, label=kind)
    if len(rows) <= _MOST_LABELS:
        for at, value in zip(x[found >= 0], found[found >= 0], strict=True):
            axes.annotate(f"{value:.12g}", (at, value), (3, 6), textcoords="offset points", size=9)
    if len(rows) <= _MOST_LABELS or not is_numeric:
        axes.set_xticks(x, [shortened(str(row["value"]), 12) for row in rows])
    axes.update_datalim(np.column_stack([x, 0 * x]))
    highest = np.nanmax([*found, *bound, 0])
    axes.set(xlabel=shortened(table["varied"], 60), ylabel=table["minimised"])
    axes.set_ylim(0, 1.18 * highest or 1)
    axes.autoscale_view(scaley=False)
    axes.yaxis.set_major_locator(MaxNLocator(integer=bool(highest >= 2)))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    return figure

"""A picture of a result: the blocks and the nets between them, and how full each block is."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import cycle
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from solverpart.model.errors import InputError
from solverpart.model.files import FilePath, replacing
from solverpart.model.problems import Partition
from solverpart.model.result import Result
from solverpart.views.block_map import BLUE, RED, draw_blocks, shortened
from solverpart.views.board_map import draw_board
from solverpart.views.modules import modules_of, shares
from solverpart.views.packages import draw_packages
from solverpart.views.report import headline, then_in_words
from solverpart.views.usage import Usage, usages

_FORMATS = ("png", "svg", "pdf")
_DEVICE_COLOURS = (BLUE, "#f2b880", "#9fd3a8", "#c9b3e0", "#e8dc7a", "#f0a8c0", "#b8c0c8")
_MOST_MEASURES = 6
_MOST_BARS = 48
_MOST_LABELLED_BARS = 12


def picture_format(path: FilePath) -> str:
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in _FORMATS:
        raise InputError("the name of a picture must end in .png, .svg or .pdf", path)
    return suffix


def plot(result: Result, path: FilePath | None = None) -> Figure:
    """With a path, save the picture. Without one, it becomes pyplot's current figure."""
    if result.objective is None:
        raise InputError(f"there is no solution to draw: the status is {result.status}")
    return drawn(partial(_draw, result), path)


def drawn(draw: Callable[[Figure], Figure], path: FilePath | None) -> Figure:
    suffix = None if path is None else picture_format(path)
    plain_text = matplotlib.rc_context({"text.parse_math": False, "text.usetex": False})
    with plain_text, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        if path is None:
            from matplotlib import pyplot

            return draw(pyplot.figure())
        figure = draw(Figure())
        with replacing(path) as stream:
            figure.savefig(stream, format=suffix, dpi=120)
    return figure


def _draw(result: Result, figure: Figure) -> Figure:
    is_wired = isinstance(result.problem, Partition) or "packages" in result.details
    circuit, measures = result.problem.circuit if is_wired else None, _measures(result)
    figure.set_size_inches(12, 6.5)
    figure.set_layout_engine("constrained")
    name = f"{shortened(circuit.name, 50)}, " if circuit and circuit.name else ""
    title = "; ".join(filter(None, [headline(result), then_in_words(result)]))
    figure.suptitle(f"{name}{title}", fontsize=13)
    modules = modules_of(circuit) if circuit and isinstance(result.problem, Partition) else {}
    if modules:  # which take the room of the measures without a limit
        measures = [one for at, one in enumerate(measures) if one.limited or at < 3]
    grid = figure.add_gridspec(len(measures) + 2 * bool(modules), 2 if circuit else 1)
    if circuit:
        grid.set_width_ratios([3, 2])
        if result.details.get("links"):
            draw_board(figure.add_subplot(grid[:, 0]), result)
        else:
            draw_blocks(figure.add_subplot(grid[:, 0]), circuit, result.blocks, result.cut_nets)
    if packages := result.details.get("packages"):
        grid.set_width_ratios([1, 1])
        draw_packages(figure.add_subplot(grid[:, -1]), packages, result.details["bill"])
        return figure
    devices = result.chosen_devices or []
    palette = dict(zip(_bill(devices), cycle(_DEVICE_COLOURS)))
    colours = [palette[name] for name in devices]
    if modules:
        _draw_modules(figure.add_subplot(grid[:2, -1]), shares(modules, result.blocks))
    for row, measure in enumerate(measures, 2 * bool(modules)):
        axes = figure.add_subplot(grid[row, -1])
        _draw_usage(axes, measure, colours)
    axes.set_xlabel("block")
    if devices:
        key = [Patch(color=palette[name], label=label) for name, label in _bill(devices).items()]
        figure.legend(handles=key, loc="outside lower right", ncols=5, frameon=False)
    return figure


def _bill(devices: list[str]) -> dict[str, str]:
    """A label for each device in use, the commonest first."""
    counts = Counter(devices).most_common()
    return {
        name: f"{count} \N{MULTIPLICATION SIGN} {shortened(name, 24)}" for name, count in counts
    }


def _measures(result: Result) -> list[Usage]:
    """Those with a limit come first. Nets are of interest only under a limit."""
    if not isinstance(result.problem, Partition):
        return [Usage("elements", list(map(len, result.blocks)), [None] * len(result.blocks))]
    measures = usages(result.problem, result.block_stats)
    resources = max(at for at, measure in enumerate(measures) if measure.name == "nets")
    shown = measures[:resources] + [
        one for one in measures[resources:] if one.limited or (one.name != "nets" and any(one.used))
    ]
    return sorted(shown, key=lambda measure: not measure.limited)[:_MOST_MEASURES]


def _draw_modules(axes: Axes, table: Mapping[str, list[int]]) -> None:
    """A stack of modules for each block."""
    tops = np.cumsum(list(table.values()), axis=0)
    count, stacks = tops.shape[1], []
    for number, (counts, top) in enumerate(zip(table.values(), tops, strict=True)):
        colour = matplotlib.colormaps["tab10"](number)
        if count > _MOST_BARS:
            edges = np.arange(count + 1) - 0.5
            stacks.append(axes.stairs(top, edges, baseline=top - counts, fill=True, color=colour))
        else:
            stacks.append(axes.bar(range(count), counts, bottom=top - counts, color=colour)[0])
    names = [shortened(name, 24) for name in table]
    axes.figure.legend(stacks, names, loc="outside right upper", frameon=False, fontsize=9)
    axes.set_title("elements by module", loc="left", fontsize=10)
    _frame(axes, count, tops.max())


def _draw_usage(axes: Axes, measure: Usage, colours: list[str]) -> None:
    """The `colours` are those of the blocks' devices, if they come from a catalogue."""
    count = len(measure.used)
    edges = np.arange(count + 1) - 0.5
    if count > _MOST_BARS:
        for colour in dict.fromkeys(colours or [BLUE]):
            own = np.where(np.array(colours or BLUE) == colour, measure.used, 0)
            axes.stairs(own, edges, fill=True, color=colour)
    else:
        bars = axes.bar(range(count), measure.used, color=colours or BLUE)
        if count <= _MOST_LABELLED_BARS:
            labels = [f"{used:g}" if used else "" for used in measure.used]
            axes.bar_label(bars, labels, label_type="center", fontsize=9)
    if measure.limited:
        limits = np.array(measure.most, dtype=np.float64)
        same = f" {measure.most[0]}" if len(set(measure.most)) == 1 else ""
        axes.stairs(limits, edges, baseline=None, color=RED, linestyle="--", linewidth=1.5)
        axes.set_title(f"- - limit{same}", loc="right", color=RED, fontsize=10)
    axes.set_title(shortened(measure.name, 30), loc="left", fontsize=10)
    _frame(axes, count, max([*measure.used, *filter(None, measure.most)], default=0))


def _frame(axes: Axes, count: int, highest: float) -> None:
    axes.set(xlim=(-0.6, count - 0.4), ylim=(0, 1.06 * highest or 1))
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines[["top", "right"]].set_visible(False)

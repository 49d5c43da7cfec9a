"""The look that all figures share."""

import colorsys
import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from solverpart.views.text import printable

_WIDTH = 9.0
# Okabe and Ito's colours, which colour-blind readers can tell apart; the dashes serve in print.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C564B")
_REFERENCE = "#555555"
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)))
_LONGEST_LABEL = 36
_STYLE: Any = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "solverpart",
}


class Chart(NamedTuple):
    """`name` is the stem of its file."""

    name: str
    title: str
    note: str
    figure: Figure

    def rendered(self, format: str) -> bytes:
        """With no date in it, so that the same runs give the same file."""
        stream = io.BytesIO()
        dates = {"svg": ("Date", "Creator", "Format", "Type"), "pdf": ("CreationDate",)}[format]
        with styled():
            self.figure.savefig(stream, format=format, metadata=dict.fromkeys(dates))
        return stream.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int, height: float = 3.2, columns: int = 0) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns or count)
    rows = -(-count // columns)
    figure = Figure(figsize=(_WIDTH, height * rows + 0.5), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def line_style(number: int) -> dict[str, Any]:
    return {"color": colour(number), "linestyle": _DASHES[number % len(_DASHES)], "linewidth": 1.6}


def colour(number: int | None) -> str:
    """Of a method; None stands for the reference."""
    if number is None or number < len(_COLOURS):
        return _REFERENCE if number is None else _COLOURS[number]
    # Steps of the golden ratio never return to a hue. These are darker or paler than the first.
    extra = number - len(_COLOURS)
    return to_hex(colorsys.hls_to_rgb((0.75 + 0.618 * extra) % 1, (0.27, 0.7)[extra % 2], 0.75))


def label(name: str) -> str:
    text, half = printable(name).replace("\n", " "), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def add_legend(
    figure: Figure, names: Sequence[str], dashed: bool = True, reference: bool = False
) -> None:
    styles = (line_style(at) if dashed else {"color": colour(at)} for at in range(len(names)))
    handles = [Line2D([], [], **style) for style in styles]
    labels = list(map(label, names))
    if reference:
        handles.append(Line2D([], [], color=_REFERENCE))
        labels.append("reference")
    columns = max(1, 120 // (max(map(len, labels)) + 9))
    # Matplotlib 3.9 would drop a name that starts with an underscore.
    labels = [f" {text}" for text in labels]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)


def logarithmic(axes: Axes, title: str) -> None:
    axes.set_xscale("log")
    axes.set_xlabel(title)
    low, high = axes.get_xlim()
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    digits = "12345678" if high < 2 * low else "2345678" if high < 5 * low else "25"
    some = FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in digits else "")
    axes.xaxis.set_major_formatter(plain)
    axes.xaxis.set_minor_formatter(some if high < 100 * low else NullFormatter())

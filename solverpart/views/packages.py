"""The packages of a cover: each with its slots while they stay legible, else the bill."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes

from solverpart.views.block_map import BLUE, DARK_BLUE, PALE_BLUE, shortened

_MOST_ROWS = 36
_MOST_SLOTS = 6
_LETTERS = 90  # across the panel

Records = Sequence[Mapping[str, Any]]


def draw_packages(axes: Axes, packages: Records, bill: Records) -> None:
    if len(packages) > _MOST_ROWS:
        _draw_bill(axes, sorted(bill, key=lambda line: -line["count"])[:_MOST_ROWS])
        return
    sizes = [round(len(one["slots"]) / one["utilisation"]) for one in packages]
    width = min(max(sizes), _MOST_SLOTS)
    for row, (package, size) in enumerate(zip(packages, sizes, strict=True)):
        room = _LETTERS // max(width, 2) - 1
        texts = [
            f"{shortened(slot, room // 2)}: {shortened(name, max(room - len(slot), room // 2) - 2)}"
            for slot, name in package["slots"].items()
        ]
        if len(texts) > width:
            texts[width - 1 :] = [f"and {len(texts) - width + 1} more"]
        slots = range(min(size, width))
        colours = [PALE_BLUE if slot < len(texts) else "white" for slot in slots]
        axes.barh(row, 1, 0.8, slots, color=colours, edgecolor=DARK_BLUE, linewidth=0.6)
        for slot, text in enumerate(texts):
            axes.text(slot + 0.03, row, text, va="center", fontsize=7)
    labels = [f"{row}: {shortened(one['block'], 16)}" for row, one in enumerate(packages)]
    axes.set_yticks(range(len(packages)), labels, fontsize=8)
    axes.set(xticks=[], xlim=(-0.02, width + 0.02), ylim=(max(len(packages), 12) - 0.5, -0.5))
    axes.set_title("each block's type, and the element in each slot", fontsize=10)
    axes.spines[:].set_visible(False)


def _draw_bill(axes: Axes, bill: Records) -> None:
    bars = axes.barh(range(len(bill)), [line["count"] for line in bill], color=BLUE)
    axes.bar_label(bars, [f" {line['count']}, {line['utilisation']:.0%} used" for line in bill])
    axes.set_yticks(range(len(bill)), [shortened(line["block"], 16) for line in bill])
    axes.invert_yaxis()
    axes.margins(x=0.3)
    axes.set_title("blocks by type", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)

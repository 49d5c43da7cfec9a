"""A board as a graph: its devices with how full they are, and its links with their loads."""

import networkx as nx
from matplotlib.axes import Axes

from solverpart.model.result import Result
from solverpart.views.block_map import BLUE, RED, shortened
from solverpart.views.usage import usages

_MOST_LABELLED_LINKS, _MOST_LARGE_DEVICES = 100, 12


def draw_board(axes: Axes, result: Result) -> None:
    """A link is as wide as its load, dotted if it is idle, and red if it has no wire to spare."""
    names, links = result.details["devices"], result.details["links"]
    board = nx.Graph(link["between"] for link in links)
    place = nx.kamada_kawai_layout(board)
    heaviest = max(link["load"] for link in links) or 1
    size = 10 if len(names) <= _MOST_LARGE_DEVICES else 6
    for link in links:
        a, b = (place[name] for name in link["between"])
        load, wires = link["load"], link["wires"]
        colour = RED if wires is not None and load >= wires else BLUE
        style = "-" if load else ":"
        axes.plot(*zip(a, b, strict=True), style, color=colour, linewidth=1 + 7 * load / heaviest)
        if len(links) <= _MOST_LABELLED_LINKS and (load or wires is not None):
            text = f"{load}" if wires is None else f"{load} / {wires}"
            # Off the middle, where two links often cross.
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            x, y = 0.58 * a + 0.42 * b
            axes.text(x, y, text, ha="center", va="center", size=size, bbox=box)
    measures = usages(result.problem, result.block_stats)
    for block, name in enumerate(names):
        shares = [
            (one.used[block] / most, one.name) for one in measures if (most := one.most[block])
        ]
        fullest = "\n{1} {0:.0%}".format(*max(shares)) if shares else ""
        frame = {"boxstyle": "round", "facecolor": "0.95", "edgecolor": "0.3"}
        text = f"{block}: {shortened(name, 16)}{fullest}"
        x, y = place[name]
        axes.text(x, y, text, ha="center", va="center", size=size, bbox=frame)
    axes.set_title("load / wires of each link, and each device's fullest limit", size=10)
    axes.margins(0.12)
    axes.axis("off")

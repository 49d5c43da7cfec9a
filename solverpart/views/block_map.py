"""Blocks and the nets between them: as boxes or a ring while lines stay legible, else a matrix.

Where blocks feed each other, lines are arrows, and an N-squared chart takes the place of the ring.
"""

import textwrap
from itertools import chain, combinations
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solverpart.model.arrays import Floats, Ints, flatten, ints, row_numbers
from solverpart.model.circuit import Circuit, element_numbers, netlist_of
from solverpart.model.digraphs import topological_ranks
from solverpart.model.errors import counted
from solverpart.views.modules import contents

BLUE, PALE_BLUE, DARK_BLUE, GREY, RED = "#8fb8de", "#e6f0f9", "#1f4e79", "#7d8790", "#c0392b"
# By the number of blocks: the centres of the boxes, and the columns and lines of text in each.
_BOX_PLACES: dict[int, tuple[list[tuple[float, float]], int, int]] = {
    1: ([(0, 0)], 60, 24),
    2: ([(-0.85, 0), (0.85, 0)], 26, 24),
    3: ([(-0.8, 0.65), (0.8, 0.65), (0, -0.65)], 30, 8),
    4: ([(-0.8, 0.7), (0.8, 0.7), (-0.8, -0.7), (0.8, -0.7)], 30, 7),
}
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}
_MOST_ON_A_RING = 20
_MOST_LINES = 20
_MOST_NUMBERED_CELLS = 24  # a side
_MOST_CELLS = 1000  # a side; more are finer than a pixel


def draw_blocks(axes: Axes, circuit: Circuit, blocks: list[list[str]], cut: list[str]) -> None:
    step = -(-len(blocks) // _MOST_CELLS) or 1
    runs = [list(chain(*blocks[at : at + step])) for at in range(0, len(blocks), step)]
    fed, texts = shared_nets(circuit, runs, directed=True), _box_texts(circuit, blocks)
    if fed.any():
        _draw_feeding(axes, texts, fed, step)
        if undriven := sum(net not in circuit.drivers for net in cut):
            note = f"not drawn: {counted(undriven, 'cut net')} with no driver"
            axes.set_title(f"{axes.get_title()}\n{note}", fontsize=10)
    else:
        _draw_sharing(axes, texts, shared_nets(circuit, runs), step)
    if len(blocks) == 2 and cut:
        names = _name_lines(cut, 22, 14)
        axes.text(
            0,
            -0.25 if fed.any() else -0.12,
            f"cut nets:\n{names}",
            ha="center",
            va="top",
            fontsize=8,
            color=RED,
        )


def _draw_sharing(axes: Axes, blocks: list[str], shared: Floats, step: int) -> None:
    if len(blocks) > _MOST_ON_A_RING or np.count_nonzero(shared) > 2 * _MOST_LINES:
        _draw_matrix(axes, shared, neighbourly_order(shared), step)
        pair = "two blocks" if step == 1 else f"two runs of {step} blocks"
        axes.set_title(f"the nets that {pair} share", fontsize=10)
        axes.set_xlabel("block, ordered to bring neighbours together")
        return
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.2, 1.2))
    axes.set_axis_off()
    if len(blocks) in _BOX_PLACES:
        _draw_boxes(axes, blocks)
        _draw_links(axes, np.array(_BOX_PLACES[len(blocks)][0], dtype=np.float64), shared)
    elif blocks:
        _draw_links(axes, _draw_ring(axes, shared), shared)


def _draw_feeding(axes: Axes, blocks: list[str], fed: Floats, step: int) -> None:
    """The blocks are in an order in which each feeds only later ones, as far as there is one."""
    order = np.argsort(topological_ranks(len(fed), *map(ints, np.nonzero(fed))))
    if len(blocks) > _MOST_ON_A_RING:
        _draw_matrix(axes, fed, order, step)
        unit = "block" if step == 1 else f"run of {step} blocks"
        axes.set_title(f"the nets by which one {unit} feeds another", fontsize=10)
        axes.set(
            ylabel="from block", xlabel="to block, ordered to put the feeding above the diagonal"
        )
        return
    axes.set_title("arrows: the nets by which one block feeds another", fontsize=10)
    axes.set_axis_off()
    if len(blocks) in _BOX_PLACES:
        axes.set(xlim=(-1.35, 1.35), ylim=(-1.2, 1.2))
        _draw_arrows(axes, _draw_boxes(axes, blocks), fed)
    else:
        _draw_chart(axes, fed[order][:, order], order)


def shortened(name: str, most: int) -> str:
    """The end of a long name says the most."""
    name = "".join(character if character.isprintable() else "?" for character in name)
    return name if len(name) <= most else "…" + name[1 - most :]


def _name_lines(names: list[str], columns: int, most_lines: int) -> str:
    def wrapped(count: int) -> list[str]:
        text = ", ".join(shortened(name, columns - 1) for name in names[:count])
        return textwrap.wrap(text, columns, break_on_hyphens=False)

    shown = min(len(names), columns * most_lines // 3)
    while len(wrapped(shown)) > most_lines:
        shown -= 1
    return "\n".join(wrapped(shown) + [f"and {len(names) - shown} more"] * (shown < len(names)))


def _box_texts(circuit: Circuit, blocks: list[list[str]]) -> list[str]:
    """What each block's box says. They are empty if there are too many for boxes."""
    if len(blocks) not in _BOX_PLACES:
        return [""] * len(blocks)
    _, columns, lines = _BOX_PLACES[len(blocks)]
    parts, texts = contents(circuit, blocks, room=3 * lines), []
    for number, block in enumerate(blocks):
        if parts is None:
            body = _name_lines(block, columns, lines)
        else:
            shown, rest = parts[number][:lines], len(parts[number]) - lines
            body = "\n".join(
                [shortened(one, columns) for one in shown] + [f"and {rest} more"] * (rest > 0)
            )
        texts.append(f"BLOCK {number}: {counted(len(block), 'element')}\n\n{body}".strip())
    return texts


def _draw_boxes(axes: Axes, texts: list[str]) -> list[Text]:
    box = {"boxstyle": "round,pad=0.7", "facecolor": PALE_BLUE, "edgecolor": DARK_BLUE}
    return [
        axes.text(x, y, text, fontsize=8.5, bbox=box, zorder=4, **_CENTRED)
        for text, (x, y) in zip(texts, _BOX_PLACES[len(texts)][0], strict=True)
    ]


def _draw_arrows(axes: Axes, boxes: list[Text], fed: Floats) -> None:
    """From box to box. The two ways between a pair run side by side."""
    places = np.array([box.get_position() for box in boxes])
    for a, b in np.argwhere(fed):
        along = places[b] - places[a]
        aside = 0.09 * bool(fed[b, a]) * np.array([-along[1], along[0]]) / np.linalg.norm(along)
        ends = {"patchA": boxes[a].get_bbox_patch(), "patchB": boxes[b].get_bbox_patch()}
        _draw_arrow(axes, places[a] + aside, places[b] + aside, fed[a, b] / fed.max(), **ends)
        is_crossed = len(boxes) == 4 and a + b == 3  # the diagonals meet in the middle
        _draw_count(axes, places[a] + aside + (0.34 if is_crossed else 0.48) * along, fed[a, b])


def _draw_chart(axes: Axes, fed: Floats, order: Ints) -> None:
    """Blocks lie on the diagonal. An arrow leaves along its source's row and turns at its count."""
    count = len(order)
    axes.set(xlim=(-0.6, count - 0.4), ylim=(count - 0.4, -0.6))
    width = min(30, 300 / count)  # in points
    line = np.arange(count)
    axes.scatter(line, line, s=width**2, color=PALE_BLUE, edgecolors=DARK_BLUE, zorder=6)
    for at, block in enumerate(order):
        axes.text(at, at, str(block), fontsize=min(12, 0.55 * width), zorder=7, **_CENTRED)
    for a, b in np.argwhere(fed):
        style = {"connectionstyle": "angle,angleA=0,angleB=90", "shrinkB": width / 2}
        _draw_arrow(axes, (a, a), (b, b), 0, color=GREY if a < b else RED, **style)
        _draw_count(axes, (b, a), fed[a, b], min(9, 0.45 * width))


def _draw_arrow(axes: Axes, start: Any, end: Any, share: float, **style: Any) -> None:
    """Above the boxes, which know their outlines only once they are drawn."""
    head: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11 + 8 * share, "color": GREY}
    axes.add_patch(FancyArrowPatch(start, end, lw=1 + 2 * share, zorder=5, **head | style))


def _draw_count(axes: Axes, place: Any, count: float, size: float = 9) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": GREY}
    axes.text(place[0], place[1], f"{count:.12g}", fontsize=size, bbox=box, zorder=6, **_CENTRED)


def _draw_ring(axes: Axes, shared: Floats) -> Floats:
    count = len(shared)
    angles = np.empty(count)
    angles[neighbourly_order(shared)] = np.arange(count) * 2 * np.pi / count
    places = np.column_stack([1.15 * np.sin(angles), 1.05 * np.cos(angles)])
    axes.scatter(places[:, 0], places[:, 1], s=900, color=PALE_BLUE, edgecolors=DARK_BLUE, zorder=3)
    for number, (x, y) in enumerate(places):
        axes.text(x, y, str(number), ha="center", va="center", fontsize=12, zorder=4)
    return places


def _draw_links(axes: Axes, places: Floats, shared: Floats) -> None:
    links = [(a, b) for a, b in combinations(range(len(shared)), 2) if shared[a, b]]
    title = "lines: the nets that two blocks share" if links else "no net joins two blocks"
    axes.set_title(title, fontsize=10)
    lines = np.array([np.linspace(places[a], places[b], 101) for a, b in links])
    for number, (a, b) in enumerate(links):
        share = shared[a, b] / shared.max()
        axes.plot(*places[[a, b]].T, lw=0.8 + 5 * share, alpha=0.4 + 0.5 * share, c=GREY, zorder=1)
        # A label on a crossing would be ambiguous: take the most central spot clear of other lines.
        spots = lines[number, sorted(range(25, 76), key=lambda at: abs(at - 50))]
        others = np.delete(lines, number, axis=0).reshape(-1, 2)
        room = np.linalg.norm(spots[:, None] - others, axis=2).min(axis=1, initial=0.15)
        _draw_count(axes, spots[room.argmax()], shared[a, b])


def _draw_matrix(axes: Axes, shared: Floats, order: Ints, step: int) -> None:
    """Each row stands for `step` blocks."""
    cells, most = shared[order][:, order], shared.max() or 1
    colours = ListedColormap(colormaps["YlGnBu"](np.linspace(0.25, 1, 64)))
    image = axes.imshow(
        np.ma.masked_equal(cells, 0), colours, interpolation="nearest", vmin=0, vmax=most
    )
    numbered = len(cells) <= _MOST_NUMBERED_CELLS and len(f"{most:.12g}") * len(cells) <= 60
    if numbered:
        for row, column in np.argwhere(cells):
            ink = "white" if cells[row, column] > 0.5 * most else "black"
            text = f"{cells[row, column]:.12g}"
            axes.text(column, row, text, ha="center", va="center", fontsize=8, color=ink)
    ticks = np.arange(0, len(order), -(-len(order) // 40))
    labels, size = [str(step * cell) for cell in order[ticks]], 9 if numbered else 7
    axes.set_xticks(ticks, labels, fontsize=size, rotation=0 if numbered else 90)
    axes.set_yticks(ticks, labels, fontsize=size)
    axes.figure.colorbar(image, ax=axes, shrink=0.6, ticks=MaxNLocator(5, integer=True))


def shared_nets(circuit: Circuit, blocks: list[list[str]], directed: bool = False) -> Floats:
    """For each two blocks, the weight of the nets that touch both. The diagonal is 0.

    If `directed`, only the nets that are driven in the first of the two count.
    """
    netlist = netlist_of(circuit)
    graph, size = netlist.graph, len(circuit.elements)
    block, element = flatten([element_numbers(circuit, names, "a block") for names in blocks])
    holds = sparse.csr_array((np.ones(len(block)), (block, element)), (len(blocks), size))
    pins = (graph.members, row_numbers(graph.net_start))
    lies_on = sparse.csr_array((np.ones(len(graph.members)), pins), (size, len(graph.external)))
    touches = (holds @ lies_on).sign()
    sources = touches
    if directed:
        driven = np.flatnonzero(graph.driver >= 0)
        outputs = (np.ones(len(driven)), (graph.driver[driven], driven))
        sources = holds @ sparse.csr_array(outputs, lies_on.shape)
    weighted = sources @ sparse.diags_array(graph.net_weight.astype(np.float64))
    shared: Floats = (weighted @ touches.T).toarray() / netlist.net_scale
    np.fill_diagonal(shared, 0)
    return shared


def neighbourly_order(shared: Floats, neighbours: int = 3) -> Ints:
    """Blocks that share much come close together: reverse Cuthill-McKee on the heaviest links.

    Lighter links are left out, since one clock net would join every block to every other.
    """
    heaviest = np.zeros(shared.shape, dtype=np.bool_)
    np.put_along_axis(heaviest, np.argsort(-shared, kind="stable")[:, :neighbours], True, axis=1)
    links = (heaviest | heaviest.T) & (shared > 0)
    return ints(reverse_cuthill_mckee(sparse.csr_array(links), symmetric_mode=True))

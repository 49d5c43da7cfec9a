"""Heuristic pricing under every limit: many short walks, from known blocks and from nothing."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.pricers.block_state import (
    NEAR,
    Walker,
    empty_walker,
    notice,
)
from solverpart.exact.branch_and_price.pricers.local_search import anneal, tabu_search
from solverpart.exact.branch_and_price.pricers.moves import (
    BEST_SIZE,
    WORK,
    Walk,
    clear,
    new_walk,
)
from solverpart.exact.branch_and_price.pricers.small_sets import Pieces
from solverpart.exact.branch_and_price.pricers.starts import (
    KNOWN,
    KNOWN_AND_ONE,
    NOTHING,
    PIECES,
    TWO_KNOWN,
    Starts,
    set_out,
)
from solverpart.model.arrays import Flag, Floats, Hypergraph
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import kernel, stopped, subroutine

SECONDS_PER_WORK = 1.5e-8
_MOST_FOUND = 200
_DAMPING = 0.5  # of a found block's excess, taken off its profits

# A style of walk: its origin, its first heat (0 for tabu search), and its length.
_STYLES = [
    (NOTHING, 0.0, 4.0),
    (KNOWN, 0.0, 0.7),
    (KNOWN_AND_ONE, 0.0, 2.0),
    (TWO_KNOWN, 0.0, 2.0),
    (NOTHING, 0.27, 80.0),
    (KNOWN, 0.25, 50.0),
    (KNOWN, 0.15, 20.0),
    (TWO_KNOWN, 0.2, 40.0),
    (PIECES, 0.0, 0.15),
    (PIECES, 0.0, 0.7),
    (PIECES, 0.14, 10.0),
]


class Styles(NamedTuple):
    """For each style, the work it has had and the profit above 1 that it has found, both fading."""

    table: Floats
    work: Floats
    gain: Floats


def new_styles(pieces: Pieces) -> Styles:
    table = np.array([style for style in _STYLES if style[0] != PIECES or len(pieces.pins)])
    return Styles(table, np.zeros(len(table)), np.zeros(len(table)))


class Walks:
    """The profits are on the scale of the LP's duals: a block is of use if it exceeds 1."""

    def __init__(
        self,
        instance: Instance,
        styles: Styles,
        pieces: Pieces,
        random: np.random.Generator,
        flag: Flag,
    ) -> None:
        self._pieces = pieces
        self._graph, self._tables, self._flag = instance.graph, instance.tables(1), flag
        self._styles, self._walker = styles, empty_walker(instance, self._tables)
        self._everywhere = "max-pins" not in instance.features and (
            instance.size < 300 or not instance.net_count
        )
        tightest = min(instance.max_pins[0], instance.max_nets[0])
        self._profit_of_net = float(instance.graph.net_weight.sum()) / (
            max(instance.net_count, 1) * max(int(tightest), 1)
        )
        self._walk = new_walk(self._walker, random)

    def find(self, profits: Floats, starts: Blocks, seconds: float) -> tuple[Blocks, float]:
        """Walk for about that long. Each find lowers the profits that later walks see in it."""
        size, walk = len(profits), self._walk
        room = np.empty(min(_MOST_FOUND * size, 1 << 19) + size, dtype=np.int64)
        found = Blocks(np.zeros(_MOST_FOUND + 1, dtype=np.int64), room)
        walk.profits[:], walk.counts[WORK] = profits, 0
        typical = float(profits.sum()) / max(int(np.count_nonzero(profits)), 1)
        unit = self._profit_of_net if self._profit_of_net > 1e-9 else typical
        length = len(starts.members) / starts.total if starts.total else 1 / max(typical, 1e-3)
        count = _find(
            self._graph,
            self._tables,
            self._walker,
            walk,
            self._styles,
            Starts(starts, self._pieces, self._pieces.blocks.sums(profits)),
            found,
            (unit, 10 + length, seconds / SECONDS_PER_WORK),
            self._everywhere,
            self._flag,
        )
        spent = 2e-4 + int(walk.counts[WORK]) * SECONDS_PER_WORK
        return Blocks(found.start[: count + 1], room[: found.start[count]].copy()), spent


@kernel
def _find(
    graph: Hypergraph,
    tables: Tables,
    walker: Walker,
    walk: Walk,
    styles: Styles,
    starts: Starts,
    found: Blocks,
    scales: tuple[float, float, float],
    everywhere: bool,
    flag: Flag,
) -> int:
    unit, length, most_work = scales
    count, size = 0, len(walk.profits)
    for element in range(size if everywhere else 0):
        if walk.profits[element] > 0:
            notice(walker, element, 1)
    while walk.counts[WORK] < most_work and count < len(found.start) - 1 and not stopped(flag):
        spare = found.members[found.start[count] :]
        if len(spare) < size:
            break
        style, began = _next_style(styles), walk.counts[WORK]
        origin, heat, duration = styles.table[style]
        set_out(graph, tables, walker, walk, starts, int(origin))
        if heat > 0:
            anneal(graph, tables, walker, walk, heat, unit, int(duration * (length / 40) ** 0.5))
        else:
            tabu_search(graph, tables, walker, walk, int(duration * length))
        clear(graph, tables, walker, walk)
        excess = walk.profit[1] - 1.0
        _reward(styles, style, walk.counts[WORK] - began, max(excess, 0.0))
        if excess > 1e-9:
            for place in range(walk.counts[BEST_SIZE]):
                spare[place] = walk.best[place]
                walk.profits[spare[place]] *= 1 - _DAMPING * excess / walk.profit[1]
            found.start[count + 1] = found.start[count] + walk.counts[BEST_SIZE]
            count += 1
    while walker.totals[NEAR]:
        notice(walker, walker.near[0], -1)
    return count


@subroutine
def _next_style(styles: Styles) -> int:
    """The style furthest behind its share of the work, which grows with its gain for the work."""
    mean = 1e-300
    for style in range(len(styles.work)):
        mean += styles.gain[style] / (styles.work[style] + 1) / len(styles.work)
    chosen, least = 0, 1e300
    for style in range(len(styles.work)):
        rate = styles.gain[style] / (styles.work[style] + 1)
        if styles.work[style] / (1 + rate / mean) < least:
            chosen, least = style, styles.work[style] / (1 + rate / mean)
    return chosen


@subroutine
def _reward(styles: Styles, chosen: int, work: int, gain: float) -> None:
    for style in range(len(styles.work)):
        styles.work[style] = 0.999 * styles.work[style] + work * (style == chosen)
        styles.gain[style] = 0.999 * styles.gain[style] + gain * (style == chosen)

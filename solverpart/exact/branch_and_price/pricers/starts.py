"""Where a walk sets out from."""

from typing import NamedTuple

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.pricers.bits import bit_count
from solverpart.exact.branch_and_price.pricers.block_state import LOADS, PINS, Walker
from solverpart.exact.branch_and_price.pricers.moves import STEP, WORK, Walk, begin, join
from solverpart.exact.branch_and_price.pricers.small_sets import Pieces
from solverpart.model.arrays import Floats, Hypergraph, Ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, random_below, random_unit, subroutine

NOTHING, KNOWN, KNOWN_AND_ONE, TWO_KNOWN, PIECES = range(5)
_MOST_SCANNED = 4000


class Starts(NamedTuple):
    """The blocks that the LP uses, and the pieces with their profits."""

    known: Blocks
    pieces: Pieces
    profits: Floats


@subroutine
def set_out(
    graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk, starts: Starts, origin: int
) -> None:
    """Fill the empty walker."""
    begin(tables, walk)
    known = starts.known
    if origin == PIECES:
        _join_pieces(graph, tables, walker, walk, starts)
    elif origin != NOTHING and len(known.members):
        for _ in range(1 + (origin == TWO_KNOWN)):
            number = random_below(walk.random, len(known.start) - 1)
            block = known.members[known.start[number] : known.start[number + 1]]
            join(graph, tables, walker, walk, block)
    walk.counts[STEP] += 100
    if origin == KNOWN_AND_ONE or walk.profit[0] == 0:
        element = _profitable_element(walk.profits, walk.random)
        walk.free_at[element] = walk.counts[STEP] + 20
        walk.single[0] = element
        join(graph, tables, walker, walk, walk.single)


@subroutine
def _join_pieces(
    graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk, starts: Starts
) -> None:
    """Keep adding the piece worth most at random prices for pins and load.

    The first is the best of a few, so that starts differ. A net that is touched already is free.
    """
    pieces, total = starts.pieces, len(starts.profits)
    pin_price = (0.2 + random_unit(walk.random)) / max(tables.max_pins[0], 1)
    load_price = 0.7 * random_unit(walk.random) ** 2 / max(tables.max_weight[0, 0], 1)
    scanned = min(total, 4 << random_below(walk.random, 9))
    for _ in range(8):
        pin_room = tables.max_pins[0] - walker.totals[PINS]
        load_room = 1.1 * tables.max_weight[0, 0] - walker.totals[LOADS]
        chosen, highest, touched = -1, -1e300, 0
        for bit in range(len(pieces.busiest)):
            touched |= (walker.held[pieces.busiest[bit]] > 0) << bit
        first = random_below(walk.random, total - scanned + 1)
        for piece in range(first, first + scanned):
            pins = pieces.pins[piece] - bit_count(pieces.touches[piece] & touched)
            load = pieces.load[piece]
            worth = starts.profits[piece] - pin_price * pins - load_price * load
            if (
                worth > highest
                and pins <= pin_room
                and load <= load_room
                and _is_outside(walker, pieces.blocks, piece)
            ):
                chosen, highest = piece, worth
        walk.counts[WORK] += scanned // 3
        if chosen < 0:
            return
        start, members = pieces.blocks
        join(graph, tables, walker, walk, members[start[chosen] : start[chosen + 1]])
        scanned = min(total, _MOST_SCANNED)


@inlined
def _is_outside(walker: Walker, blocks: Blocks, number: int) -> bool:
    entry, end = blocks.start[number], blocks.start[number + 1]
    while entry < end and walker.sign[blocks.members[entry]] > 0:
        entry += 1
    return bool(entry == end)


@subroutine
def _profitable_element(profits: Floats, random: Ints) -> int:
    """The better of two random elements that have a profit."""
    chosen = 0
    for draw in range(2):
        element = random_below(random, len(profits))
        for _ in range(len(profits)):
            if profits[element] > 0:
                break
            element = (element + 1) % len(profits)
        if draw == 0 or profits[element] > profits[chosen]:
            chosen = element
    return chosen

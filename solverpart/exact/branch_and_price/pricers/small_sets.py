"""A library of small sets with few pins.

Under a pin limit the best block is often a union of pieces from distant parts of the circuit, which
no walk by single elements reaches. So some walks start from the best pieces that fit together.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks
from solverpart.exact.branch_and_price.fitting import counts_pins
from solverpart.exact.branch_and_price.pricers.bits import bit_rows
from solverpart.exact.branch_and_price.pricers.block_state import (
    LOADS,
    NEAR,
    PINS,
    Walker,
    empty_walker,
    flip,
)
from solverpart.model.arrays import Floats, Hypergraph, Ints, grouped, ints, row_numbers
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import kernel, random_unit

_LARGEST = 64
_GROWTHS_EACH, _MOST_GROWTHS, _MOST_PIECES = 6, 4000, 12_000


class Pieces(NamedTuple):
    """`load` is in the first limited resource. Bit i of `touches` is for net `busiest[i]`."""

    blocks: Blocks
    pins: Floats
    load: Floats
    touches: Ints
    busiest: Ints

    def relabelled(self, label: Ints) -> "Pieces":
        """For a contracted instance. Pins and loads are then estimates, which is good enough."""
        start, members = self.blocks
        merged = grouped(row_numbers(start), label[members], self.blocks.total)
        return self._replace(blocks=Blocks(*merged))


def grow_pieces(instance: Instance, random: np.random.Generator) -> Pieces:
    """Grow a set from each element, a few times, and note each stage at which pins would rise."""
    if not counts_pins(instance):
        return Pieces(NO_BLOCKS, np.zeros(0), np.zeros(0), ints([]), ints([]))
    graph, tables = instance.graph, instance.tables(1)
    seeds = np.resize(
        random.permutation(instance.size), min(_GROWTHS_EACH * instance.size, _MOST_GROWTHS)
    )
    room = 12 * len(seeds)
    found = Blocks(
        np.zeros(room + 1, dtype=np.int64), np.empty(16 * room + _LARGEST, dtype=np.int64)
    )
    pins, state = np.zeros(room), ints(random.integers(1 << 62, size=1))
    walker, nothing = empty_walker(instance, tables), np.zeros(instance.size)
    grown = np.zeros(_LARGEST, dtype=np.int64)
    count = _grow(graph, tables, walker, nothing, seeds, grown, found, pins, state)
    blocks = Blocks(found.start[: count + 1], found.members[: found.start[count]])
    firsts = np.sort(np.unique(blocks.hashes(), return_index=True)[1])
    kept = np.sort(firsts[np.argsort(pins[firsts], kind="stable")[:_MOST_PIECES]])
    blocks = blocks.take(kept)
    busiest = ints(np.argsort(-np.diff(graph.net_start) - graph.external, kind="stable")[:64])
    on_net = Blocks(graph.net_start, graph.members).take(busiest)
    masks = bit_rows(on_net.members, row_numbers(on_net.start), instance.size, 64)[:, 0]
    touches = np.bitwise_or.reduceat(masks[blocks.members], blocks.start[:-1])
    load = blocks.sums(tables.weights[:, 0].astype(np.float64))
    return Pieces(blocks, pins[kept], load, touches, busiest)


@kernel
def _grow(
    graph: Hypergraph,
    tables: Tables,
    walker: Walker,
    nothing: Floats,
    seeds: Ints,
    grown: Ints,
    found: Blocks,
    pins: Floats,
    random: Ints,
) -> int:
    count, totals, limit = 0, walker.totals, tables.max_pins[0]
    for element in seeds:
        size = 0
        while element >= 0 and size < len(grown) and totals[PINS] <= limit + limit // 2:
            flip(graph, tables, walker, nothing, element)
            grown[size] = element
            size, element, least = size + 1, -1, 1e300
            for other in walker.near[: totals[NEAR]]:
                fits = totals[LOADS] + tables.weights[other, 0] <= tables.max_weight[0, 0]
                if walker.sign[other] > 0 and fits and walker.pin_change[other] < least:
                    cost = walker.pin_change[other] + 1.3 * random_unit(random)
                    if cost < least:
                        element, least = other, cost
            closed = element < 0 or walker.pin_change[element] > 0
            spare = found.members[found.start[count] :]
            if closed and totals[PINS] <= limit and count < len(pins) and len(spare) >= size:
                for place in range(size):
                    spare[place] = grown[place]
                found.start[count + 1], pins[count] = found.start[count] + size, totals[PINS]
                count += 1
        for member in grown[:size]:
            flip(graph, tables, walker, nothing, member)
    return count

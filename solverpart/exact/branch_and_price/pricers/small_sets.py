"""A library of small sets with few pins, grown greedily, as starts for local search.

Under a pin limit the best block is often a union of sets from distant parts of the circuit, which
no search by single flips reaches.
"""

import math
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, append_block, span
from solverpart.exact.branch_and_price.pricers.bits import bit_count, bit_rows
from solverpart.exact.branch_and_price.pricers.block_state import (
    CANDIDATES,
    LOADS,
    PINS,
    BlockState,
    empty_block,
    flip,
)
from solverpart.model.arrays import Floats, Hypergraph, Ints, grouped, ints, row_numbers
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import kernel, random_below, random_unit, subroutine


class SmallSets(NamedTuple):
    """`load` is in the first limited resource. Bit i of `touches` is for the net `widest[i]`."""

    blocks: Blocks
    pins: Floats
    load: Floats
    touches: Ints
    widest: Ints

    def relabelled(self, label: Ints) -> "SmallSets":
        """The sets in a contracted instance. Pins and loads are then estimates, which will do."""
        start, members = self.blocks
        merged = grouped(row_numbers(start), label[members], self.blocks.total)
        return self._replace(blocks=Blocks(*merged))


NO_SETS = SmallSets(NO_BLOCKS, np.zeros(0), np.zeros(0), ints([]), ints([]))


def grow_small_sets(instance: Instance, random: np.random.Generator) -> SmallSets:
    """Grow a set from each element, a few times, and keep each stage at which pins would rise."""
    graph, tables, size = instance.graph, instance.tables(1), instance.size
    seeds = np.resize(random.permutation(size), min(p.GROWTHS_PER_ELEMENT * size, p.MOST_GROWTHS))
    capacity, grown = 12 * len(seeds), np.zeros(p.LARGEST_SMALL_SET, dtype=np.int64)
    members = np.empty(16 * capacity + len(grown), dtype=np.int64)
    found = Blocks(np.zeros(capacity + 1, dtype=np.int64), members)
    pins, generator = np.zeros(capacity), ints(random.integers(1 << 62, size=1))
    count = _grow(
        graph, tables, empty_block(instance, tables), seeds, grown, found, pins, generator
    )
    firsts = np.sort(np.unique(found.first(count).hashes(), return_index=True)[1])
    kept = np.sort(firsts[np.argsort(pins[firsts], kind="stable")[: p.MOST_SMALL_SETS]])
    blocks = found.take(kept)
    widest = ints(np.argsort(-np.diff(graph.net_start) - graph.external, kind="stable")[:64])
    on_net = Blocks(graph.net_start, graph.members).take(widest)
    masks = bit_rows(on_net.members, row_numbers(on_net.start), size, 64)[:, 0]
    touches = np.bitwise_or.reduceat(masks[blocks.members], blocks.start[:-1])
    load = blocks.sums(tables.weights[:, 0].astype(np.float64))
    return SmallSets(blocks, pins[kept], load, touches, widest)


@kernel
def _grow(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    seeds: Ints,
    grown: Ints,
    found: Blocks,
    pins: Floats,
    random: Ints,
) -> int:
    count, totals, limit = 0, state.totals, tables.max_pins[0]
    for element in seeds:
        size = 0
        while element >= 0 and size < len(grown) and totals[PINS] <= limit + limit // 2:
            flip(graph, tables, state, 0.0, element)
            grown[size] = element
            size, element, least = size + 1, -1, math.inf
            for other in state.candidates[: totals[CANDIDATES]]:
                fits = totals[LOADS] + tables.weights[other, 0] <= tables.max_weight[0, 0]
                if state.sign[other] > 0 and fits and state.pin_change[other] < least:
                    cost = state.pin_change[other] + p.GROWTH_NOISE * random_unit(random)
                    if cost < least:
                        element, least = other, cost
            is_minimum = element < 0 or state.pin_change[element] > 0
            has_space = count < len(pins) and found.start[count] + size <= len(found.members)
            if is_minimum and totals[PINS] <= limit and has_space:
                append_block(found, count, grown[:size])
                pins[count] = totals[PINS]
                count += 1
        for member in grown[:size]:
            flip(graph, tables, state, 0.0, member)
    return count


@subroutine
def best_small_set(
    tables: Tables,
    state: BlockState,
    sets: SmallSets,
    profits: Floats,
    costs: tuple[float, float],
    scanned: int,
    random: Ints,
) -> int:
    """Of `scanned` sets from a random place on, the best that fits beside the block, or -1.

    A set gains its profit, less the `costs` of each pin and each unit of load. A wide net that the
    block touches already costs no pin.
    """
    pin_cost, load_cost = costs
    pins_left = tables.max_pins[0] - state.totals[PINS]
    load_left = p.START_OVERLOAD * tables.max_weight[0, 0] - state.totals[LOADS]
    chosen, highest, touched = -1, -math.inf, 0
    for bit in range(len(sets.widest)):
        touched |= (state.inside[sets.widest[bit]] > 0) << bit
    first = random_below(random, len(profits) - scanned + 1)
    for number in range(first, first + scanned):
        pins, load = (
            sets.pins[number] - bit_count(sets.touches[number] & touched),
            sets.load[number],
        )
        gain = profits[number] - pin_cost * pins - load_cost * load
        if gain > highest and pins <= pins_left and load <= load_left:
            for member in sets.blocks.members[span(sets.blocks, number)]:
                if state.sign[member] < 0:
                    break
            else:
                chosen, highest = number, gain
    return chosen

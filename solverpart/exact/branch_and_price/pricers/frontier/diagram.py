"""The states that a block can be in at each gap of an order. They do not depend on the profits.

An open net is untouched, *whole* (the block holds all its elements so far) or *cut* (paid for as a
pin). An open apart pair is whole if the block holds its first element. A state is a word with one
bit a slot for cut, and one for whole. This is frontier-based search, as used to build ZDDs.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import (
    Hypergraph,
    Ints,
    hypergraph,
    ints,
    nets_of,
    row_numbers,
    sums_by,
)
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import inlined, kernel

SLOTS = 31
OUT, IN = range(2)
PINS, LOAD = range(2)
_BIT, _COST, _OPENS, _CLOSES, _NEVER_WHOLE, _FIELDS = range(6)
_SECONDS_PER_STATE = 1.2e-7

Small = NDArray[np.uint8]


class Layer(NamedTuple):
    """The states before one element. For leaving it out and taking it in, each has the state that
    follows (or -1) and the pins paid. `spent` is the least pins and load of any way to it."""

    follower: NDArray[np.int32]
    paid: Small
    spent: Small


def links_of(instance: Instance) -> Hypergraph:
    """The nets, and after them each apart pair as a net that costs too much to hold whole."""
    graph, pairs = instance.graph, len(instance.apart)
    return hypergraph(
        instance.size,
        np.append(row_numbers(graph.net_start), instance.net_count + np.arange(2 * pairs) // 2),
        np.append(graph.members, instance.apart),
        np.append(graph.net_weight, np.full(pairs, -1)),
        np.append(graph.external, np.zeros(pairs, dtype=np.bool_)),
    )


def build_layers(
    links: Hypergraph, order: Ints, weights: Ints, limits: Ints, most_states: int
) -> Generator[float, None, list[Layer] | None]:
    """A layer for each element and one for the end; None if that takes too many states.

    At most `SLOTS` links may be open at once, counting those that the current element opens.
    """
    sizes = np.diff(links.net_start)
    loads = sums_by(row_numbers(links.net_start), weights[links.members], len(sizes))
    never_whole = (links.external | (loads > limits[LOAD])) & (links.net_weight >= 0)
    free, seen = list(range(SLOTS)), np.zeros(len(sizes), dtype=np.int64)
    slot = np.zeros(len(sizes), dtype=np.int64)
    states, spent, layers = ints([0]), np.zeros((1, 2), dtype=np.uint8), []
    for element in order.tolist():
        own = nets_of(links, element)
        opens, closes = seen[own] == 0, seen[own] == sizes[own] - 1
        seen[own] += 1
        if opens.sum() > len(free) or (most_states := most_states - len(states)) < 0:
            return None
        slot[own[opens]] = [free.pop() for _ in range(opens.sum())]
        free += slot[own[closes]].tolist()
        fields = [1 << slot[own], links.net_weight[own], opens, closes, never_whole[own]]
        count = len(states)
        layer = Layer(np.empty((count, 2), dtype=np.int32), np.empty((count, 2), np.uint8), spent)
        table = np.full(1 << (3 * count).bit_length(), -1, dtype=np.int32)
        later, spent = np.empty(2 * count, dtype=np.int64), np.empty((2 * count, 2), np.uint8)
        rules = ints(np.column_stack(fields))
        made = _expand(states, layer, rules, int(weights[element]), limits, table, later, spent)
        states, spent = later[:made], spent[:made].copy()
        layers.append(layer)
        yield 6e-5 + _SECONDS_PER_STATE * count
    return [*layers, Layer(np.empty((0, 2), np.int32), np.empty((0, 2), np.uint8), spent)]


@kernel
def _expand(
    states: Ints,
    layer: Layer,
    rules: Ints,
    weight: int,
    limits: Ints,
    table: NDArray[np.int32],
    later: Ints,
    spent: Small,
) -> int:
    """Fill in the layer, and list the states after it by way of a hash table."""
    made, mask = 0, len(table) - 1
    for number in range(len(states)):
        for side in range(2):
            state, paid = _step(states[number], rules, side)
            pins, load = layer.spent[number, PINS] + paid, layer.spent[number, LOAD] + side * weight
            layer.follower[number, side] = -1
            if paid < 0 or pins > limits[PINS] or load > limits[LOAD]:
                continue
            place = ((state ^ (state >> 29)) * 6364136223846793005 >> 32) & mask
            while table[place] >= 0 and later[table[place]] != state:
                place = (place + 1) & mask
            if table[place] < 0:
                table[place], later[made] = made, state
                spent[made, PINS], spent[made, LOAD] = pins, load
                made += 1
            follower = table[place]
            spent[follower, PINS] = min(spent[follower, PINS], pins)
            spent[follower, LOAD] = min(spent[follower, LOAD], load)
            layer.follower[number, side], layer.paid[number, side] = follower, paid
    return made


@inlined
def _step(state: int, rules: Ints, side: int) -> tuple[int, int]:
    """The state after an element, and the pins paid for it: negative if it breaks an apart pair."""
    cut, whole, paid = state & ((1 << SLOTS) - 1), state >> SLOTS, 0
    for link in range(len(rules)):
        bit, cost = rules[link, _BIT], rules[link, _COST]
        if side == OUT:
            breaks = whole & bit if cost >= 0 else 0
            whole &= ~bit
        elif cost < 0 and whole & bit:
            return 0, -1
        elif rules[link, _OPENS] and not rules[link, _NEVER_WHOLE]:
            breaks, whole = 0, whole | bit
        else:
            breaks = bit & ~(cut | whole) if cost >= 0 else 0
        cut, paid = cut | breaks, paid + cost * (breaks != 0)
        if rules[link, _CLOSES]:
            cut, whole = cut & ~bit, whole & ~bit
    return cut | whole << SLOTS, paid

"""The decision diagram: the states of the frontier at each gap of an order, for any profits.

An open net is untouched, *whole* (the block holds all its elements so far) or *cut* (paid for as a
pin). An open apart pair is whole if the block holds its first element. A state is a word with one
bit a slot for cut, and one for whole.
"""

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
from solverpart.runtime.portfolio import Work

SLOTS = 31
OUT, IN = range(2)
_LINK = np.dtype([("bit", int), ("cost", int), ("opens_whole", bool), ("closes", bool)], align=True)
_SECONDS_PER_STATE = 1.2e-7

Small = NDArray[np.uint8]


class BlockLimits(NamedTuple):
    pins: int
    load: int


class Layer(NamedTuple):
    """The states before one element, with the least `pins` and `load` of any path to each.

    For leaving the element out and taking it in, each has a `successor` (or -1) and pins `paid`.
    """

    successor: NDArray[np.int32]
    paid: Small
    pins: Small
    load: Small


def _new_layer(pins: Small, load: Small) -> Layer:
    shape = len(pins), 2
    return Layer(np.empty(shape, np.int32), np.empty(shape, np.uint8), pins.copy(), load.copy())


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
    links: Hypergraph, order: Ints, weights: Ints, limits: BlockLimits, most_states: int
) -> Work[list[Layer] | None]:
    """Build a layer for each element and one for the end; None if that takes too many states.

    At most `SLOTS` links may be open at once, counting those that the current element opens.
    """
    sizes = np.diff(links.net_start)
    loads = sums_by(row_numbers(links.net_start), weights[links.members], len(sizes))
    never_whole = (links.external | (loads > limits.load)) & (links.net_weight >= 0)
    free, seen = list(range(SLOTS)), np.zeros(len(sizes), dtype=np.int64)
    slot = np.zeros(len(sizes), dtype=np.int64)
    states, layers = ints([0]), [_new_layer(*np.zeros((2, 1), dtype=np.uint8))]
    for element in order.tolist():
        own, count = nets_of(links, element), len(states)
        opens, closes = seen[own] == 0, seen[own] == sizes[own] - 1
        seen[own] += 1
        if opens.sum() > len(free) or (most_states := most_states - count) < 0:
            return None
        slot[own[opens]] = [free.pop() for _ in range(opens.sum())]
        free += slot[own[closes]].tolist()
        fields = [1 << slot[own], links.net_weight[own], opens & ~never_whole[own], closes]
        own_links = np.array(list(zip(*fields, strict=True)), dtype=_LINK)
        table = np.full(1 << (3 * count).bit_length(), -1, dtype=np.int32)
        later, (pins, load) = np.empty(2 * count, np.int64), np.empty((2, 2 * count), np.uint8)
        weight = int(weights[element])
        made = _expand(states, layers[-1], own_links, weight, limits, table, later, pins, load)
        states = later[:made]
        layers.append(_new_layer(pins[:made], load[:made]))
        yield 6e-5 + _SECONDS_PER_STATE * count
    return layers


@kernel
def _expand(
    states: Ints,
    layer: Layer,
    links: NDArray[np.void],
    weight: int,
    limits: BlockLimits,
    table: NDArray[np.int32],
    later: Ints,
    later_pins: Small,
    later_load: Small,
) -> int:
    """Fill in the layer, and list the `later` states by way of a hash table. Returns how many."""
    made, mask = 0, len(table) - 1
    for number in range(len(states)):
        for side in range(2):
            state, paid = _transition(states[number], links, side)
            pins, load = layer.pins[number] + paid, layer.load[number] + side * weight
            layer.successor[number, side] = -1
            if paid < 0 or pins > limits.pins or load > limits.load:
                continue
            place = ((state ^ (state >> 29)) * 6364136223846793005 >> 32) & mask
            while table[place] >= 0 and later[table[place]] != state:
                place = (place + 1) & mask
            if table[place] < 0:
                table[place], later[made] = made, state
                later_pins[made], later_load[made] = pins, load
                made += 1
            successor = table[place]
            later_pins[successor] = min(later_pins[successor], pins)
            later_load[successor] = min(later_load[successor], load)
            layer.successor[number, side], layer.paid[number, side] = successor, paid
    return made


@inlined
def _transition(state: int, links: NDArray[np.void], side: int) -> tuple[int, int]:
    """The state after an element, and the pins paid for it: negative if it breaks an apart pair."""
    cut, whole, paid = state & ((1 << SLOTS) - 1), state >> SLOTS, 0
    for link in links:
        bit, cost = link.bit, link.cost
        if side == OUT:
            breaks = whole & bit if cost >= 0 else 0
            whole &= ~bit
        elif cost < 0 and whole & bit:
            return 0, -1
        elif link.opens_whole:
            breaks, whole = 0, whole | bit
        else:
            breaks = bit & ~(cut | whole) if cost >= 0 else 0
        cut, paid = cut | breaks, paid + (cost if breaks else 0)
        if link.closes:
            cut, whole = cut & ~bit, whole & ~bit
    return cut | whole << SLOTS, paid

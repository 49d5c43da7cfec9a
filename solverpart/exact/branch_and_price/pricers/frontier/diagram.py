"""The decision diagram: the states of the frontier at each gap of an order, for any profits.

An open net is untouched, *whole* (the block holds all its elements so far) or *cut* (paid for as a
pin). An open apart pair is whole if the block holds its first element. A state is a word with one
bit a slot for cut, and one for whole.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import (
    UNLIMITED,
    Bools,
    Hypergraph,
    Ints,
    hypergraph,
    ints,
    nets_of,
    row_numbers,
    sums_by,
)
from solverpart.model.instance import Instance
from solverpart.runtime.kernel import kernel
from solverpart.runtime.portfolio import Work

SLOTS = 31
OUT, IN = range(2)
_SECONDS_PER_STATE = 1.2e-7


class BlockLimits(NamedTuple):
    pins: int
    load: int


class Layer(NamedTuple):
    """The states before one element, with the least `pins` of any path to each.

    For leaving the element out and taking it in, each has a `successor` (or -1) and pins `paid`.
    """

    successor: NDArray[np.int32]
    paid: NDArray[np.uint8]
    pins: NDArray[np.uint8]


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
    """Build a layer for each element; None if that takes too many states.

    At most `SLOTS` links may be open at once, counting those that the current element opens.
    """
    sizes = np.diff(links.net_start)
    loads = sums_by(row_numbers(links.net_start), weights[links.members], len(sizes))
    never_whole = (links.external | (loads > limits.load)) & (links.net_weight >= 0)
    free, seen = list(range(SLOTS)), np.zeros(len(sizes), dtype=np.int64)
    slot = np.zeros(len(sizes), dtype=np.int64)
    states, least, layers = ints([0]), np.zeros((2, 1), dtype=np.int64), []
    for element in order.tolist():
        own, count = nets_of(links, element), len(states)
        opens, closes = seen[own] == 0, seen[own] == sizes[own] - 1
        seen[own] += 1
        if opens.sum() > len(free) or (most_states := most_states - count) < 0:
            return None
        slot[own[opens]] = [free.pop() for _ in range(opens.sum())]
        free += slot[own[closes]].tolist()
        later, paid = np.empty((2, count, 2), dtype=np.int64)
        bits, costs = 1 << slot[own], links.net_weight[own]
        _transitions(states, bits, costs, opens & ~never_whole[own], closes, later, paid)
        pins, load = least[0, :, None] + paid, least[1, :, None] + [0, weights[element]]
        fits = (paid >= 0) & (pins <= limits.pins) & (load <= limits.load)
        successor = np.full((count, 2), -1, dtype=np.int32)
        states, targets = np.unique(later[fits], return_inverse=True)
        successor[fits] = targets
        layers.append(Layer(successor, paid.astype(np.uint8), least[0].astype(np.uint8)))
        least = np.full((2, len(states)), UNLIMITED)
        np.minimum.at(least[0], targets, pins[fits])
        np.minimum.at(least[1], targets, load[fits])
        yield 6e-5 + _SECONDS_PER_STATE * count
    return layers


@kernel
def _transitions(
    states: Ints,
    bits: Ints,
    costs: Ints,
    opens_whole: Bools,
    closes: Bools,
    later: Ints,
    paid: Ints,
) -> None:
    """Fill in the state after an element with these links, and the pins paid, for OUT and IN.

    The pins are negative where the element would break an apart pair.
    """
    for number, state in enumerate(states):
        for side in range(2):
            cut, whole, pins = state & ((1 << SLOTS) - 1), state >> SLOTS, 0
            for link, bit in enumerate(bits):
                breaks = 0
                if side == OUT:
                    breaks, whole = whole & bit, whole & ~bit
                elif costs[link] < 0 and whole & bit:
                    pins = -1
                    break
                elif opens_whole[link]:
                    whole |= bit
                else:
                    breaks = bit & ~(cut | whole)
                if breaks and costs[link] >= 0:
                    cut, pins = cut | bit, pins + costs[link]
                if closes[link]:
                    cut, whole = cut & ~bit, whole & ~bit
            later[number, side], paid[number, side] = cut | whole << SLOTS, pins

"""Building the frontier dynamic programme for one instance, and pricing by it."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.fitting import counts_pins
from solverpart.exact.branch_and_price.pricers.frontier import diagram, ordering, recursion
from solverpart.model.arrays import Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work

_MOST_PINS, _MOST_LOAD = 60, 127  # a layer keeps each in a byte


class Programme(NamedTuple):
    """`seconds` is the time of one search, which does not depend on the profits."""

    order: Ints
    layers: list[diagram.Layer]
    weights: Ints
    limits: diagram.BlockLimits
    seconds: float

    def search(self, profits: Ints, threshold: int) -> Work[list[Ints]]:
        """Find feasible blocks above the threshold, the best first, if there are any."""
        order = self.order
        found = yield from recursion.blocks_above(
            self.layers, profits[order], self.weights[order], self.limits, threshold
        )
        return [order[places] for places in found]


def suits(instance: Instance) -> bool:
    _, limits = _weights_and_limits(instance)
    return (
        counts_pins(instance)
        and instance.features <= {"max-pins", "max-weight", "apart"}
        and len(instance.apart) <= instance.size <= p.MOST_FRONTIER_ELEMENTS
        and limits.pins <= _MOST_PINS
        and limits.load <= _MOST_LOAD
    )


def build(
    instance: Instance, random: np.random.Generator, order: Ints | None = None
) -> Work[Programme | None]:
    """Build the programme, from a good `order` if one is known. None if the circuit is too wide."""
    links, widest = diagram.links_of(instance), p.WIDEST_FRONTIER
    if order is None:
        order = yield from ordering.narrow_order(links, random)
    else:
        widest = p.WIDEST_INHERITED_FRONTIER
        yield ordering.sift(links, order, 4, random)
    if (
        ordering.width(links, order) > widest
        or ordering.open_nets(links, order).max() > diagram.SLOTS
    ):
        return None
    weights, limits = _weights_and_limits(instance)
    layers = yield from diagram.build_layers(links, order, weights, limits, p.MOST_STATES)
    if layers is None:
        return None
    cells = [recursion.cells_of(layer, limits) for layer in layers]
    if sum(cells) > p.MOST_CELLS or max(cells) > p.MOST_LAYER_CELLS:
        return None
    return Programme(order, layers, weights, limits, recursion.SECONDS_PER_CELL * sum(cells))


def _weights_and_limits(instance: Instance) -> tuple[Ints, diagram.BlockLimits]:
    """The weights in their greatest common unit, and the limits on pins and on those."""
    tables = instance.tables(1)
    weights = tables.weights[:, 0]
    if "max-weight" not in instance.features:
        weights = np.zeros_like(weights)
    unit = max(int(np.gcd.reduce(weights)), 1)
    load = min(tables.max_weight[0, 0], weights.sum()) // unit
    return ints(weights // unit), diagram.BlockLimits(int(instance.max_pins[0]), int(load))

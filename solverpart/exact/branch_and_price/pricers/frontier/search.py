"""The sweep as a pricer for one instance."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.fitting import counts_pins
from solverpart.exact.branch_and_price.pricers.frontier.diagram import (
    SLOTS,
    Layer,
    build_layers,
    links_of,
)
from solverpart.exact.branch_and_price.pricers.frontier.ordering import (
    narrow_order,
    open_nets,
    sift,
    width,
)
from solverpart.exact.branch_and_price.pricers.frontier.recursion import (
    SECONDS_PER_CELL,
    blocks_above,
    cells_of,
)
from solverpart.model.arrays import Ints, ints
from solverpart.model.instance import Instance

_MOST_ELEMENTS, _MOST_PINS, _MOST_LOAD = 600, 60, 127
_WIDEST = 14.5  # beyond it, branch and bound is quicker
_MOST_STATES = 3_000_000  # 12 bytes each
_MOST_CELLS, _MOST_CELLS_IN_A_LAYER = 400_000_000, 8_000_000  # 1/8 byte and 16 bytes each


class Sweep(NamedTuple):
    """`seconds` is an estimate for one search, which does not depend on the profits."""

    order: Ints
    layers: list[Layer]
    weights: Ints
    limits: Ints
    seconds: float

    def search(self, profits: Ints, threshold: int) -> Generator[float, None, list[Ints]]:
        """Some feasible blocks above the threshold, if there is any."""
        order = self.order
        found = yield from blocks_above(
            self.layers, profits[order], self.weights[order], self.limits, threshold
        )
        return [order[places] for places in found]


def suits_sweep(instance: Instance) -> bool:
    weights, limits = _load_and_limits(instance)
    return bool(
        counts_pins(instance)
        and instance.features <= {"max-pins", "max-weight", "apart"}
        and instance.size <= _MOST_ELEMENTS
        and len(instance.apart) <= instance.size
        and (limits <= [_MOST_PINS, _MOST_LOAD]).all()
    )


def plan_sweep(
    instance: Instance, random: np.random.Generator, order: Ints | None = None
) -> Generator[float, None, Sweep | None]:
    """None if the circuit is too wide. An order, if given, is a good one to start from."""
    links, inherited = links_of(instance), order is not None
    if order is None:
        order = yield from narrow_order(links, random)
    else:
        yield sift(links, order, 4, random)
    if width(links, order) > _WIDEST + 2 * inherited or open_nets(links, order).max() > SLOTS:
        return None
    weights, limits = _load_and_limits(instance)
    layers = yield from build_layers(links, order, weights, limits, _MOST_STATES)
    if layers is None:
        return None
    cells = [cells_of(layer, limits) for layer in layers]
    if sum(cells) > _MOST_CELLS or max(cells) > _MOST_CELLS_IN_A_LAYER:
        return None
    return Sweep(order, layers, weights, limits, SECONDS_PER_CELL * sum(cells))


def _load_and_limits(instance: Instance) -> tuple[Ints, Ints]:
    """The weights in their greatest common unit, and the limits on pins and on those."""
    tables = instance.tables(1)
    weights = tables.weights[:, 0] * ("max-weight" in instance.features)
    unit = max(int(np.gcd.reduce(weights)), 1)
    load = min(tables.max_weight[0, 0], weights.sum()) // unit
    return ints(weights // unit), ints([instance.max_pins[0], load])

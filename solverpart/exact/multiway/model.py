"""A split as the kernels of the search see it, with its weight limits tightened."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.deepening.parameters import MOST_BLOCKS_FOR_HALL
from solverpart.model.arrays import Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables

CUT, KM1, PINS, MAX_PINS = range(4)
_CODES = {"cut": CUT, "km1": KM1, "pins": PINS, "max-pins": MAX_PINS}


class Model(NamedTuple):
    """Each block's weight limits are tightened by what the others can and must hold.

    `group_room[r, g]` is what the blocks in the bit set g can hold of resource r; it has no rows
    if there are too many groups. Blocks of one `kind` have the same limits. Trees are weighed in
    the tightest resource, `main`, and each takes `unit` of the capacity of its nets.
    """

    graph: Hypergraph
    tables: Tables
    objective: int
    kind: Ints
    group_room: Ints
    main: int
    weight: Ints
    unit: int


def model_of(instance: Instance) -> Model:
    assert instance.k is not None
    k, tables = instance.k, instance.tables(instance.k)
    total = tables.weights.sum(axis=0)
    # Python's integers, as k limits may add up to more than 64 bits.
    most = np.minimum(tables.max_weight, total).astype(object)
    least = np.minimum(tables.min_weight, total + 1).astype(object)
    heaviest = np.maximum(np.minimum(most, total - least.sum(axis=0) + least), -1)
    lightest = np.minimum(np.maximum(least, total - most.sum(axis=0) + most), total + 1)
    tables = tables._replace(max_weight=ints(heaviest), min_weight=ints(lightest))
    group_room = np.zeros((0, 0))
    if k <= MOST_BLOCKS_FOR_HALL:
        within = np.arange(1 << k)[:, None] >> np.arange(k) & 1
        group_room = np.minimum(within @ most, total - (1 - within) @ least).T
    limits = np.column_stack(
        [tables.max_weight, tables.min_weight, tables.max_nets, tables.max_pins]
    )
    kind = np.unique(limits, axis=0, return_inverse=True)[1].ravel()
    spare = (heaviest.sum(axis=0) + 1) / np.maximum(total, 1)
    main = int(np.argmin(np.where(total > 0, spare, np.inf)))
    return Model(
        instance.graph,
        tables,
        _CODES[instance.objective],
        ints(kind),
        ints(group_room),
        main,
        ints(tables.weights[:, main]),
        _unit(instance.graph.net_weight),
    )


def _unit(net_weight: Ints) -> int:
    """A tree's capacity: a typical net loses little by rounding, and carries only a few trees."""
    weights = net_weight[net_weight > 0]
    if not len(weights):
        return 1
    return max(int(np.gcd.reduce(weights)), int(np.median(weights)) // 3)

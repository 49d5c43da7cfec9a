"""A hypergraph at any level of coarsening, as the kernels of local search take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solverpart.model.arrays import Bools, Ints
from solverpart.model.instance import Instance

# Half the memory of `Ints`, and Numba need not test such an index for a negative value.
Indices = NDArray[np.uint32]


class Level(NamedTuple):
    """A `Hypergraph` whose lists have no order, with the elements' side of `Tables`."""

    net_start: Indices
    members: Indices
    element_start: Indices
    nets: Indices
    net_size: Ints
    net_weight: Ints
    external: Bools
    driver: Ints
    weights: Ints
    conflict_start: Ints
    conflicts: Ints
    forbidden: Ints
    fixed: Ints


def indices(values: ArrayLike) -> Indices:
    return np.array(values, dtype=np.uint32)


def finest_level(instance: Instance) -> Level:
    graph, tables = instance.graph, instance.tables(1)
    return Level(
        indices(graph.net_start),
        indices(graph.members),
        indices(graph.element_start),
        indices(graph.nets),
        np.diff(graph.net_start),
        graph.net_weight,
        graph.external,
        graph.driver,
        tables.weights,
        tables.conflict_start,
        tables.conflicts,
        tables.forbidden,
        tables.fixed,
    )


def with_fixed(level: Level, assignment: Ints) -> Ints:
    """A copy with the fixed elements in their blocks."""
    return np.where(level.fixed >= 0, level.fixed, assignment)

"""A circuit at any degree of coarseness."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solverpart.model.arrays import Bools, Ints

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
    weights: Ints
    conflict_start: Ints
    conflicts: Ints
    forbidden: Ints
    fixed: Ints

"""An instance as one named tuple that kernels can take."""

from typing import NamedTuple

from solverpart.model.arrays import Ints


class Tables(NamedTuple):
    """Weights and limits of the limited resources, with a row of limits for each block.

    `forbidden[v, s]` is 1 if element v lies outside allowed set s.
    """

    weights: Ints
    max_weight: Ints
    min_weight: Ints
    max_nets: Ints
    max_pins: Ints
    max_inputs: Ints
    max_outputs: Ints
    conflict_start: Ints
    conflicts: Ints
    forbidden: Ints
    fixed: Ints
    one_way: bool
    acyclic: bool

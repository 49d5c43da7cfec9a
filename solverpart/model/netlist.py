"""A circuit's data in flat form."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from solverpart.model.arrays import (
    Bools,
    Hypergraph,
    Ints,
    only_nets,
)
from solverpart.model.design import Design
from solverpart.model.errors import InputError
from solverpart.model.quantities import Number, Scaled, require_total

DEFAULT_RESOURCE = "weight"


@dataclass(frozen=True, eq=False)
class Netlist:
    """Everything is by element and net number.

    `types`, `footprints` and `paths` are empty, or hold a text (perhaps "") for each element.
    `buses` names the nets that have several drivers, and so none in the graph. `capacity` and
    `conflicts` (rows of two elements) are limits that came with the file, which was in `format`.
    `nodes` has the user's own object for each element that was not given as text, by its name.
    `design` has the cells and ports behind the elements, and `literal` reads the file again as
    `--literal` does. `dedicated` has the same elements, with the nets that rules took out of the
    count as they have pins of their own.
    """

    elements: tuple[str, ...]
    net_names: tuple[str, ...]
    graph: Hypergraph
    weights: Mapping[str, Scaled]
    net_scale: int = 1
    buses: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    footprints: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()
    capacity: Number | dict[str, Number] | None = None
    conflicts: Ints = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    name: str = ""
    nodes: Mapping[str, Hashable] = field(default_factory=dict)
    format: str = ""
    design: Design | None = None
    literal: "Callable[[], Netlist] | None" = None
    dedicated: "Netlist | None" = None

    def __post_init__(self) -> None:
        if not self.elements:
            raise InputError("the circuit has no elements")
        for resource, (values, scale) in self.weights.items():
            require_total(values, scale, f"the weights in {resource!r}")
        sizes = np.diff(self.graph.net_start)
        require_total(self.graph.net_weight, self.net_scale, "the weights of all pins", sizes)

    @property
    def capacities(self) -> dict[str, Number]:
        """By resource. One number holds for the file's weights, not for those that rules add."""
        if isinstance(self.capacity, dict):
            return self.capacity
        return {} if self.capacity is None else {next(iter(self.weights)): self.capacity}

    def with_nets(self, keep: Bools) -> Self:
        return replace(
            self,
            net_names=tuple(self.net_names[net] for net in np.flatnonzero(keep)),
            graph=only_nets(self.graph, keep),
        )

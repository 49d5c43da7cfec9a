"""The standard blocks that a circuit can be covered with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress

from solverpart.model.arrays import is_directed
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import InputError, some_of


@dataclass(frozen=True)
class Block:
    """A library block. The external nets of `circuit` are its contacts; the others are hidden.

    `capacity` is how many elements its housing could hold. Routes through an element of an
    `indivisible` type are used all or none. Up to `spare_inputs` inputs of each part may go
    unused. `origin` names the block in messages. `pins` has the contact or supply on each pin of
    its housing, by number, and `types` what its library takes other spellings of gates to mean.
    """

    name: str
    circuit: Circuit
    origin: str
    cost: Fraction = Fraction(1)
    capacity: int | None = None
    indivisible: frozenset[str] = frozenset()
    spare_inputs: int = 0
    pins: Mapping[str, str] = field(default_factory=dict)
    footprint: str = ""
    types: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_gates(self.circuit, "a library block", self.origin)
        netlist = netlist_of(self.circuit)
        floating = (netlist.graph.driver < 0) & ~netlist.graph.external
        if floating.any():
            names = some_of(compress(netlist.net_names, floating))
            raise InputError(f"these nets are neither driven nor inputs: {names}", self.origin)
        if self.capacity is not None and self.capacity < self.size:
            cause = f"the block has {self.size} elements, above its capacity of {self.capacity}"
            raise InputError(cause, self.origin)

    @property
    def size(self) -> int:
        return len(self.circuit.elements)


def require_gates(circuit: Circuit, role: str, origin: str | None = None) -> None:
    netlist = netlist_of(circuit)
    if not any(netlist.types):
        raise InputError(f"{role} needs a type for its elements, and this has none", origin)
    if not is_directed(netlist.graph):
        raise InputError(f"{role} needs the drivers of its nets, and this has none", origin)

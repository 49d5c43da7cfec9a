"""What an element does, and which of its inputs may trade places.

A logic gate goes by its truth table, in the order of inputs that makes the table least (its
P-canonical form). So each spelling of a function is one kind, and the orders that give that table
are the gate's symmetries.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.design import ONE, OPEN, ZERO

MOST_INPUTS = 12  # of a truth table
FLIP_FLOP = "DFF"  # on the rising edge of C; R clears it, and S sets it, while they are low
FAMILIES: dict[str, Callable[[Bools], ArrayLike]] = {
    "AND": lambda inputs: inputs.all(axis=0),
    "NAND": lambda inputs: ~inputs.all(axis=0),
    "OR": lambda inputs: inputs.any(axis=0),
    "NOR": lambda inputs: ~inputs.any(axis=0),
    "XOR": lambda inputs: inputs.sum(axis=0) % 2 == 1,
    "XNOR": lambda inputs: inputs.sum(axis=0) % 2 == 0,
}
_MOST_PERMUTED = 6  # inputs; those of a wider table keep their order, unless it is of a family

Orders = tuple[tuple[int, ...], ...]


class Gate(NamedTuple):
    """An element on its nets. `type` is as its file spells it, and `function` as all files mean it.

    `orders` lists the ways to permute the inputs, or is None for all. A logic gate has a `table`, a
    byte for each case, with the last input changing fastest. Other gates may name their inputs in
    `ports`, and then an input may be a constant.
    """

    type: str
    function: str
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    orders: Orders | None = None
    table: bytes = b""
    ports: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        """Gates of one kind and as many nets can stand for each other."""
        constants = (min(net, 0) for net in self.inputs)
        return f"{self.function} {[*zip(self.ports, constants, strict=False)]}"

    @property
    def truth(self) -> Bools:
        """The table, with an axis for each input."""
        return np.frombuffer(self.table, dtype=np.bool_).reshape((2,) * len(self.inputs))

    @property
    def levels(self) -> tuple[int, ...]:
        """What an unused input may be on. Where the function is unknown, it is only left open."""
        if self.table or self.function == FLIP_FLOP:
            return ONE, ZERO
        return (ONE, ZERO, OPEN) if self.ports else (OPEN,)

    def renumbered(self, number: Mapping[int, int]) -> "Gate":
        inputs = tuple(number.get(net, net) for net in self.inputs)
        return self._replace(inputs=inputs, outputs=tuple(number[net] for net in self.outputs))

    def tied(self, levels: Mapping[int, int]) -> "Gate | None":
        """With these nets at constants. None if it would then ignore another of its inputs."""
        if levels.keys().isdisjoint(self.inputs):
            return self
        inputs = [levels.get(net, net) for net in self.inputs]
        if self.table:
            if OPEN in inputs:
                return None
            gate = logic(self.type, self.truth, inputs, self.outputs)
            matters = (np.diff(gate.truth, axis=axis).any() for axis in range(len(gate.inputs)))
            return gate if all(matters) else None
        if self.ports:
            pins = dict(zip(self.ports, inputs, strict=True))
            return with_ports(self.type, self.function, pins, self.outputs)
        kept = tuple(net for net in inputs if net >= 0)
        return self._replace(inputs=kept, orders=self.orders and in_order(len(kept)))

    def bindings(self, other: "Gate", image: Sequence[int]) -> Iterator[dict[int, int]]:
        """The ways to put this gate's nets on those of another of its kind, port for port.

        `image` has the other's net for each of ours, or -1 where it is still free. If all orders
        are allowed, the caller has seen to it that those nets are the other's, and one is given.
        """
        if self.orders is None or other.orders is None:
            binding: dict[int, int] = {}
            for ours, theirs in ((self.inputs, other.inputs), (self.outputs, other.outputs)):
                taken = {image[net] for net in ours}
                free = (net for net in theirs if net not in taken)
                binding |= {net: image[net] if image[net] >= 0 else next(free) for net in ours}
            yield binding
            return
        for order in other.orders if len(self.inputs) == len(other.inputs) else ():
            nets = (*(other.inputs[place] for place in order), *other.outputs)
            pairs = [pair for pair in zip(self.inputs + self.outputs, nets, strict=False)]
            binding = {net: found for net, found in pairs if net >= 0}
            if all(
                net < 0 or binding[net] == found and image[net] in (-1, found)
                for net, found in pairs
            ):
                yield binding


def in_order(count: int) -> Orders:
    return (tuple(range(count)),)


def cases(count: int) -> Bools:
    """For each of so many inputs, its value in each case."""
    return np.indices((2,) * count, dtype=np.int8).astype(np.bool_)


def logic(type: str, truth: Bools, inputs: Sequence[int], outputs: Sequence[int]) -> Gate:
    """The gate of that table. Constants, and a net that is read twice, give one of fewer inputs."""
    nets = list(dict.fromkeys(net for net in inputs if net >= 0))
    if len(nets) < len(inputs):
        values = dict(zip(nets, cases(len(nets)).astype(np.intp), strict=True))
        truth = truth[tuple(values.get(net, int(net == ONE)) for net in inputs)]
    function, table, first, orders = _canonical(truth.tobytes(), len(nets))
    return Gate(type, function, tuple(nets[at] for at in first), tuple(outputs), orders, table)


def with_ports(type: str, function: str, pins: Mapping[str, int], outputs: Sequence[int]) -> Gate:
    """A gate whose inputs go by name. An open one is none, nor is a flip-flop's idle R or S."""
    idle = {("R", ONE), ("S", ONE)} if function == FLIP_FLOP else set()
    ports = tuple(
        sorted(port for port, net in pins.items() if net != OPEN and (port, net) not in idle)
    )
    inputs = tuple(pins[port] for port in ports)
    return Gate(type, function, inputs, tuple(outputs), in_order(len(ports)), ports=ports)


@cache
def family_truth(family: str, count: int) -> Bools:
    return np.asarray(FAMILIES[family](cases(count)))


@lru_cache(maxsize=2**16)
def _canonical(table: bytes, count: int) -> tuple[str, bytes, tuple[int, ...], Orders | None]:
    """The function's name, its least table, the inputs' order in that, and its symmetries."""
    (same,) = in_order(count)
    for family in FAMILIES:
        if family_truth(family, count).tobytes() == table:
            return family, table, same, None
    if count > _MOST_PERMUTED:
        return f"table {table.hex()}", table, same, (same,)
    orders, places = _permuted_cases(count)
    tables = np.frombuffer(table, dtype=np.bool_)[places]
    least = np.lexsort(np.packbits(tables, axis=1).T)[0]
    alike = (tables[least][places] == tables[least]).all(axis=1)
    table, symmetries = tables[least].tobytes(), tuple(orders[at] for at in np.flatnonzero(alike))
    return f"table {table.hex()}", table, orders[least], None if alike.all() else symmetries


@cache
def _permuted_cases(count: int) -> tuple[Orders, Ints]:
    """Each order of the inputs, and where in a table its cases are found."""
    orders = tuple(permutations(range(count)))
    places = np.arange(2**count).reshape((2,) * count)
    return orders, ints([places.transpose(order).ravel() for order in orders])

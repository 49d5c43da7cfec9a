"""The covering problem, as users pose it."""

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from solverpart.cover.instance import MODES
from solverpart.cover.library.blocks import Block, require_gates
from solverpart.cover.library.catalogue import Entry
from solverpart.cover.library.pins import require_pins
from solverpart.cover.library.substructures import parts_of
from solverpart.cover.library.wiring import Wiring, wiring_of
from solverpart.model.arrays import Ints
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import InputError, some_of, suggestion, warn
from solverpart.model.quantities import Number, exact, require_total, scale_exactly, unscaled, whole

if TYPE_CHECKING:
    from scipy.sparse import sparray, spmatrix

MAX_OCCURRENCES = 100_000
Library = str | os.PathLike[str] | Mapping[str, Circuit]
Sets = Mapping[Any, Iterable[Any]] | Iterable[Iterable[Any]]
Costs = Mapping[Any, Number] | Iterable[Number]


class Cover:
    """Choose structures that cover the elements.

    >>> import solverpart as sp
    >>> sp.solve(sp.Cover([["a", "b"], ["b", "c"], ["c", "d"]], mode="exact")).objective
    2

    With a `library` (a folder, or a dict of circuits by name), `source` is a circuit, and the
    structures are the occurrences of each block and of its substructures that use at least
    `min_utilisation` of it. Without one, `source` gives the structures: a list or dict of sets,
    a NumPy or SciPy matrix with a row for each element, the path of an `scp` file, or a circuit,
    whose nets are then the sets. Rows, columns and listed sets are named from "1".

    `mode` is "disjoint" (the default with a library), "cover" (the default without) or "exact".
    `costs` is a list, or a dict by the name of a set or block. `elements` may add elements that are
    in no listed set, and `weights` gives what it costs in disjoint mode to leave one uncovered.
    """

    def __init__(
        self,
        source: "Circuit | Sets | ArrayLike | sparray | spmatrix | str | os.PathLike[str]",
        library: Library | None = None,
        *,
        mode: str | None = None,
        min_utilisation: Number = 1,
        costs: Costs | None = None,
        elements: Iterable[Any] | None = None,
        weights: Mapping[Any, Number] | None = None,
        max_occurrences: int = MAX_OCCURRENCES,
    ) -> None:
        wanted = ("cover" if library is None else "disjoint") if mode is None else mode
        if wanted not in MODES:
            raise InputError(f"unknown mode {mode!r}; the choices are: {', '.join(MODES)}")
        self.mode = MODES[MODES.index(wanted)]
        self.min_utilisation = exact(min_utilisation, "min_utilisation")
        if self.min_utilisation > 1:
            raise InputError(f"min_utilisation is a share from 0 to 1, not {min_utilisation}")
        self._max_occurrences = whole(max_occurrences, "max_occurrences", least=1)
        self._entries: list[Entry] = []
        if library is None:
            if self.min_utilisation != 1:
                raise InputError("min_utilisation needs a library")
            self.circuit = _sets_as_nets(source, costs, elements, weights)
            self._cost_scale = netlist_of(self.circuit).net_scale
        else:
            if not isinstance(source, Circuit) or elements is not None or weights is not None:
                raise InputError("a library covers a Circuit, with its own elements and weights")
            require_gates(source, "a circuit to cover with a library")
            self.circuit = source
            blocks = _blocks(library, costs)
            circuits = [source, *(block.circuit for block in blocks)]
            by_ports = all(netlist_of(circuit).design for circuit in circuits)
            self._entries, self._cost_scale = _entries(
                blocks, self.min_utilisation, source, by_ports
            )
            wiring = wiring_of(source, blocks[0].types, by_ports)
            self._wiring = wiring.clocked([range(wiring.size)])
            if not by_ports:
                _warn_of_unknown_ports(self._wiring, self._entries)
        if self.mode == "disjoint" and len(netlist_of(self.circuit).weights) > 1:
            raise InputError("disjoint mode needs one weight an element, but there are several")

    @property
    def _weights(self) -> Ints:
        return next(iter(netlist_of(self.circuit).weights.values())).values

    def _shown(self, objective: int) -> int | float:
        if self.mode == "disjoint":
            return unscaled(objective, next(iter(netlist_of(self.circuit).weights.values())).scale)
        return unscaled(objective, self._cost_scale)

    def __repr__(self) -> str:
        means = f"{len(self._entries)} blocks" if self._entries else "its nets"
        return f"<Cover {self.circuit!r} by {means}, {self.mode}>"


def _blocks(library: Library, costs: Costs | None) -> list[Block]:
    if isinstance(library, str | os.PathLike):
        from solverpart.cover.library.reading import read_library

        blocks = read_library(library)
    elif (
        library
        and isinstance(library, Mapping)
        and all(isinstance(c, Circuit) for c in library.values())
    ):
        blocks = [Block(str(name), circuit, f"block {name}") for name, circuit in library.items()]
    else:
        raise InputError("a library is a folder, or a dict of at least one Circuit by name")
    given = _by_name(costs, [block.name for block in blocks], "block")
    return [
        replace(block, cost=exact(given.get(block.name, block.cost), f"the cost of {block.name}"))
        for block in blocks
    ]


def _entries(
    blocks: list[Block], share: Fraction, circuit: Circuit, by_ports: bool
) -> tuple[list[Entry], int]:
    costs, scale = scale_exactly(
        [block.cost for block in blocks], lambda n: f"the cost of {blocks[n].name}"
    )
    dearest = costs.max(keepdims=True)
    require_total(dearest, scale, "the costs of a block for each element", len(circuit.elements))
    entries = [
        Entry(block, *parts_of(block, by_ports), cost, max(1, math.ceil(share * block.size)))
        for block, cost in zip(blocks, costs.tolist(), strict=True)
    ]
    for entry in entries:
        require_pins(entry.block, entry.wiring)
    return entries, scale


def _warn_of_unknown_ports(circuit: Wiring, entries: list[Entry]) -> None:
    offered = {gate.function for entry in entries for gate in entry.wiring.gates}
    doubtful = dict.fromkeys(
        gate.type
        for gate in circuit.gates
        if gate.function in offered and not gate.table and not gate.ports and len(gate.inputs) > 1
    )
    if doubtful:
        cause = "the circuit or a block has no ports, so any inputs may trade places on the types"
        warn(f"{cause}: {some_of(doubtful)}")


def _by_name(costs: Costs | None, names: list[str], noun: str) -> dict[str, Number]:
    if costs is None:
        return {}
    if isinstance(costs, Mapping):
        for name in sorted(set(map(str, costs)).difference(names)):
            raise InputError(f"unknown {noun} {name!r} in costs{suggestion(name, names)}")
        return {str(name): cost for name, cost in costs.items()}
    listed = list(costs) if isinstance(costs, Iterable) else [costs]
    if len(listed) != len(names):
        raise InputError(f"there are {len(listed)} costs for {len(names)} {noun}s")
    return dict(zip(names, listed, strict=True))


def _sets_as_nets(
    source: Any,
    costs: Costs | None,
    elements: Iterable[Any] | None,
    weights: Mapping[Any, Number] | None,
) -> Circuit:
    if isinstance(source, str | os.PathLike):
        from solverpart.formats.scp import read_matrix

        source = read_matrix(source)
    own_costs: Mapping[str, Number] = {}
    if isinstance(source, Circuit):
        if costs is None and elements is None and weights is None:
            return source
        own_costs, weights = source.net_weights, source.weights if weights is None else weights
        source, elements = source.nets, source.elements if elements is None else elements
    elif hasattr(source, "shape") and hasattr(source, "nonzero"):
        source, elements = _columns(source, elements)
    elif not isinstance(source, Iterable) or hasattr(source, "shape"):
        raise InputError(f"expected sets, a matrix or a circuit, not a {type(source).__name__}")
    pairs = source.items() if isinstance(source, Mapping) else enumerate(source, 1)
    sets = {str(name): members for name, members in pairs}
    prices = {**own_costs, **_by_name(costs, list(sets), "set")}
    return Circuit(sets, weights, elements=elements, net_weights=prices)


def _columns(matrix: Any, elements: Iterable[Any] | None) -> tuple[list[list[Any]], list[Any]]:
    if len(matrix.shape) != 2:
        raise InputError(f"a matrix has two dimensions, not {len(matrix.shape)}")
    if (matrix != 0).sum() != (matrix == 1).sum():
        raise InputError("a matrix may hold only 0 and 1")
    size, width = matrix.shape
    names = list(range(1, size + 1) if elements is None else elements)
    if len(names) != size:
        raise InputError(f"there are {len(names)} elements for {size} rows")
    sets: list[list[Any]] = [[] for _ in range(width)]
    for row, column in np.transpose(matrix.nonzero()).tolist():
        sets[column].append(names[row])
    return sets, names

"""The two partition problems, as users pose them."""

import math
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from solverpart.model.arrays import UNLIMITED, Bools, Ints, is_directed
from solverpart.model.block_types import BlockTypes
from solverpart.model.board import Board
from solverpart.model.circuit import Circuit, element_numbers, names_in, netlist_of
from solverpart.model.constraints.allowed import Allowed
from solverpart.model.constraints.apart import Apart
from solverpart.model.constraints.base import Constraint
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.constraints.connected import Connected
from solverpart.model.constraints.feeding import Acyclic, OneWay
from solverpart.model.constraints.fix import Fix
from solverpart.model.constraints.links import MaxHops, Wires
from solverpart.model.constraints.nets import MaxInputs, MaxNets, MaxOutputs, MaxPins
from solverpart.model.constraints.together import Together
from solverpart.model.constraints.weight import MaxWeight, MinWeight
from solverpart.model.copies import WithCopies, copies_in
from solverpart.model.devices import Devices, devices_given
from solverpart.model.errors import InputError, UnsupportedError, counted, some_of, warn
from solverpart.model.instance import Instance, Objective
from solverpart.model.limits import (
    Groups,
    Limits,
    PerBlock,
    PerResource,
    balance_caps,
    block_limits,
    two_sided_balance,
    weight_limits,
)
from solverpart.model.moves import Homes, homes_of
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Number, whole
from solverpart.model.relations import (
    Relation,
    of_kind,
    relations_by_name,
)
from solverpart.model.rules import Rules, relations_by_rule, with_rules

if TYPE_CHECKING:
    from solverpart.model.solutions import Solution

DEFAULT_IMBALANCE = "0.03"
MAX_BLOCKS = 100_000
SPLIT_OBJECTIVES: tuple[Objective, ...] = ("cut", "km1", "pins", "max-pins", "hops")
_NET_LIMITS: dict[str, type[Capacity]] = {
    "max_nets": MaxNets,
    "max_pins": MaxPins,
    "max_inputs": MaxInputs,
    "max_outputs": MaxOutputs,
}
_SWITCHES: dict[str, Callable[[], Constraint]] = {
    "connected": Connected,
    "one_way": OneWay,
    "acyclic": Acyclic,
}


class Partition:
    """What `Pack` and `Split` share: a circuit, its limits, `k` (None in a pack), and `then`."""

    _homes: Homes | None = None

    def __init__(
        self,
        circuit: Circuit,
        k: int | None,
        objective: Objective,
        then: str | None,
        weights: list[Constraint],
        relations: list[Relation],
        devices: Devices | None,
        **limits: Any,
    ) -> None:
        """`limits` has each keyword of `_NET_LIMITS`, of `_SWITCHES` and of replication."""
        netlist = netlist_of(circuit)
        self.circuit, self.k, self.objective = circuit, k, objective
        self.devices = devices
        self.then = _second_objective(then)
        self.start: list[list[str]] | None = None
        if self.then == objective:
            raise InputError(f"the second objective, {then}, is the same as the first")
        for keyword in [*_SWITCHES, "replicate"]:
            if not isinstance(limits[keyword], bool):
                raise InputError(f"{keyword} must be true or false, not {limits[keyword]!r}")
        types = BlockTypes.for_pack() if k is None else BlockTypes.for_split(k)
        tables = {key: block_limits(limits[key], k, netlist.net_scale, key) for key in _NET_LIMITS}
        if devices:
            types = devices.as_catalogue() if k is None else devices.as_board()
            for keyword, table in tables.items():
                tables[keyword] = np.minimum(table, devices.net_limit(keyword, netlist.net_scale))
        board = devices.board() if devices and k else None
        if board is None and "hops" in (objective, then):
            raise InputError("the objective hops needs a split over devices with [[links]]")
        relations.append(Relation("single", element_numbers(circuit, limits["single"], "single")))
        self._instance = Instance(
            names=netlist.elements,
            graph=netlist.graph,
            weights=np.column_stack([values for values, _ in netlist.weights.values()]),
            types=types,
            objective=objective,
            constraints=(
                *weights,
                *(kind(tables[keyword]) for keyword, kind in _NET_LIMITS.items()),
                *(kind() for keyword, kind in _SWITCHES.items() if limits[keyword]),
                Apart.of(of_kind(relations, "apart"), netlist.conflicts),
                Together.of(of_kind(relations, "together")),
                Allowed.of(of_kind(relations, "allowed"), len(netlist.elements)),
                Fix.of(of_kind(relations, "fix"), netlist.elements, k, types.names),
                *(_link_limits(devices, board, netlist) if devices and board else []),
            ),
            resources=tuple(netlist.weights),
            scales=tuple(scale for _, scale in netlist.weights.values()),
            net_scale=netlist.net_scale,
            board=board,
            copiable=_copiable(netlist, relations) if limits["replicate"] else None,
        )
        if types.is_catalogue:
            _vet_catalogue(self._instance)
        if limits["replicate"]:
            _require_drivers(netlist, "replicate")
        elif directed := [limit.name for limit in self._instance.constraints if limit.directed]:
            _require_drivers(netlist, directed[0])
        counts_pins = self._instance.features & {"max-pins", "max-inputs", "max-outputs"}
        if counts_pins and not netlist.graph.external.any():
            warn("the circuit has no external net, so its own inputs and outputs cost no pins")

    def _start_at(self, start: object) -> None:
        from solverpart.model.solutions import blocks_from  # which imports this module

        if start is not None:
            given = blocks_from(start, self)
            self.start = [names_in(block, "a block") for block in given]
            if copies := copies_in(given):
                self.start = WithCopies(self.start, copies)
            self._homes = homes_of(self._instance, self.start)

    @cached_property
    def limits(self) -> Limits:
        instance = self._instance
        stated = {one.name.replace("-", "_"): one.stated(instance) for one in instance.constraints}
        if instance.copiable is not None:
            single = np.flatnonzero(~instance.copiable & (instance.fixed < 0))
            stated |= {"replicate": True, "single": tuple(instance.names[v] for v in single)}
        return Limits(**stated)

    def __repr__(self) -> str:
        shape = "" if self.k is None else f" in {self.k} blocks, least {self.objective}"
        return f"<{type(self).__name__} {self.circuit!r}{shape}>"


class Pack(Partition):
    """Put the circuit into the fewest blocks that each meet the limits.

    >>> import solverpart as sp
    >>> circuit = sp.Circuit([["a", "b"], ["b", "c"], ["c", "d"]], external=["1"])
    >>> sp.solve(sp.Pack(circuit, max_weight=2, max_pins=2)).blocks
    [['a', 'b'], ['c', 'd']]

    `max_weight` is a number or a dict by resource; it defaults to the file's own, if it has one.
    No two elements of an `apart` group share a block, all of a `together` group do, and each block
    lies inside one of the `allowed` sets, if any are given. With `connected`, each block hangs
    together by its own elements' nets. `rules`, from `read_rules`, adds to these; the problem's
    `circuit` then has the rules' weights and nets.

    Four limits need drivers. A block's outputs are the pins that it drives, and its inputs the
    others. With `one_way` no two blocks feed each other, and with `acyclic` each feeds only later
    ones. `then` is an objective of `Split`, to be minimised among the best solutions. It may also
    be "moves": the elements that leave their block of `start`, a partition from before the circuit
    changed. Without this keyword, the `start` of `solve` or `check` counts.

    With `replicate`, an element may have copies in other blocks, unless it is among `single`. A
    copy weighs the same, reads all of its inputs, and drives only the sinks in its own block.

    `devices`, from `read_devices`, is a catalogue: each block is one of its devices, and the
    objective is their total cost. The file's own weight limit then does not hold.
    """

    def __init__(
        self,
        circuit: Circuit,
        *,
        max_weight: Number | Mapping[str, Number] | None = None,
        max_nets: Number | None = None,
        max_pins: Number | None = None,
        max_inputs: Number | None = None,
        max_outputs: Number | None = None,
        apart: Groups = (),
        together: Groups = (),
        allowed: Groups = (),
        connected: bool = False,
        one_way: bool = False,
        acyclic: bool = False,
        then: str | None = None,
        start: "Solution | None" = None,
        rules: Rules | None = None,
        devices: Devices | None = None,
        replicate: bool = False,
        single: Iterable[Any] = (),
    ) -> None:
        if devices_given(devices) and devices and devices.links:
            raise InputError("these devices have links, and so are a board: use split")
        circuit, relations = _under(rules, circuit)
        relations += relations_by_name(circuit, apart, together, allowed, {})
        netlist = netlist_of(circuit)
        cap = _own_capacity(netlist) if max_weight is None and not devices else max_weight
        most = weight_limits(cap, netlist, None, "max_weight")
        if devices:
            most = np.minimum(most, devices.max_weight(netlist))
        weights: list[Constraint] = [MaxWeight(most)]
        super().__init__(
            circuit,
            None,
            "blocks",
            then,
            weights,
            relations,
            devices,
            max_nets=max_nets,
            max_pins=max_pins,
            max_inputs=max_inputs,
            max_outputs=max_outputs,
            connected=connected,
            one_way=one_way,
            acyclic=acyclic,
            replicate=replicate,
            single=single,
        )
        self._start_at(start)


class Split(Partition):
    """Put the circuit into k ordered blocks with the least objective.

    >>> import solverpart as sp
    >>> circuit = sp.Circuit([["a", "b", "c"], ["c", "d"]])
    >>> sp.solve(sp.Split(circuit, sizes=[3, 1])).blocks
    [['a', 'b', 'c'], ['d']]

    The limits are those of `Pack`, and each may also be a list with one value a block. Without
    `ub_factor`, `max_weight` or `sizes`, `imbalance` defaults to 0.03. All that are given hold
    at once. `fix` maps elements to blocks, which count from 0, or has a block or -1 for each.

    `devices`, from `read_devices`, is a board: its devices are the blocks, each with its own
    limits, and there is no default imbalance. `fix` may name them, and with links the objective
    may be "hops".
    """

    def __init__(
        self,
        circuit: Circuit,
        k: int | None = None,
        *,
        objective: str = "cut",
        imbalance: Number | None = None,
        ub_factor: Number | None = None,
        sizes: PerResource | None = None,
        max_weight: PerResource | None = None,
        min_weight: PerResource | None = None,
        max_nets: PerBlock | None = None,
        max_pins: PerBlock | None = None,
        max_inputs: PerBlock | None = None,
        max_outputs: PerBlock | None = None,
        apart: Groups = (),
        together: Groups = (),
        allowed: Groups = (),
        fix: Mapping[Any, int | str] | ArrayLike | None = None,
        connected: bool = False,
        one_way: bool = False,
        acyclic: bool = False,
        then: str | None = None,
        start: "Solution | None" = None,
        rules: Rules | None = None,
        devices: Devices | None = None,
        replicate: bool = False,
        single: Iterable[Any] = (),
    ) -> None:
        devices = devices_given(devices)
        circuit, relations = _under(rules, circuit)
        relations += relations_by_name(
            circuit, apart, together, allowed, {} if fix is None else fix
        )
        netlist = netlist_of(circuit)
        k = _block_count(k, sizes, devices)
        goal = _objective_named(objective, "objective")
        if all(given is None for given in (imbalance, ub_factor, sizes, max_weight, devices)):
            max_weight = _own_capacity(netlist)
            imbalance = DEFAULT_IMBALANCE if max_weight is None else None

        totals = np.array([values.sum() for values, _ in netlist.weights.values()])
        most = weight_limits(max_weight, netlist, k, "max_weight")
        least = weight_limits(min_weight, netlist, k, "min_weight", math.ceil, absent=0)
        ranges: list[tuple[Ints | int, Ints]] = []
        if devices:
            ranges.append((0, devices.max_weight(netlist)))
        if imbalance is not None:
            ranges.append((0, balance_caps(totals, k, imbalance)))
        if ub_factor is not None:
            ranges.append(two_sided_balance(totals, k, ub_factor))
        if sizes is not None:
            at_least = weight_limits(sizes, netlist, k, "sizes", math.ceil, absent=0)
            ranges.append((at_least, weight_limits(sizes, netlist, k, "sizes", absent=UNLIMITED)))
        for low, high in ranges:
            least, most = np.maximum(least, low), np.minimum(most, high)
        weights: list[Constraint] = [MaxWeight(most), MinWeight(least)]
        super().__init__(
            circuit,
            k,
            goal,
            then,
            weights,
            relations,
            devices,
            max_nets=max_nets,
            max_pins=max_pins,
            max_inputs=max_inputs,
            max_outputs=max_outputs,
            connected=connected,
            one_way=one_way,
            acyclic=acyclic,
            replicate=replicate,
            single=single,
        )
        self._start_at(start)


def instance_of(problem: Partition) -> Instance:
    return problem._instance


def _link_limits(devices: Devices, board: Board, netlist: Netlist) -> list[Constraint]:
    """A limit on hops that no way exceeds is left out."""
    limits: list[Constraint] = [Wires(devices.wires(netlist.net_scale))]
    if devices.max_hops is not None and devices.max_hops < board.distance.max():
        limits.append(MaxHops(devices.max_hops))
    return limits


def _copiable(netlist: Netlist, relations: list[Relation]) -> Bools:
    """Rules hold for copies too, so a fixed element has none."""
    copiable = np.ones(len(netlist.elements), dtype=np.bool_)
    for relation in of_kind(relations, "single") + of_kind(relations, "fix"):
        copiable[relation.elements] = False
    return copiable


def homes_in(problem: Partition) -> Homes | None:
    return problem._homes


def with_start(problem: Partition, start: object) -> Partition:
    changed = copy(problem)
    changed._start_at(start)
    return changed


def _second_objective(name: object) -> Objective | Literal["moves"] | None:
    if name == "moves":
        return "moves"
    return None if name is None else _objective_named(name, "second objective", "moves")


def _objective_named(name: object, role: str, *more: str) -> Objective:
    for objective in SPLIT_OBJECTIVES:
        if objective == name:
            return objective
    choices = ", ".join([*SPLIT_OBJECTIVES, *more])
    raise InputError(f"unknown {role} {name!r}; the choices are: {choices}")


def _vet_catalogue(instance: Instance) -> None:
    if not instance.types.supply.any():
        raise InputError("every device has a count of 0")
    if instance.size * int(instance.types.cost.max()) >= 2**53:
        raise InputError("the devices' costs are too large to add up: take a larger unit")
    if instance.copiable is not None:
        raise UnsupportedError(
            "a pack with a catalogue cannot replicate: "
            "pack without it, and then split over a board of the devices chosen"
        )


def _require_drivers(netlist: Netlist, limit: str) -> None:
    """Refuse a directed limit without any driver, and say which nets it must take as undirected."""
    graph = netlist.graph
    if not is_directed(graph):
        raise InputError(
            f"{limit} needs to know which element drives each net, and no net of this circuit has "
            "a driver. Use a format that has them (bench, BLIF, Verilog, Yosys JSON, or our JSON "
            "with `driver`), --directed for an hgr file or an edge list, or `drivers` in Python"
        )
    inner = (graph.driver < 0) & ~graph.external & (np.diff(graph.net_start) > 1)
    buses = set(netlist.buses)
    undriven = [
        name for net in np.flatnonzero(inner) if (name := netlist.net_names[net]) not in buses
    ]
    several = [name for name in netlist.net_names if name in buses]
    for names, drivers in [(several, "several drivers"), (undriven, "no driver")]:
        if names:
            warn(
                f"{counted(len(names), 'net')} with {drivers}: {some_of(names)}. Such a net is an "
                "input of each block that it leaves, and feeds none"
            )


def _under(rules: object, circuit: object) -> tuple[Circuit, list[Relation]]:
    if not isinstance(circuit, Circuit):
        raise InputError(f"expected a Circuit, as from solverpart.read, not {circuit!r}")
    if rules is None:
        return circuit, []
    if not isinstance(rules, Rules):
        raise InputError(f"expected rules, as from solverpart.read_rules, not {rules!r}")
    return with_rules(circuit, rules), relations_by_rule(circuit, rules)


def _own_capacity(netlist: Netlist) -> dict[str, Number] | None:
    return netlist.capacities or None


def _block_count(k: int | None, sizes: PerResource | None, devices: Devices | None) -> int:
    if devices:
        if k not in (None, len(devices.devices)):
            raise InputError(f"k is {k}, but the board has {counted(len(devices.names), 'device')}")
        k = len(devices.devices)
    listed = next(iter(sizes.values()), None) if isinstance(sizes, Mapping) else sizes
    if k is None and isinstance(listed, list | tuple | np.ndarray):
        k = len(listed)
    if k is None:
        raise InputError("a split needs k, or a list of sizes, or devices")
    if whole(k, "k", least=1) > MAX_BLOCKS:
        raise InputError(f"k is {k}, above the most allowed, {MAX_BLOCKS}")
    return int(k)

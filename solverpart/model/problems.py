"""The two partition problems, as users pose them."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.block_types import BlockTypes
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.constraints.allowed import Allowed
from solverpart.model.constraints.apart import Apart
from solverpart.model.constraints.base import Constraint
from solverpart.model.constraints.connected import Connected
from solverpart.model.constraints.fix import Fix
from solverpart.model.constraints.nets import MaxNets, MaxPins
from solverpart.model.constraints.together import Together
from solverpart.model.constraints.weight import MaxWeight, MinWeight
from solverpart.model.errors import InputError, warn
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
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Number, whole
from solverpart.model.relations import (
    Relation,
    of_kind,
    relations_by_name,
)
from solverpart.model.rules import Rules, relations_by_rule, with_rules

DEFAULT_IMBALANCE = "0.03"
MAX_BLOCKS = 100_000
SPLIT_OBJECTIVES: tuple[Objective, ...] = ("cut", "km1", "pins", "max-pins")


class Partition:
    """What `Pack` and `Split` share: a circuit, its limits, and `k` (None in a pack)."""

    def __init__(
        self,
        circuit: Circuit,
        k: int | None,
        objective: Objective,
        weights: list[Constraint],
        max_nets: PerBlock | None,
        max_pins: PerBlock | None,
        relations: list[Relation],
        connected: bool,
    ) -> None:
        netlist = netlist_of(circuit)
        self.circuit, self.k, self.objective = circuit, k, objective
        if not isinstance(connected, bool):
            raise InputError(f"connected must be true or false, not {connected!r}")
        self._instance = Instance(
            names=netlist.elements,
            graph=netlist.graph,
            weights=np.column_stack([values for values, _ in netlist.weights.values()]),
            types=BlockTypes.for_pack() if k is None else BlockTypes.for_split(k),
            objective=objective,
            constraints=(
                *weights,
                MaxNets(block_limits(max_nets, k, netlist.net_scale, "max_nets")),
                MaxPins(block_limits(max_pins, k, netlist.net_scale, "max_pins")),
                *([Connected()] if connected else []),
                Apart.of(of_kind(relations, "apart"), netlist.conflicts),
                Together.of(of_kind(relations, "together")),
                Allowed.of(of_kind(relations, "allowed"), len(netlist.elements)),
                Fix.of(of_kind(relations, "fix"), netlist.elements, k),
            ),
            resources=tuple(netlist.weights),
            scales=tuple(scale for _, scale in netlist.weights.values()),
            net_scale=netlist.net_scale,
        )
        if max_pins is not None and not netlist.graph.external.any():
            warn("the circuit has no external net, so its own inputs and outputs cost no pins")

    @cached_property
    def limits(self) -> Limits:
        instance = self._instance
        return Limits(
            **{one.name.replace("-", "_"): one.stated(instance) for one in instance.constraints}
        )

    def __repr__(self) -> str:
        shape = "" if self.k is None else f" in {self.k} blocks, least {self.objective}"
        return f"<{type(self).__name__} {self.circuit!r}{shape}>"


class Pack(Partition):
    """Put the circuit into the fewest blocks that each meet the limits.

    `max_weight` is a number or a dict by resource; it defaults to the file's own, if it has one.
    No two elements of an `apart` group share a block, all of a `together` group do, and each block
    lies inside one of the `allowed` sets, if any are given. With `connected`, each block hangs
    together by its own elements' nets. `rules`, from `read_rules`, adds to these; the problem's
    `circuit` then has the rules' weights and nets.
    """

    def __init__(
        self,
        circuit: Circuit,
        *,
        max_weight: Number | Mapping[str, Number] | None = None,
        max_nets: Number | None = None,
        max_pins: Number | None = None,
        apart: Groups = (),
        together: Groups = (),
        allowed: Groups = (),
        connected: bool = False,
        rules: Rules | None = None,
    ) -> None:
        circuit, relations = _under(rules, circuit)
        relations += relations_by_name(circuit, apart, together, allowed, {})
        netlist = netlist_of(circuit)
        cap = _own_capacity(netlist) if max_weight is None else max_weight
        weights: list[Constraint] = [MaxWeight(weight_limits(cap, netlist, None, "max_weight"))]
        super().__init__(circuit, None, "blocks", weights, max_nets, max_pins, relations, connected)


class Split(Partition):
    """Put the circuit into k ordered blocks with the least objective.

    The limits are those of `Pack`, and each may also be a list with one value a block. Without
    `ub_factor`, `max_weight` or `sizes`, `imbalance` defaults to 0.03. All that are given hold
    at once. `fix` maps elements to blocks, which count from 0.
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
        apart: Groups = (),
        together: Groups = (),
        allowed: Groups = (),
        fix: Mapping[Any, int] | None = None,
        connected: bool = False,
        rules: Rules | None = None,
    ) -> None:
        circuit, relations = _under(rules, circuit)
        relations += relations_by_name(circuit, apart, together, allowed, fix or {})
        netlist = netlist_of(circuit)
        k = _block_count(k, sizes)
        goal = next((known for known in SPLIT_OBJECTIVES if known == objective), None)
        if goal is None:
            choices = ", ".join(SPLIT_OBJECTIVES)
            raise InputError(f"unknown objective {objective!r}; the choices are: {choices}")
        if all(given is None for given in (imbalance, ub_factor, sizes, max_weight)):
            max_weight = _own_capacity(netlist)
            imbalance = DEFAULT_IMBALANCE if max_weight is None else None

        totals = np.array([values.sum() for values, _ in netlist.weights.values()])
        most = weight_limits(max_weight, netlist, k, "max_weight")
        least = weight_limits(min_weight, netlist, k, "min_weight", math.ceil, absent=0)
        ranges: list[tuple[Ints | int, Ints]] = []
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
        super().__init__(circuit, k, goal, weights, max_nets, max_pins, relations, connected)


def instance_of(problem: Partition) -> Instance:
    return problem._instance


def _under(rules: object, circuit: object) -> tuple[Circuit, list[Relation]]:
    if not isinstance(circuit, Circuit):
        raise InputError(f"expected a Circuit, as from solverpart.read, not {circuit!r}")
    if rules is None:
        return circuit, []
    if not isinstance(rules, Rules):
        raise InputError(f"expected rules, as from solverpart.read_rules, not {rules!r}")
    return with_rules(circuit, rules), relations_by_rule(circuit, rules)


def _own_capacity(netlist: Netlist) -> dict[str, Number] | None:
    """A file's limit holds for the file's weights, and not for resources that rules add."""
    return None if netlist.capacity is None else {next(iter(netlist.weights)): netlist.capacity}


def _block_count(k: int | None, sizes: PerResource | None) -> int:
    listed = next(iter(sizes.values()), None) if isinstance(sizes, Mapping) else sizes
    if k is None and isinstance(listed, list | tuple | np.ndarray):
        k = len(listed)
    if k is None:
        raise InputError("a split needs k, or a list of sizes")
    if whole(k, "k", least=1) > MAX_BLOCKS:
        raise InputError(f"k is {k}, above the most allowed, {MAX_BLOCKS}")
    return int(k)

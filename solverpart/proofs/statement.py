"""The problem that a certificate speaks of: the reader's own circuit, under the stated limits."""

import hashlib
import json
import math
import warnings
from typing import Any

import numpy as np

from solverpart.cover.instance import MODES, CoverInstance
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.contraction import classes
from solverpart.model.errors import InputError, InputWarning, warn
from solverpart.model.instance import Instance
from solverpart.model.limits import block_limits
from solverpart.model.problems import Pack, Partition, Split
from solverpart.model.quantities import exact
from solverpart.model.relations import Relation
from solverpart.proofs.stream import FORMAT, InvalidCertificateError, require

# Written out by hand, so that a new limit is refused until the checker has learnt it.
CHECKED_LIMITS = frozenset(
    {"max_weight", "min_weight", "max_nets", "max_pins", "apart", "together", "allowed", "fix"}
    | {"max_inputs", "max_outputs", "one_way", "acyclic"}
)


def fingerprint(circuit: Circuit, version: int = FORMAT) -> str:
    """SHA-256 of all that a bound or a default limit depends on: so not of the nets' names."""
    netlist = netlist_of(circuit)
    graph = netlist.graph
    content: list[object] = [
        netlist.elements,
        [[name, values.tolist(), scale] for name, (values, scale) in netlist.weights.items()],
        graph.net_start.tolist(),
        graph.members.tolist(),
        graph.net_weight.tolist(),
        netlist.net_scale,
        graph.external.tolist(),
        netlist.conflicts.tolist(),
    ]
    if version >= 3:
        limits = {name: str(exact(one, "capacity")) for name, one in netlist.capacities.items()}
        capacity = (
            limits if isinstance(netlist.capacity, dict) else next(iter(limits.values()), None)
        )
        content += [graph.driver.tolist(), capacity]
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def stated_partition(circuit: Circuit, header: dict[str, Any]) -> Partition:
    """Pose the pack or split that the header states."""
    limits: Any = header.get("limits")
    require(isinstance(limits, dict), "the limits are malformed")
    require(set(limits) <= CHECKED_LIMITS, "it states a limit that this checker does not know")
    limits = {"max_weight": [None]} | limits  # an absent limit is none, and not the default
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            if header["problem"] == "pack":
                return Pack(circuit, **limits)
            require(header.get("k") == 2, "only a split in two can be certified")
            return Split(circuit, 2, objective=header.get("minimised", ""), **limits)
    except (InputError, TypeError, AttributeError) as error:
        raise InvalidCertificateError(f"the stated problem is malformed: {error}") from None


def stated_cover(circuit: Circuit, header: dict[str, Any]) -> tuple[CoverInstance, int]:
    """Pose the cover whose columns are the circuit's nets. Also returns its objective's scale."""
    netlist, mode = netlist_of(circuit), header.get("mode")
    require(mode in MODES, "the mode of the cover is unknown")
    weights, weight_scale = next(iter(netlist.weights.values()))
    instance = CoverInstance(netlist.elements, netlist.graph, MODES[MODES.index(mode)], weights)
    return instance, weight_scale if mode == "disjoint" else netlist.net_scale


def warn_of_other_capacity(circuit: Circuit, instance: Instance) -> None:
    """Warn if the file's capacity is not the stated limit. Formats 1 and 2 do not record it."""
    capacity = netlist_of(circuit).capacities.get(instance.resources[0])
    own = block_limits(capacity, instance.k, instance.scales[0], "capacity")
    if capacity is not None and (instance.max_weight[:, 0] != own).any():
        warn(
            f"the file's capacity, {capacity}, is not the certificate's limit on weight: "
            "what is verified holds for the certificate's limit alone"
        )


def has_rule(instance: Instance, rule: Relation, devices: object) -> bool:
    """Whether the stated problem includes that rule. `devices` is the header's entry, if any."""
    elements = rule.elements
    inside = np.isin(np.arange(instance.size), elements)
    match rule.kind:
        case "apart":  # the instance lists each pair once
            return bool(inside[instance.apart].all(axis=1).sum() == math.comb(len(elements), 2))
        case "together":
            return len(set(classes(instance.size, instance.together)[elements].tolist())) < 2
        case "allowed":
            return any((allowed == inside).all() for allowed in instance.allowed)
        case "fix":
            names = devices if isinstance(devices, list) else []
            block = names.index(rule.device) if rule.device in names else rule.block
            return bool(((instance.fixed[elements] == block) & (block >= 0)).all())
    return False

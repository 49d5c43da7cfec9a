"""The problem that a certificate speaks of: the reader's own circuit, under the stated limits."""

import hashlib
import json
import warnings
from typing import Any

from solverpart.cover.instance import MODES, CoverInstance
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import InputError, InputWarning
from solverpart.model.problems import Pack, Partition, Split
from solverpart.proofs.stream import InvalidCertificateError, require

# Written out by hand, so that a new limit is refused until the checker has learnt it.
CHECKED_LIMITS = frozenset(
    {"max_weight", "min_weight", "max_nets", "max_pins", "apart", "together", "allowed", "fix"}
)


def fingerprint(circuit: Circuit) -> str:
    """SHA-256 of all that a bound depends on. The names of nets are not part of that."""
    netlist = netlist_of(circuit)
    graph = netlist.graph
    content = [
        netlist.elements,
        [[name, values.tolist(), scale] for name, (values, scale) in netlist.weights.items()],
        graph.net_start.tolist(),
        graph.members.tolist(),
        graph.net_weight.tolist(),
        netlist.net_scale,
        graph.external.tolist(),
        netlist.conflicts.tolist(),
    ]
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def stated_partition(circuit: Circuit, header: dict[str, Any]) -> Partition:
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
    """The circuit's nets are the columns. Also returns the scale of the objective."""
    netlist, mode = netlist_of(circuit), header.get("mode")
    require(mode in MODES, "the mode of the cover is unknown")
    weights, weight_scale = next(iter(netlist.weights.values()))
    instance = CoverInstance(netlist.elements, netlist.graph, MODES[MODES.index(mode)], weights)
    return instance, weight_scale if mode == "disjoint" else netlist.net_scale

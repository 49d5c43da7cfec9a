"""Rules by selector: what they do to a circuit, and the limits that they add."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solverpart.model.circuit import Circuit, circuit_of, netlist_of
from solverpart.model.errors import some_of, warn
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Number, Scaled, scale_exactly, unscaled
from solverpart.model.relations import Kind, Relation
from solverpart.model.selectors import Selector, matching


class NetRule(NamedTuple):
    """A weight of None drops the nets."""

    glob: str
    weight: Number | None
    origin: str


class WeightRule(NamedTuple):
    selector: Selector
    weights: Mapping[str, Number]


class GroupRule(NamedTuple):
    kind: Kind
    selector: Selector
    block: int = -1


@dataclass(frozen=True)
class Rules:
    """The content of a rules file, for `Pack(circuit, rules=...)` or `Split`."""

    nets: tuple[NetRule, ...] = ()
    weights: tuple[WeightRule, ...] = ()
    groups: tuple[GroupRule, ...] = ()


def with_rules(circuit: Circuit, rules: Rules) -> Circuit:
    """The circuit with its nets dropped or reweighed, and its elements weighed."""
    if not rules.nets and not rules.weights:
        return circuit
    netlist = netlist_of(circuit)
    if rules.weights:
        netlist = replace(netlist, weights=_element_weights(netlist, rules.weights))
    return circuit_of(_with_net_rules(netlist, rules.nets) if rules.nets else netlist)


def relations_by_rule(circuit: Circuit, rules: Rules) -> list[Relation]:
    relations = []
    for kind, selector, block in rules.groups:
        elements = np.flatnonzero(selector.select(netlist_of(circuit)))
        if len(elements) == 1 and kind in ("apart", "together"):
            only = circuit.elements[elements[0]]
            warn(f"{selector.origin} has no effect: it matches only {only}")
        relations.append(Relation(kind, elements, block, selector.origin))
    return relations


def _element_weights(netlist: Netlist, rules: tuple[WeightRule, ...]) -> dict[str, Scaled]:
    """The rules' resources replace the default weight of 1, and join a file's own weights."""
    size = len(netlist.elements)
    columns = {
        resource: _true_values(scaled)
        for resource, scaled in netlist.weights.items()
        if resource != DEFAULT_RESOURCE
        or netlist.capacity is not None
        or (scaled.values != scaled.scale).any()
    }
    for selector, weights in rules:
        chosen = selector.select(netlist)
        for resource, weight in weights.items():
            columns.setdefault(resource, np.zeros(size, dtype=object))[chosen] = weight
    resources = {
        resource: scale_exactly(column.tolist(), lambda v: f"the weight of {netlist.elements[v]}")
        for resource, column in columns.items()
    }
    weightless = np.flatnonzero(~np.any([values for values, _ in resources.values()], axis=0))
    if len(weightless):
        kinds = dict.fromkeys(netlist.types[v] for v in weightless) if netlist.types else {}
        names = [netlist.elements[v] for v in weightless]
        listed = f"those of type {some_of(kinds)}" if kinds and all(kinds) else some_of(names)
        warn(f"the rules leave {len(names)} of the elements with no weight: {listed}")
    return resources


def _with_net_rules(netlist: Netlist, rules: tuple[NetRule, ...]) -> Netlist:
    keep = np.ones(len(netlist.net_names), dtype=np.bool_)
    weights = _true_values(Scaled(netlist.graph.net_weight, netlist.net_scale))
    for glob, weight, origin in rules:
        chosen = matching([glob], netlist.net_names, "net", origin)
        if weight is None:
            keep &= ~chosen
        else:
            weights[chosen] = weight
    values, scale = scale_exactly(
        weights.tolist(), lambda net: f"the weight of net {netlist.net_names[net]}"
    )
    graph = netlist.graph._replace(net_weight=values)
    changed = replace(netlist, graph=graph, net_scale=scale).with_nets(keep)
    stranded = (np.diff(graph.element_start) > 0) & (np.diff(changed.graph.element_start) == 0)
    if stranded.any():
        names = some_of(netlist.elements[v] for v in np.flatnonzero(stranded))
        warn(f"without the ignored nets, these elements are on no net: {names}")
    return changed


def _true_values(scaled: Scaled) -> np.ndarray:
    return np.array([unscaled(value, scaled.scale) for value in scaled.values.tolist()], object)

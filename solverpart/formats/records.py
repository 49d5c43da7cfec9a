"""A netlist as plain records, from which JSON, HIF and CSV are written."""

from itertools import pairwise
from typing import Any

from solverpart.formats.building import labels_of
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import unscaled


def element_records(netlist: Netlist) -> list[dict[str, Any]]:
    elements: list[dict[str, Any]] = [{"name": name} for name in netlist.elements]
    for resource, (values, scale) in netlist.weights.items():
        for record, value in zip(elements, values.tolist(), strict=True):
            if list(netlist.weights) != [DEFAULT_RESOURCE]:
                record.setdefault("weight", {})[resource] = unscaled(value, scale)
            elif value != scale:
                record["weight"] = unscaled(value, scale)
    for label, texts in labels_of(netlist).items():
        for record, text in zip(elements, texts, strict=True):
            record |= {label: text} if text else {}
    return elements


def net_records(netlist: Netlist) -> list[dict[str, Any]]:
    graph, nets = netlist.graph, []
    names = [netlist.elements[v] for v in graph.members.tolist()]
    for net, (low, high) in enumerate(pairwise(graph.net_start.tolist())):
        record: dict[str, Any] = {"name": netlist.net_names[net], "elements": names[low:high]}
        if graph.net_weight[net] != netlist.net_scale:
            record["weight"] = unscaled(graph.net_weight[net], netlist.net_scale)
        if graph.external[net]:
            record["external"] = True
        if netlist.drivers is not None and netlist.drivers[net] >= 0:
            record["driver"] = netlist.elements[netlist.drivers[net]]
        nets.append(record)
    return nets


def limit_records(netlist: Netlist) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if netlist.capacity is not None:
        limits["capacity"] = netlist.capacity
    if len(netlist.conflicts):
        limits["conflicts"] = [[netlist.elements[v] for v in p] for p in netlist.conflicts.tolist()]
    return limits

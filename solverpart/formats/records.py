"""A netlist as the plain records and texts that writers need."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from solverpart.formats.building import LABELS
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist
from solverpart.model.quantities import Number, Scaled, exact, unscaled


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
        if netlist.graph.driver[net] >= 0:
            record["driver"] = netlist.elements[netlist.graph.driver[net]]
        nets.append(record)
    return nets


def limit_records(netlist: Netlist) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if netlist.capacity is not None:
        limits["capacity"] = netlist.capacity
    if len(netlist.conflicts):
        limits["conflicts"] = [[netlist.elements[v] for v in p] for p in netlist.conflicts.tolist()]
    return limits


def labels_of(netlist: Netlist) -> dict[str, tuple[str, ...]]:
    """The types, footprints and paths, as far as the netlist has any."""
    columns = zip(LABELS, (netlist.types, netlist.footprints, netlist.paths), strict=True)
    return {label: texts for label, texts in columns if any(texts)}


def decimal_text(number: Number) -> str:
    """A weight in plain digits: other programs do not read 1e-05."""
    value = exact(number, "a weight") if not isinstance(number, int | Fraction) else number
    return format(Decimal(value.numerator) / value.denominator, "f")


def weight_texts(weights: Scaled) -> list[str]:
    return [decimal_text(unscaled(value, weights.scale)) for value in weights.values.tolist()]

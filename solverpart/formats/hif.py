"""The Hypergraph Interchange Format: nodes are elements, and edges are nets.

What the standard has no place for goes into `attrs` and `metadata`, under the names of our JSON.
"""

from decimal import Decimal
from typing import Any

from solverpart.formats import native
from solverpart.formats.building import LABELS, Builder
from solverpart.formats.documents import (
    described,
    expect,
    json_in,
    json_text,
    name_in,
    optional,
    records,
)
from solverpart.formats.text import Source
from solverpart.model.errors import InputError
from solverpart.model.netlist import Netlist


def parse(source: Source) -> Netlist:
    document = expect(json_in(source), dict, "a HIF file")
    incidences = expect(document.get("incidences"), list, "incidences")
    circuit = Builder()
    ids: dict[tuple[str, str], object] = {}

    def name_of(record: dict[str, Any], key: str, where: str) -> str:
        name = name_in(record.get(key), f"{where}.{key}")
        if ids.setdefault((key, name), record[key]) != record[key]:
            raise InputError(f'{where}: both {name} and "{name}" are ids, and would be one {key}')
        return name

    for record, where in records(optional(document, "nodes", list), "nodes"):
        element = circuit.element(name_of(record, "node", where))
        attrs = optional(record, "attrs", dict, where)
        native.weigh(circuit, element, _weight(record, attrs))
        for label in LABELS:
            if isinstance(attrs.get(label), str):
                circuit.labels[label][element] = attrs[label]
    drivers = {}
    for record, where in records(optional(document, "edges", list), "edges"):
        net = circuit.net(name_of(record, "edge", where))
        attrs = optional(record, "attrs", dict, where)
        if (weight := _weight(record, attrs)) is not None:
            if net in circuit.net_weights and circuit.net_weights[net] != weight:
                raise InputError(f"{where}: edge {record['edge']} has two weights")
            circuit.net_weights[net] = weight
        if attrs.get("external") is True:
            circuit.external.add(net)
        drivers[net] = attrs.get("driver")
    for record, where in records(incidences, "incidences"):
        net = circuit.net(name_of(record, "edge", where))
        name, direction = name_of(record, "node", where), record.get("direction")
        if direction not in (None, "head", "tail"):
            raise InputError(f"{where}.direction must be head or tail, not {described(direction)}")
        circuit.connect(net, circuit.element(name), direction == "tail" or drivers.get(net) == name)
    if any(record.get("weight") not in (None, 1) for record in incidences):
        source.warn("the weights of incidences are left out: only nodes and edges weigh")
    metadata = optional(document, "metadata", dict)
    native.add_limits(circuit, optional(metadata, "solverpart", dict, "metadata"))
    return circuit.finish(metadata["name"] if isinstance(metadata.get("name"), str) else "")


def render(netlist: Netlist) -> str:
    nets = native.net_records(netlist)
    incidences = [{"edge": net["name"], "node": v} for net in nets for v in net.pop("elements")]
    metadata: dict[str, Any] = {"name": netlist.name}
    if limits := native.limit_records(netlist):
        metadata["solverpart"] = {"format": native.VERSION, **limits}
    return json_text(
        {
            "network-type": "undirected",
            "metadata": metadata,
            "nodes": [_record("node", element) for element in native.element_records(netlist)],
            "edges": [_record("edge", net) for net in nets],
            "incidences": incidences,
        }
    )


def _weight(record: dict[str, Any], attrs: dict[str, Any]) -> object:
    """Some libraries keep the weight among the attributes."""
    weight, among_attrs = record.get("weight"), attrs.get("weight")
    if weight is None and isinstance(among_attrs, int | Decimal | dict):
        return among_attrs
    return weight


def _record(key: str, attrs: dict[str, Any]) -> dict[str, Any]:
    record = {key: attrs.pop("name")}
    if isinstance(attrs.get("weight"), int | float):
        record["weight"] = attrs.pop("weight")
    return record | ({"attrs": attrs} if attrs else {})

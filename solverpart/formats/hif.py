"""The Hypergraph Interchange Format: nodes are elements, and edges are nets.

What the standard has no place for goes into `attrs` and `metadata`, under the names of our JSON.
"""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from solverpart.formats import native
from solverpart.formats.building import LABELS, Builder
from solverpart.formats.documents import json_in, json_text
from solverpart.formats.records import element_records, limit_records, net_records
from solverpart.formats.schema import Id, Record, expecting, validated
from solverpart.formats.text import Source
from solverpart.model.arrays import is_directed
from solverpart.model.errors import InputError
from solverpart.model.netlist import Netlist


class _Metadata(Record):
    name: object = None
    solverpart: native.Limits = native.Limits()


class _File(Record, title="a HIF file"):
    """The lists' items are validated one at a time, so that a large file is never held twice."""

    incidences: list[Any]
    nodes: list[Any] = []
    edges: list[Any] = []
    metadata: _Metadata = _Metadata()


class _Weighted(Record):
    weight: object = None
    attrs: dict[str, Any] = Field(default_factory=dict)

    def given_weight(self) -> object:
        """Some libraries keep the weight among the attributes."""
        if self.weight is None and isinstance(self.attrs.get("weight"), int | Decimal | dict):
            return self.attrs["weight"]
        return self.weight


class _Node(_Weighted):
    node: Id


class _Edge(_Weighted):
    edge: Id


class _Incidence(BaseModel, strict=True):  # no Record, whose search for nulls costs time
    edge: Id
    node: Id
    direction: Annotated[Literal["head", "tail"], expecting("head or tail")] | None = None
    weight: object = None


def parse(source: Source) -> Netlist:
    return _collected(source).finish()  # by then, the document's memory is free


def _collected(source: Source) -> Builder:
    document = validated(_File, json_in(source))
    circuit = Builder(name if isinstance(name := document.metadata.name, str) else "")
    node_numbers, edge_numbers = _Numbers(circuit.elements), _Numbers(circuit.nets)
    for index, record in enumerate(document.nodes):
        node = validated(_Node, record, "nodes", index)
        element = node_numbers[node.node]
        native.weigh(circuit, element, node.given_weight())
        for label in LABELS:
            if isinstance(node.attrs.get(label), str):
                circuit.labels[label][element] = node.attrs[label]
    drivers = {}
    for index, record in enumerate(document.edges):
        edge = validated(_Edge, record, "edges", index)
        net, weight = edge_numbers[edge.edge], edge.given_weight()
        if weight is not None and circuit.net_weights.setdefault(net, weight) != weight:
            raise InputError(f"edges[{index}]: edge {edge.edge} has two weights")
        if edge.attrs.get("external") is True:
            circuit.external.add(net)
        drivers[net] = edge.attrs.get("driver")
    listed = {"nodes": document.nodes, "edges": document.edges}
    places = ((key, at, one) for key in listed for at, one in enumerate(listed[key]))
    nulls = [f"{key}[{at}]" for key, at, one in places if native.has_null_weight(one)]
    native.warn_of_nulls(source, nulls)
    is_weighted = False
    for index, record in enumerate(document.incidences):
        incidence = validated(_Incidence, record, "incidences", index)
        net = edge_numbers[incidence.edge]
        drives = incidence.direction == "tail" or drivers.get(net) == str(incidence.node)
        circuit.connect(net, node_numbers[incidence.node], drives)
        is_weighted |= incidence.weight not in (None, 1)
    if is_weighted:
        source.warn("the weights of incidences are left out: only nodes and edges weigh")
    native.add_limits(circuit, document.metadata.solverpart)
    return circuit


def render(netlist: Netlist) -> str:
    nets = net_records(netlist)
    directed, incidences = is_directed(netlist.graph), []
    for net in nets:
        driver = net.pop("driver", None)
        for node in net.pop("elements"):
            end = {"direction": "tail" if node == driver else "head"} if directed else {}
            incidences.append({"edge": net["name"], "node": node, **end})
    metadata: dict[str, Any] = {"name": netlist.name}
    if limits := limit_records(netlist):
        metadata["solverpart"] = {"format": native.VERSION, **limits}
    head = {"network-type": "directed" if directed else "undirected", "metadata": metadata}
    nodes = [_record("node", element) for element in element_records(netlist)]
    edges = [_record("edge", net) for net in nets]
    return json_text(head | {"nodes": nodes, "edges": edges, "incidences": incidences})


class _Numbers(dict[str | int, int]):
    """The number of each id. A new id joins `names`."""

    def __init__(self, names: dict[str, int]) -> None:
        self.names = names

    def __missing__(self, id: str | int) -> int:
        if str(id) in self.names:
            raise InputError(f'both {id} and "{id}" are ids, and would have one name')
        self[id] = self.names[str(id)] = len(self.names)
        return self[id]


def _record(key: str, attrs: dict[str, Any]) -> dict[str, Any]:
    record = {key: attrs.pop("name")}
    if isinstance(attrs.get("weight"), int | float):
        record["weight"] = attrs.pop("weight")
    return record | ({"attrs": attrs} if attrs else {})

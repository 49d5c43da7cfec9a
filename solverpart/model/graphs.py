"""Circuits from NetworkX graphs, and back."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import networkx as nx

from solverpart.model.arrays import ints
from solverpart.model.circuit import Circuit, Namer, circuit_of, element_numbers, netlist_of
from solverpart.model.errors import InputError
from solverpart.model.netlist import DEFAULT_RESOURCE

_LABELS = {"type": "types", "footprint": "footprints", "path": "paths"}


def from_networkx(
    graph: nx.Graph,
    weight: str | None = "weight",
    *,
    nets: Iterable[Hashable] | None = None,
    decimals: int | None = None,
) -> Circuit:
    """A circuit with an element for each node and a net for each edge.

    >>> import networkx as nx, solverpart as sp
    >>> graph = nx.barbell_graph(4, 0)
    >>> result = sp.solve(sp.Split(sp.from_networkx(graph), k=2))
    >>> nx.cut_size(graph, *result.node_blocks)
    1

    `weight` is the attribute that weighs nodes and edges (default 1); None leaves it out. An edge
    of a directed graph is driven by its source. In a bipartite graph, the nodes in `nets`, or else
    those with `kind="net"`, are nets, and their neighbours are their elements. There an edge into
    a net comes from its driver, and several make it a bus. Weights are exact, or else rounded to so
    many `decimals`.
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a NetworkX graph, not a {type(graph).__name__}")
    marked = (node for node, kind in graph.nodes(data="kind") if kind == "net")
    net_nodes = dict.fromkeys(marked if nets is None else nets)
    if missing := [node for node in net_nodes if node not in graph]:
        raise InputError(f"the net {missing[0]!r} is not a node of the graph")
    elements = {node: data for node, data in graph.nodes(data=True) if node not in net_nodes}
    members, attributes, namer = {}, {}, Namer()
    for name, on, data in _net_nodes(graph, net_nodes) if net_nodes else _edges(graph):
        name = namer(str(data.get("net", name)))
        members[name], attributes[name] = list(dict.fromkeys(on)), data

    def given(owners: dict[Any, Any], key: str | None) -> dict[Any, Any]:
        return {name: data[key] for name, data in owners.items() if data.get(key) is not None}

    labels = {keyword: given(elements, label) for label, keyword in _LABELS.items()}
    circuit = Circuit(
        members,
        given(elements, weight),
        [name for name, data in attributes.items() if data.get("external")],
        elements=list(elements),
        net_weights=given(attributes, weight),
        drivers=given(attributes, "driver"),
        name=str(graph.name),
        decimals=decimals,
        **labels,
    )
    limits = graph.graph.get("solverpart", {})
    pairs = (pair for pair in limits.get("conflicts", ()) if all(v in elements for v in pair))
    conflicts = ints([sorted(element_numbers(circuit, pair, "conflicts")) for pair in pairs])
    netlist = netlist_of(circuit)
    buses = tuple(name for name, data in attributes.items() if data.get("bus"))
    netlist = replace(netlist, buses=buses, conflicts=conflicts.reshape(-1, 2))
    return circuit_of(replace(netlist, capacity=limits.get("capacity")))


def to_networkx(
    circuit: Circuit, bipartite: bool | None = None, directed: bool = False
) -> nx.Graph:
    netlist = netlist_of(circuit)
    wide = next((name for name, on in circuit.nets.items() if len(on) != 2), None)
    if bipartite is False and wide is not None:
        count = len(circuit.nets[wide])
        raise InputError(f"an edge joins two elements, but net {wide} has {count}")
    drivers, buses = circuit.drivers, set(netlist.buses)
    undriven = next((name for name in circuit.nets if directed and name not in drivers), None)
    if undriven is not None and (bipartite is False or not drivers):
        raise InputError(f"a directed edge starts at a driver, but net {undriven} has none")
    bipartite = bipartite or wide is not None or undriven is not None
    parallel = not bipartite and len(set(circuit.nets.values())) < len(circuit.nets)
    simple, multiple = (nx.DiGraph, nx.MultiDiGraph) if directed else (nx.Graph, nx.MultiGraph)
    graph = (multiple if parallel else simple)(name=circuit.name)
    if netlist.capacity is not None or len(netlist.conflicts):
        conflicts = [tuple(circuit.elements[v] for v in pair) for pair in netlist.conflicts]
        graph.graph["solverpart"] = {"capacity": netlist.capacity, "conflicts": conflicts}
    resource, *more = netlist.weights
    for v, (name, weight) in enumerate(circuit.weights.items()):
        data = {"weight": weight if more or resource == DEFAULT_RESOURCE else {resource: weight}}
        for label, field in _LABELS.items():
            if (texts := getattr(netlist, field)) and texts[v]:
                data[label] = texts[v]
        graph.add_node(name, **data, **({"kind": "element", "bipartite": 0} if bipartite else {}))
    for name, on in circuit.nets.items():
        data = {"net": name, "weight": circuit.net_weights[name]}
        data["external"] = name in circuit.external
        if (driver := drivers.get(name)) is not None:
            data["driver"] = driver
        if name in buses:
            data["bus"] = True
        if bipartite:
            graph.add_node(node := ("net", name), kind="net", bipartite=1, **data)
            graph.add_edges_from((v, node) if v == driver else (node, v) for v in on)
        else:
            graph.add_edge(*(on[::-1] if on[1] == driver else on), **data)
    return graph


def _edges(graph: nx.Graph) -> Iterable[tuple[str, list[Any], dict[str, Any]]]:
    for one, other, data in graph.edges(data=True):
        yield (
            f"{one}-{other}",
            [one, other],
            {"driver": one} | data if graph.is_directed() else data,
        )


def _net_nodes(graph: nx.Graph, nets: dict[Any, None]) -> Iterable[tuple[Any, list[Any], Any]]:
    for one, other in graph.edges():
        if (one in nets) == (other in nets):
            raise InputError(f"the edge from {one!r} to {other!r} must join an element and a net")
    for node in nets:
        sources = list(graph.predecessors(node)) if graph.is_directed() else []
        driver = {"driver": sources[0]} if len(sources) == 1 else {"bus": len(sources) > 1}
        yield node, list(nx.all_neighbors(graph, node)), driver | graph.nodes[node]

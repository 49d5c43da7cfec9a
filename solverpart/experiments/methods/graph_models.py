"""A hypergraph as a graph, for methods that know only edges.

In the standard clique model, a net of weight w on s elements gives each of its pairs w / (s - 1),
so that cutting off one element costs w. No graph has the cuts of every hypergraph.
"""

import math
from dataclasses import replace

import numpy as np

from solverpart.formats.rows import numbered
from solverpart.model.arrays import ints, row_numbers
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Scaled
from solverpart.runtime.method import Option

MODELS = {
    "clique": "a clique whose edges weigh 1/(size - 1)",
    "unit-clique": "a clique whose edges each weigh as much as the net",
    "star": "a star around a new vertex of weight 0",
}
GRAPH_MODEL = Option("graph_model", "clique", "the edges that stand for a net", tuple(MODELS))
_FINEST = 2520  # exact for nets of up to 11 elements
_GREATEST_TOTAL = 2**30  # METIS sums the edge weights in 32 bits


def modelled(netlist: Netlist, model: str) -> Netlist:
    """A netlist whose nets, each taken as a clique of its weight, are the model's graph.

    The elements keep their numbers, and the centres of stars follow them. A graph stays as it is.
    """
    if model == "unit-clique" or not has_wide_nets(netlist):
        return netlist
    return _stars(netlist) if model == "star" else _shared_weights(netlist)


def has_wide_nets(netlist: Netlist) -> bool:
    return bool((np.diff(netlist.graph.net_start) > 2).any())


def in_words(model: str) -> str:
    return f"It gets a graph: each net of three or more elements is {MODELS[model]}."


def _shared_weights(netlist: Netlist) -> Netlist:
    """The fractions are scaled to whole numbers, and rounded, but never to 0."""
    graph = netlist.graph
    sizes = np.diff(graph.net_start)
    others = np.maximum(sizes - 1, 1)
    room = _GREATEST_TOTAL // max(1, int(graph.net_weight @ sizes))
    scale = max(1, min(math.lcm(*np.unique(others).tolist()), _FINEST, room))
    weights = np.maximum((graph.net_weight * scale + others // 2) // others, graph.net_weight > 0)
    return replace(netlist, graph=graph._replace(net_weight=weights))


def _stars(netlist: Netlist) -> Netlist:
    graph, size = netlist.graph, len(netlist.elements)
    sizes, net = np.diff(graph.net_start), row_numbers(graph.net_start)
    is_wide, is_edge = sizes > 2, sizes == 2
    centre = size + is_wide.cumsum() - 1
    spokes = np.column_stack((graph.members, centre[net]))[is_wide[net]]
    ends = np.concatenate((graph.members[is_edge[net]], spokes.ravel()))
    edge_weights = np.concatenate((graph.net_weight[is_edge], graph.net_weight[net[is_wide[net]]]))
    centres = int(is_wide.sum())
    weights = {
        resource: Scaled(np.pad(values, (0, centres)), scale)
        for resource, (values, scale) in netlist.weights.items()
    }
    connections = ints(np.arange(len(ends)) // 2), ends
    return numbered(size + centres, weights, connections, Scaled(edge_weights, netlist.net_scale))

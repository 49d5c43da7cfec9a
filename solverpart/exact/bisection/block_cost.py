"""A limit on a measure of one block's nets, as a limit on a cut. Pricing then bounds it by flows.

A pin is a cut net, given that an external net touches the outside by itself. A net is counted in
`nets` if it is cut once every net does so. For a driven net, with [...] being 1 or 0:

    input  = [an element is inside] + [the driver is outside] - 1
    output = [the driver is inside] + [an element is outside] - 1, unless it is external

Each bracket is a net that touches one side by itself, and each -1 raises the limit.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.selection import TOUCHES_IN, TOUCHES_OUT
from solverpart.model.arrays import Hypergraph, Ints, hypergraph, row_numbers
from solverpart.model.instance import DIRECTED_MEASURES, Instance


class BlockCost(NamedTuple):
    """A feasible block cuts less than `cutoff` of the graph's weight. Nets `touch` sides too."""

    graph: Hypergraph
    touch: Ints
    cutoff: int


def block_cost(instance: Instance) -> BlockCost:
    """For the first of pins, inputs, outputs and nets that has a limit."""
    graph, features = instance.graph, instance.features
    weight, is_driven = graph.net_weight, graph.driver >= 0
    as_pins, driven = np.where(graph.external, TOUCHES_OUT, 0), int(weight[is_driven].sum())
    if "max-pins" in features or not features & DIRECTED_MEASURES:
        counts_pins = "max-pins" in features
        limit = int((instance.max_pins if counts_pins else instance.max_nets)[0])
        binds = limit < int(weight.sum())
        touch = as_pins if counts_pins else np.full_like(weight, TOUCHES_OUT)
        return BlockCost(graph._replace(net_weight=weight * binds), touch, limit * binds + 1)
    if "max-inputs" in features:
        cost, touch, driver_touch = weight, np.where(is_driven, TOUCHES_OUT, as_pins), TOUCHES_IN
        limit = int(min(instance.max_inputs[0], weight.sum())) + driven
    else:
        cost = weight * (is_driven & ~graph.external)
        touch, driver_touch = np.full_like(weight, TOUCHES_IN), TOUCHES_OUT
        limit = min(int(instance.max_outputs[0]), driven) + int(cost.sum())
    drivers = graph.driver[is_driven]
    nets = np.append(row_numbers(graph.net_start), len(weight) + np.arange(len(drivers)))
    cost = np.append(cost, weight[is_driven])
    both = hypergraph(instance.size, nets, np.append(graph.members, drivers), cost, cost < 0)
    return BlockCost(both, np.append(touch, np.full(len(drivers), driver_touch)), limit + 1)

"""The spreading bound: a fractional packing of trees that outweigh any block, for large circuits.

This is the dual of the spreading metrics of Even, Naor, Rao and Schieber, packed by multiplicative
weights as by Garg and Könemann. Here the loads are integers, and the bound holds after any tree.

A tree of weight S must lose S - cap from its root's block, and cutting a net loses at most the
weight that hangs from it. So the shares min(1, hanging / (S - cap)) of its cut nets add up to 1 or
more. If N such trees load no net by more than t times its cost, the cut nets cost at least N / t.
The trees are shortest-path trees under lengths that grow with the load.
"""

from typing import NamedTuple

import numpy as np

from solverpart.bounds.counting import fullest_resource, least_spread
from solverpart.model.arrays import Flag, Floats, Hypergraph, Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.kernel import inlined, kernel, stopped
from solverpart.runtime.portfolio import Steps

NAME = "spreading"
_WHOLE = 1 << 12  # a share of 1; shares are rounded up
_SLICE_CONNECTIONS, _SECONDS_PER_CONNECTION = 1_500_000, 6e-8
_PATIENCE = 1000  # roots that may pass without a gain, beyond three times all those before
_STEEPNESS, _FLATTENING = 6.0, 0.7  # lengths react less to each tree as the loads grow


class _Packing(NamedTuple):
    load: Ints
    length: Floats
    rate: Floats  # how fast the length grows with the load
    distance: Floats
    parent: Ints  # the net from which the tree came to each net
    hanging: Ints  # the weight that the tree reaches through each net
    order: Ints
    heap: Ints
    net_seen: Ints
    element_seen: Ints


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Pack trees until the bound has stopped rising. Does nothing if one block can hold all."""
    graph, k = instance.graph, instance.k or 1
    weight, cap = fullest_resource(instance)
    total = int(weight.sum())
    if total <= cap or total >= (1 << 62) // _WHOLE or not instance.net_count:
        return
    cost, constant, divisor = _objective(instance)
    generator = budget.generator(k)
    packing = _empty_packing(instance)
    typical = max(float(np.median(cost)), 1.0)
    relative = np.maximum(cost / typical, 1e-9)
    target = min(2 * cap, (cap + total) // 2) + 1
    tree_connections = len(graph.members) * target // total + instance.size // 20 + 20
    trees = tried = useful = highest = 0
    scale = 1.0
    while not best.settled and tried < 4 * useful + _PATIENCE:
        steepness = _STEEPNESS / max(scale, 1.0) ** _FLATTENING
        packing.rate[:] = steepness / (_WHOLE * relative)
        exponent = packing.load * packing.rate
        packing.length[:] = np.exp(np.clip(exponent - steepness * scale, -300, 50)) / relative
        batch = min(_SLICE_CONNECTIONS // tree_connections + 1, tried // 2 + 20)
        roots = ints(generator.integers(instance.size, size=batch))
        trees += _pack(graph, weight, cap, target, packing, roots, budget.flag)
        least, ratio = least_cost(packing.load, cost, trees * _WHOLE)
        scale, tried = ratio * typical / _WHOLE, tried + batch
        if 200 * least > 201 * highest:
            highest, useful = least, tried
        best.prove(-(-(least + constant) // divisor), NAME)
        yield batch * tree_connections * _SECONDS_PER_CONNECTION


def _objective(instance: Instance) -> tuple[Ints, int, int]:
    """Net costs, a constant and a divisor: objective >= (constant + cut nets' costs) / divisor.

    A pack's blocks must hold each net, and a cut one twice. One that outweighs a block is cut.
    """
    graph, spread, objective = instance.graph, least_spread(instance), instance.objective
    divisor = {"max-pins": instance.k, "blocks": int(instance.max_nets[0])}.get(objective) or 1
    if objective in ("cut", "km1"):
        whole, cut = np.zeros_like(spread), np.maximum(spread - 1, 1) if objective == "km1" else 1
    else:
        whole, cut = ints(graph.external | (objective == "blocks")), np.maximum(spread, 2)
    constant = graph.net_weight * np.where(spread > 1, cut, whole)
    return np.where(spread == 1, graph.net_weight * (cut - whole), 0), int(constant.sum()), divisor


def least_cost(load: Ints, cost: Ints, demand: int) -> tuple[int, float]:
    """Bound the cost of any nets whose loads add up to `demand`, by the fractional knapsack.

    Also returns the load for each unit of cost of the last net taken.
    """
    ratio = load / np.maximum(cost, 1e-9)
    order = np.argsort(-ratio)
    last = order[min(int(np.searchsorted(np.cumsum(load[order]), demand)), len(order) - 1)]
    gain, price = int(load[last]), int(cost[last])
    if not gain or not price:
        return 0, 0.0
    # Any ratio gives a bound, so floats may choose it; the bound itself is in exact integers.
    better = ratio >= ratio[last] * (1 - 1e-9)
    pairs = zip(load[better].tolist(), cost[better].tolist(), strict=True)
    surplus = sum(max(0, carried * price - paid * gain) for carried, paid in pairs)
    return -(-(demand * price - surplus) // gain), gain / price


def _empty_packing(instance: Instance) -> _Packing:
    count = instance.net_count
    load, parent, hanging, order, heap, net_seen = np.zeros((6, count), dtype=np.int64)
    length, rate, distance = np.zeros((3, count))
    seen = np.zeros(instance.size, dtype=np.int64)
    return _Packing(load, length, rate, distance, parent, hanging, order, heap, net_seen, seen)


@kernel
def _pack(
    graph: Hypergraph,
    weight: Ints,
    cap: int,
    target: int,
    packing: _Packing,
    roots: Ints,
    flag: Flag,
) -> int:
    """Add a tree of about the weight `target` at each root. Returns how many outweighed `cap`."""
    trees, hanging = 0, packing.hanging
    for root in roots:
        if stopped(flag):
            break
        count, reached = _grow(graph, weight, target, packing, root)
        excess = reached - cap
        if excess <= 0 or weight[root] > cap:
            continue
        trees += 1
        for rank in range(count - 1, -1, -1):
            net = packing.order[rank]
            if hanging[net]:
                share = (min(hanging[net], excess) * _WHOLE + excess - 1) // excess
                packing.load[net] += share
                packing.length[net] *= 1 + min(packing.rate[net] * share, 1.0)
                if packing.parent[net] >= 0:
                    hanging[packing.parent[net]] += hanging[net]
    return trees


@inlined
def _grow(
    graph: Hypergraph, weight: Ints, target: int, packing: _Packing, root: int
) -> tuple[int, int]:
    """Dijkstra's search over nets. Returns the number of nets in `order`, and the weight."""
    for net in range(len(packing.net_seen)):
        packing.net_seen[net] = 0
    for element in range(len(weight)):
        packing.element_seen[element] = 0
    count, reached, waiting = 0, weight[root], _visit(graph, packing, root, -1, 0)
    while waiting and reached < target:
        net = _pop(packing.heap, packing.distance, waiting)
        packing.order[count], packing.hanging[net] = net, 0
        count, waiting = count + 1, waiting - 1
        for connection in range(graph.net_start[net], graph.net_start[net + 1]):
            element = graph.members[connection]
            if not packing.element_seen[element]:
                packing.hanging[net] += weight[element]
                waiting = _visit(graph, packing, element, net, waiting)
        reached += packing.hanging[net]
    return count, reached


@inlined
def _visit(graph: Hypergraph, packing: _Packing, element: int, via: int, waiting: int) -> int:
    """Put the element's new nets on the heap, whose new size is returned."""
    heap, distance = packing.heap, packing.distance
    packing.element_seen[element] = 1
    for entry in range(graph.element_start[element], graph.element_start[element + 1]):
        net = graph.nets[entry]
        if not packing.net_seen[net]:
            packing.net_seen[net], packing.parent[net] = 1, via
            distance[net] = packing.length[net] + (distance[via] if via >= 0 else 0.0)
            slot = waiting
            while slot and distance[heap[(slot - 1) >> 1]] > distance[net]:
                heap[slot] = heap[(slot - 1) >> 1]
                slot = (slot - 1) >> 1
            heap[slot], waiting = net, waiting + 1
    return waiting


@inlined
def _pop(heap: Ints, distance: Floats, size: int) -> int:
    nearest, last, slot = heap[0], heap[size - 1], 0
    while 2 * slot + 2 < size:
        child = 2 * slot + 1
        child += distance[heap[child + 1]] < distance[heap[child]]
        if distance[heap[child]] >= distance[last]:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = last
    return int(nearest)

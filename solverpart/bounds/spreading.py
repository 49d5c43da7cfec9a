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
from solverpart.bounds.stars import least_cost
from solverpart.heuristics.fm.heaps import ABSENT, Heaps, lock_top, put
from solverpart.model.arrays import Bools, Flag, Floats, Hypergraph, Ints, ints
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
    """By net. `rate` is how fast its length grows with its load."""

    load: Ints
    length: Floats
    rate: Floats


class _Tree(NamedTuple):
    order: Ints  # its nets, nearest first
    parent: Ints  # the net from which it came to each net
    hanging: Ints  # the weight that it reaches through each net
    holds: Bools  # by element
    queue: Heaps


def steps(instance: Instance, budget: Budget, best: Incumbent) -> Steps:
    """Pack trees until the bound has stopped rising. Does nothing if one block can hold all."""
    graph, k = instance.graph, instance.k or 1
    weight, cap = fullest_resource(instance)
    total = int(weight.sum())
    if total <= cap or total >= (1 << 62) // _WHOLE or not instance.net_count:
        return
    cost, constant, divisor = _objective(instance)
    generator = budget.generator(k)
    load, tree = np.zeros(instance.net_count, dtype=np.int64), _new_tree(instance)
    typical = max(float(np.median(cost)), 1.0)
    relative = np.maximum(cost / typical, 1e-9)
    target = min(2 * cap, (cap + total) // 2) + 1
    tree_connections = len(graph.nets) * target // total + instance.size // 20 + 20
    trees = tried = useful = highest = 0
    scale = 1.0
    while not best.settled and tried < 4 * useful + _PATIENCE:
        steepness = _STEEPNESS / max(scale, 1.0) ** _FLATTENING
        rate = steepness / (_WHOLE * relative)
        length = np.exp(np.clip(load * rate - steepness * scale, -300, 50)) / relative
        batch = min(_SLICE_CONNECTIONS // tree_connections + 1, tried // 2 + 20)
        roots = ints(generator.integers(instance.size, size=batch))
        packing = _Packing(load, length, rate)
        trees += _pack(graph, weight, cap, target, packing, tree, roots, budget.flag)
        least, ratio = least_cost(load, cost, trees * _WHOLE)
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


def _new_tree(instance: Instance) -> _Tree:
    order, parent, hanging, place = np.zeros((4, instance.net_count), dtype=np.int64)
    shape = 1, instance.net_count + 1
    queue = Heaps(np.zeros(shape, dtype=np.uint32), np.zeros(shape), ints([0]), place)
    return _Tree(order, parent, hanging, np.zeros(instance.size, dtype=np.bool_), queue)


@kernel
def _pack(
    graph: Hypergraph,
    weight: Ints,
    cap: int,
    target: int,
    packing: _Packing,
    tree: _Tree,
    roots: Ints,
    flag: Flag,
) -> int:
    """Add a tree of about the weight `target` at each root. Returns how many outweighed `cap`."""
    trees = 0
    for root in roots:
        if stopped(flag):
            break
        count, reached = _grow(graph, weight, target, packing.length, tree, root)
        excess = reached - cap
        if excess <= 0 or weight[root] > cap:
            continue
        trees += 1
        for net in tree.order[:count][::-1]:
            share = (min(tree.hanging[net], excess) * _WHOLE + excess - 1) // excess
            packing.load[net] += share
            packing.length[net] *= 1 + min(packing.rate[net] * share, 1.0)
            if tree.parent[net] >= 0:
                tree.hanging[tree.parent[net]] += tree.hanging[net]
    return trees


@inlined
def _grow(
    graph: Hypergraph, weight: Ints, target: int, length: Floats, tree: _Tree, root: int
) -> tuple[int, int]:
    """Dijkstra's search over nets. Returns the number of nets in `order`, and the weight."""
    queue, count, reached = tree.queue, 0, weight[root]
    queue.sizes[0], queue.place[:], tree.holds[:] = 0, ABSENT, False
    _visit(graph, length, tree, root, -1, 0.0)
    while queue.sizes[0] and reached < target:
        net, distance = int(queue.elements[0, 1]), -queue.keys[0, 1]
        lock_top(queue, 0)
        tree.order[count], tree.hanging[net] = net, 0
        for element in graph.members[graph.net_start[net] : graph.net_start[net + 1]]:
            if not tree.holds[element]:
                tree.hanging[net] += weight[element]
                _visit(graph, length, tree, element, net, distance)
        count, reached = count + 1, reached + tree.hanging[net]
    return count, reached


@inlined
def _visit(
    graph: Hypergraph, length: Floats, tree: _Tree, element: int, via: int, distance: float
) -> None:
    tree.holds[element] = True
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        if tree.queue.place[net] == ABSENT:
            tree.parent[net] = via
            put(tree.queue, 0, net, -distance - length[net])

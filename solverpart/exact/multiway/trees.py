"""Trees from one side of a block's border, after Delling et al.

A tree with no pin of the block among its nets drags all its elements to the side of its root. If
that side would then be too heavy, enough trees to carry off the excess must have a pin.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.multiway.model import Model
from solverpart.exact.multiway.paths import View
from solverpart.model.arrays import Hypergraph, Ints
from solverpart.runtime.kernel import inlined, subroutine

_MOST_TREES_A_NET = 6
_PARTS = 16  # of a unit of weight, so that trees can share an element
_LEVELLING_PASSES = 2


class Forest(NamedTuple):
    """A twig is an element's place in one tree, with that tree's share of its weight."""

    weight: Ints  # by tree
    tip: Ints  # the twig from which it grows next
    order: Ints
    mark: Ints
    tree: Ints  # by twig
    element: Ints
    share: Ints
    stem: Ints  # the twig from which the tree grows once this one is spent
    cursor: Ints  # the next of the element's nets to try
    sibling: Ints  # the element's twig before this one
    last_twig: Ints  # by element
    owner: Ints  # by net: the last tree that took it
    uses: Ints


def empty_forest(size: int, net_count: int, pin_count: int) -> Forest:
    trees, twigs = _MOST_TREES_A_NET * net_count, _MOST_TREES_A_NET * pin_count
    lengths = [trees] * 4 + [twigs] * 6 + [size, net_count, net_count]
    return Forest(*(np.zeros(length, dtype=np.int64) for length in lengths))


@subroutine
def pack_trees(
    model: Model, view: View, forest: Forest, side: int, spare: int, penalty: Ints, heat: Ints
) -> int:
    """The capacity of the trees that must be cut, if `side` can take `spare` more weight.

    `penalty` gets how much more that is with each element on the other side.
    """
    count = _grow(model, view, forest, side)
    weight, order, mark = forest.weight, forest.order, forest.mark
    excess = -spare * _PARTS
    for tree in range(count):
        excess += weight[tree]
    if excess > 0:
        _level(forest)
    for tree in range(count):
        mark[tree], rank = -1, tree
        while rank and excess > 0 and weight[order[rank - 1]] < weight[tree]:
            order[rank] = order[rank - 1]
            rank -= 1
        order[rank] = tree
    least = _fewest(forest, count, excess, -2)
    for element in range(len(penalty)):
        twig, through, left = forest.last_twig[element], 0, excess
        while twig >= 0:
            tree, twig = forest.tree[twig], forest.sibling[twig]
            if mark[tree] != element:
                mark[tree], through, left = element, through + 1, left - weight[tree]
        penalty[element] = 0
        if through:
            penalty[element] = (
                through + _fewest(forest, count, left, element) - least
            ) * model.unit
            heat[element] += (excess - left) // through
    return least * model.unit


@inlined
def _fewest(forest: Forest, count: int, excess: int, skipped: int) -> int:
    """How many of the heaviest trees, without those marked `skipped`, weigh `excess`."""
    taken = rank = 0
    while excess > 0 and rank < count:
        tree = forest.order[rank]
        rank += 1
        if forest.mark[tree] != skipped:
            excess -= forest.weight[tree]
            taken += 1
    return taken


@inlined
def _grow(model: Model, view: View, forest: Forest, side: int) -> int:
    """Root trees in the nets of `side`, and extend the light ones in turn, depth first."""
    graph, unit, growing = model.graph, model.unit, forest.order
    count = twigs = 0
    for element in range(len(view.free)):
        forest.last_twig[element] = -1
    for net in range(len(view.room)):
        forest.owner[net], forest.uses[net] = -1, 0
        while view.side[net] == side and _has_room(view, forest, net, unit):
            forest.weight[count], forest.tip[count], growing[count] = 0, -1, count
            twigs = _extend(model, view, forest, count, net, twigs)
            count += 1
    alive, level = count, 0
    while alive:
        kept, lightest = 0, 1 << 62
        for rank in range(alive):
            tree = growing[rank]
            while forest.tip[tree] >= 0 and forest.weight[tree] <= level:
                net = _next_net(graph, view, forest, tree, unit)
                if net >= 0:
                    twigs = _extend(model, view, forest, tree, net, twigs)
            if forest.tip[tree] >= 0:
                growing[kept], lightest = tree, min(lightest, forest.weight[tree])
                kept += 1
        alive, level = kept, lightest + lightest // 16
    return count


@inlined
def _has_room(view: View, forest: Forest, net: int, unit: int) -> bool:
    return bool(view.room[net] >= unit and forest.uses[net] < _MOST_TREES_A_NET)


@inlined
def _next_net(graph: Hypergraph, view: View, forest: Forest, tree: int, unit: int) -> int:
    """A net at the tree's tip, or -1 after moving the tip back."""
    twig = forest.tip[tree]
    for entry in range(forest.cursor[twig], graph.element_start[forest.element[twig] + 1]):
        net = graph.nets[entry]
        if _has_room(view, forest, net, unit) and forest.owner[net] != tree:
            forest.cursor[twig] = entry + 1
            return int(net)
    forest.tip[tree] = forest.stem[twig]
    return -1


@inlined
def _extend(model: Model, view: View, forest: Forest, tree: int, net: int, twigs: int) -> int:
    graph = model.graph
    view.room[net] -= model.unit
    forest.owner[net] = tree
    forest.uses[net] += 1
    for pin in range(graph.net_start[net], graph.net_start[net + 1]):
        element = graph.members[pin]
        sibling = forest.last_twig[element]
        if view.free[element] and (sibling < 0 or forest.tree[sibling] != tree):
            share = model.weight[element] * _PARTS * (sibling < 0)
            forest.tree[twigs], forest.element[twigs], forest.share[twigs] = tree, element, share
            forest.stem[twigs], forest.sibling[twigs] = forest.tip[tree], sibling
            forest.cursor[twigs] = graph.element_start[element]
            forest.tip[tree] = forest.last_twig[element] = twigs
            forest.weight[tree] += share
            twigs += 1
    return twigs


@inlined
def _level(forest: Forest) -> None:
    """Shift each element's weight from its heavier trees to its lightest."""
    weight, tree = forest.weight, forest.tree
    for _ in range(_LEVELLING_PASSES):
        for element in range(len(forest.last_twig)):
            twig = lightest = forest.last_twig[element]
            if twig < 0 or forest.sibling[twig] < 0:
                continue
            while twig >= 0:
                if weight[tree[twig]] < weight[tree[lightest]]:
                    lightest = twig
                twig = forest.sibling[twig]
            twig = forest.last_twig[element]
            while twig >= 0:
                gap = weight[tree[twig]] - weight[tree[lightest]]
                moved = max(0, min(forest.share[twig], gap >> 1))
                forest.share[twig] -= moved
                forest.share[lightest] += moved
                weight[tree[twig]] -= moved
                weight[tree[lightest]] += moved
                twig = forest.sibling[twig]

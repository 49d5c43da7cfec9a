"""Smaller instances: elements merged, or cut out of a larger problem."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solverpart.model.arrays import (
    Hypergraph,
    Ints,
    distinct,
    hypergraph,
    ints,
    only_nets,
    renumbered,
    row_numbers,
    sums_by,
)
from solverpart.model.instance import Instance


def classes(size: int, groups: Iterable[Iterable[int]]) -> Ints:
    """A label for each element, from 0, shared by all that the groups join."""
    leader = list(range(size))

    def find(element: int) -> int:
        while leader[element] != element:
            leader[element] = leader[leader[element]]
            element = leader[element]
        return element

    for group in groups:
        roots = [find(int(element)) for element in group]
        for root in roots:
            leader[root] = roots[0]
    return renumbered(ints([find(element) for element in range(size)]))


def representatives(label: Ints) -> Ints:
    """The first element of each class."""
    return ints(np.unique(label, return_index=True)[1])


def contract(instance: Instance, label: Ints) -> Instance:
    """Merge the elements of each label. A solution s of the result is s[label] in the original.

    The labels run from 0 without a gap. No class may hold an apart pair or elements fixed to
    different blocks, and each `together` group must lie within one. The nets keep their numbers.
    """
    count, graph = int(label.max()) + 1, instance.graph
    pairs = np.sort(label[instance.apart], axis=1)
    fixed = np.full(count, -1, dtype=np.int64)
    np.maximum.at(fixed, label, instance.fixed)
    outside = sums_by(label, ints(~instance.allowed.T), count)
    pin_nets = row_numbers(graph.net_start)
    return replace(
        instance,
        names=tuple(instance.names[v] for v in representatives(label).tolist()),
        graph=hypergraph(count, pin_nets, label[graph.members], graph.net_weight, graph.external),
        weights=sums_by(label, instance.weights, count),
        apart=np.column_stack(np.divmod(distinct(pairs[:, 0] * count + pairs[:, 1]), count)),
        together=(),
        allowed=np.ascontiguousarray(outside.T == 0),
        fixed=fixed,
    )


def with_lean_nets(instance: Instance) -> Instance:
    """The same problem without the nets that cannot matter, and with equal nets merged."""
    graph = instance.graph
    matters = np.diff(graph.net_start) > 1
    if "max-nets" in instance.features:
        matters[:] = True
    elif "max-pins" in instance.features or instance.objective in ("pins", "max-pins"):
        matters |= graph.external
    elif instance.k is None:
        matters[:] = False
    else:
        graph = graph._replace(external=np.zeros_like(graph.external))
    return replace(
        instance, graph=merge_equal_nets(only_nets(graph, matters & (graph.net_weight > 0)))
    )


def merge_equal_nets(graph: Hypergraph) -> Hypergraph:
    seen: dict[tuple[bytes, bool], int] = {}
    raw, start = graph.members.tobytes(), (graph.net_start * graph.members.itemsize).tolist()
    first = ints(
        [
            seen.setdefault((raw[start[net] : start[net + 1]], external), net)
            for net, external in enumerate(graph.external.tolist())
        ]
    )
    if len(seen) == len(first):
        return graph
    summed = graph._replace(net_weight=sums_by(first, graph.net_weight, len(first)))
    return only_nets(summed, first == np.arange(len(first)))


def restrict(instance: Instance, elements: Ints) -> Instance:
    """Only these elements, in this order. A net that also touches others becomes external."""
    graph = instance.graph
    number = np.full(instance.size, -1, dtype=np.int64)
    number[elements] = np.arange(len(elements))
    pin_nets, inside = row_numbers(graph.net_start), number[graph.members] >= 0
    held = np.bincount(pin_nets[inside], minlength=instance.net_count)
    kept, leaves = held > 0, graph.external | (held < np.diff(graph.net_start))
    pairs = number[instance.apart]
    return replace(
        instance,
        names=tuple(instance.names[v] for v in elements.tolist()),
        graph=hypergraph(
            len(elements),
            (np.cumsum(kept) - 1)[pin_nets[inside]],
            number[graph.members[inside]],
            graph.net_weight[kept],
            leaves[kept],
        ),
        weights=instance.weights[elements],
        apart=np.sort(pairs[(pairs >= 0).all(axis=1)], axis=1),
        allowed=np.ascontiguousarray(instance.allowed[:, elements]),
        fixed=instance.fixed[elements],
    )

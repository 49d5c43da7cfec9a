"""Smaller instances: elements merged, or cut out of a larger problem."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solverpart.model.arrays import (
    Hypergraph,
    Ints,
    distinct,
    drivers_under,
    hypergraph,
    ints,
    members_of,
    only_nets,
    renumbered,
    row_numbers,
    starts_of,
    sums_by,
)
from solverpart.model.instance import BOARD_FEATURES, Instance
from solverpart.model.net_measures import PINS


def classes(size: int, groups: Iterable[Iterable[int]]) -> Ints:
    """A label for each element, from 0, shared by all that the groups join."""
    if not groups:
        return np.arange(size)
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

    The labels run from 0 without a gap, and no limit may find a `clash_within` them. The nets keep
    their numbers.
    """
    count, graph = int(label.max()) + 1, instance.graph
    net_of, copiable = row_numbers(graph.net_start), instance.copiable
    return replace(
        instance,
        names=tuple(instance.names[v] for v in representatives(label).tolist()),
        graph=hypergraph(
            count,
            net_of,
            label[graph.members],
            graph.net_weight,
            graph.external,
            drivers_under(graph, label),
        ),
        weights=sums_by(label, instance.weights, count),
        constraints=tuple(limit.contracted(label) for limit in instance.constraints),
        copiable=None if copiable is None else sums_by(label, ints(~copiable), count) == 0,
    )


def with_lean_nets(instance: Instance) -> Instance:
    """The same problem on fewer nets. If a limit sees more of them than a measure, all stay."""
    graph = instance.graph
    seen = [limit.measure for limit in instance.constraints if limit.uses_nets]
    if None in seen or instance.features & BOARD_FEATURES:
        return instance
    measures = [*filter(None, seen), *[PINS] * (instance.objective in ("pins", "max-pins"))]
    can_be_cut = np.diff(graph.net_start) > 1
    matters = can_be_cut & bool(measures or instance.k)
    for measure in measures:
        matters |= measure.counts(graph.external, graph.driver >= 0)
    if not any(measure.is_directed for measure in measures):
        graph = graph._replace(driver=np.full_like(graph.driver, -1))
    if not measures:
        graph = graph._replace(external=np.zeros_like(graph.external))
    lean = merge_equal_nets(only_nets(graph, matters & (graph.net_weight > 0)))
    return replace(instance, graph=lean)


def merge_equal_nets(graph: Hypergraph) -> Hypergraph:
    """One net for all with the same elements, driver and external mark. Their weights add up."""
    marks = np.random.default_rng(0).integers(1 << 62, size=len(graph.element_start))
    digests = np.diff(starts_of(marks[graph.members])[graph.net_start])
    order = np.argsort(digests)
    is_tied = np.flatnonzero(np.diff(digests[order]) == 0)
    first, seen = np.arange(len(digests)), dict[tuple[bytes, int, bool], int]()
    for net in distinct(np.append(order[is_tied], order[is_tied + 1])).tolist():
        key = members_of(graph, net).tobytes(), graph.driver[net], graph.external[net]
        first[net] = seen.setdefault(key, net)
    if not seen:
        return graph
    summed = graph._replace(net_weight=sums_by(first, graph.net_weight, len(first)))
    return only_nets(summed, first == np.arange(len(first)))


def restrict(instance: Instance, elements: Ints) -> Instance:
    """Only these elements, in this order. A net that also touches others becomes external.

    If its driver is one of those, it has none.
    """
    graph = instance.graph
    number = np.full(instance.size, -1, dtype=np.int64)
    number[elements] = np.arange(len(elements))
    net_of, inside = row_numbers(graph.net_start), number[graph.members] >= 0
    held = np.bincount(net_of[inside], minlength=instance.net_count)
    kept, leaves = held > 0, graph.external | (held < np.diff(graph.net_start))
    return replace(
        instance,
        names=tuple(instance.names[v] for v in elements.tolist()),
        graph=hypergraph(
            len(elements),
            (np.cumsum(kept) - 1)[net_of[inside]],
            number[graph.members[inside]],
            graph.net_weight[kept],
            leaves[kept],
            drivers_under(graph, number)[kept],
        ),
        weights=instance.weights[elements],
        constraints=tuple(limit.restricted(elements, number) for limit in instance.constraints),
    )

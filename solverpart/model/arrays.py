"""The flat arrays that all methods work on."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Flag = NDArray[np.uint8]

# Stands for an absent limit. It exceeds every total, and a few of them still add up in 64 bits.
UNLIMITED = 1 << 60


class Hypergraph(NamedTuple):
    """Nets and elements, each listing the other in rising order. No net is empty.

    Net e has the elements `members[net_start[e]:net_start[e + 1]]`, and element v is on the nets
    `nets[element_start[v]:element_start[v + 1]]`. A net's `driver` is one of its elements, or -1.
    """

    net_start: Ints
    members: Ints
    element_start: Ints
    nets: Ints
    net_weight: Ints
    external: Bools
    driver: Ints


def ints(values: ArrayLike) -> Ints:
    """A contiguous 64-bit array: any other layout would compile each kernel once more."""
    return np.ascontiguousarray(values, dtype=np.int64)


def starts_of(sizes: ArrayLike) -> Ints:
    return ints(np.concatenate(([0], np.cumsum(ints(sizes)))))


def row_numbers(start: Ints) -> Ints:
    """For each entry of a list of rows, the row that holds it."""
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def flatten(rows: Sequence[Iterable[int]]) -> tuple[Ints, Ints]:
    """The row number and the value of each entry."""
    lists = [list(row) for row in rows]
    values = np.fromiter(chain.from_iterable(lists), dtype=np.int64)
    return np.repeat(np.arange(len(lists)), ints([len(row) for row in lists])), values


def distinct(values: Ints) -> Ints:
    """Sorted, without repeats. Far faster than `np.unique`, which hashes, on large arrays."""
    ordered = np.sort(values, kind="stable")  # ten times as fast if they are nearly sorted
    keep = np.ones(len(ordered), dtype=np.bool_)
    keep[1:] = ordered[1:] != ordered[:-1]
    return ordered[keep]


def grouped(rows: Ints, values: Ints, row_count: int) -> tuple[Ints, Ints]:
    """Pairs (row, value) as row starts and values, each row sorted and without repeats."""
    width = int(values.max(initial=0)) + 1
    row, value = np.divmod(distinct(rows * width + values), width)
    return starts_of(np.bincount(row, minlength=row_count)), value


def sums_by(group: Ints, values: Ints, group_count: int) -> Ints:
    """Exact sums of the values, or of their rows, in each group."""
    sums = np.zeros((group_count, *values.shape[1:]), dtype=np.int64)
    np.add.at(sums, group, values)
    return sums


def hypergraph(
    size: int,
    net_of: Ints,
    element_of: Ints,
    net_weight: ArrayLike,
    external: ArrayLike,
    driver: ArrayLike | None = None,
) -> Hypergraph:
    """Build from (net, element) pairs in any order; repeats count once."""
    weight = ints(net_weight)
    net_start, members = grouped(net_of, element_of, len(weight))
    element_start, nets = grouped(members, row_numbers(net_start), size)
    flags = np.ascontiguousarray(external, dtype=np.bool_)
    drivers = np.full(len(weight), -1) if driver is None else driver
    return Hypergraph(net_start, members, element_start, nets, weight, flags, ints(drivers))


def is_directed(graph: Hypergraph) -> bool:
    return bool((graph.driver >= 0).any())


def arcs_of(graph: Hypergraph) -> tuple[Ints, Ints]:
    """The driver and the sink of each connection from a net's driver to another of its elements."""
    drivers = np.repeat(graph.driver, np.diff(graph.net_start))
    is_arc = (drivers >= 0) & (drivers != graph.members)
    return drivers[is_arc], graph.members[is_arc]


def drivers_under(graph: Hypergraph, label: Ints) -> Ints:
    """The label of each net's driver, or -1."""
    return np.append(label, -1)[graph.driver]


def members_of(graph: Hypergraph, net: int) -> Ints:
    return graph.members[graph.net_start[net] : graph.net_start[net + 1]]


def nets_of(graph: Hypergraph, element: int) -> Ints:
    return graph.nets[graph.element_start[element] : graph.element_start[element + 1]]


def only_nets(graph: Hypergraph, keep: Bools) -> Hypergraph:
    """The same elements with the chosen nets alone, numbered afresh."""
    sizes, is_listed = np.diff(graph.net_start), keep[graph.nets]
    return Hypergraph(
        starts_of(sizes[keep]),
        graph.members[np.repeat(keep, sizes)],
        starts_of(is_listed)[graph.element_start],
        (np.cumsum(keep) - 1)[graph.nets[is_listed]],
        graph.net_weight[keep],
        graph.external[keep],
        graph.driver[keep],
    )


def with_drivers_alone(graph: Hypergraph) -> Hypergraph:
    """The same nets, but those with a driver have lost their sinks."""
    net_of = row_numbers(graph.net_start)
    kept = (graph.driver[net_of] < 0) | (graph.driver[net_of] == graph.members)
    size, ends = len(graph.element_start) - 1, (net_of[kept], graph.members[kept])
    return hypergraph(size, *ends, graph.net_weight, graph.external, graph.driver)


def blocks_of(assignment: Ints, count: int | None = None) -> list[Ints]:
    """The elements of each block, from the block of each element."""
    sizes = np.bincount(assignment, minlength=count or 0)
    return np.split(np.argsort(assignment, kind="stable"), np.cumsum(sizes)[:-1])


def renumbered(labels: Ints) -> Ints:
    """The same classes, numbered from 0 in the order in which they first appear."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return ints(np.argsort(np.argsort(first))[inverse])

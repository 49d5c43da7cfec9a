"""An earlier partition of a circuit that has since changed, and what moves away from it."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solverpart.model.arrays import Ints, distinct, ints, row_numbers
from solverpart.model.circuit import names_in
from solverpart.model.copies import with_blocks_numbered
from solverpart.model.errors import InputError, counted, some_of, warn
from solverpart.model.instance import Instance


class Homes(NamedTuple):
    """The start's block for each element that it has. A contracted element is listed repeatedly."""

    elements: Ints
    blocks: Ints

    def counts(self) -> tuple[Ints, Ints, Ints]:
        """Each distinct pair of element and block, and how often it is listed."""
        return _tallied(self.elements, self.blocks)

    def heirs(self, instance: Instance, solution: Ints) -> Ints:
        """For each block of the start, the solution's block that stands for it, or -1."""
        if instance.k is not None:
            return np.arange(self.blocks.max() + 1)
        return _best_matching(*_tallied(self.blocks, solution[self.elements]))

    def moved(self, instance: Instance, solution: Ints) -> Ints:
        """The entries whose element has left its block."""
        heirs = self.heirs(instance, solution)
        return np.flatnonzero(solution[self.elements] != heirs[self.blocks])

    def renumbered(self, instance: Instance, solution: Ints) -> Ints:
        """A solution without gaps in its blocks, under `numbering`."""
        count = instance.k or int(solution[: instance.size].max()) + 1
        number = self.numbering(instance, solution, count)
        return with_blocks_numbered(solution, instance.size, number)

    def numbering(self, instance: Instance, solution: Ints, count: int) -> Ints:
        """A new number for each of so many blocks, which keeps most elements under their old one.

        In a split only like blocks swap. A pack's numbers have no gaps, so where the start's number
        is too high, a block takes one that has become free.
        """
        old, new, shared = _tallied(self.blocks, solution[self.elements])
        kinds = np.zeros(count, dtype=np.int64)
        if instance.k is not None:
            kinds = instance.block_classes(count)
            may_swap = np.append(kinds, -1)[np.minimum(old, count)] == kinds[new]
            old, new, shared = old[may_swap], new[may_swap], shared[may_swap]
        heirs = _best_matching(old, new, shared)[:count]
        number = np.full(count, -1)
        number[heirs[heirs >= 0]] = np.flatnonzero(heirs >= 0)
        waiting, free = np.flatnonzero(number < 0), np.setdiff1d(np.arange(count), number)
        by_kind = [blocks[np.argsort(kinds[blocks], kind="stable")] for blocks in (waiting, free)]
        number[by_kind[0]] = by_kind[1]
        return number


def homes_of(instance: Instance, start: Iterable[Iterable[Any]]) -> Homes:
    """From blocks of names, with a warning about the elements that are new or gone."""
    index = {name: number for number, name in enumerate(instance.names)}
    listed = [(name, b) for b, block in enumerate(start) for name in names_in(block, "a block")]
    seen = Counter(name for name, _ in listed)
    if twice := [name for name, times in seen.items() if times > 1]:
        raise InputError(f"the start lists elements more than once: {some_of(twice)}")
    known = [(index[name], block) for name, block in listed if name in index]
    if not known:
        raise InputError("this is no partition of the circuit: the start has none of its elements")
    if gone := [name for name in seen if name not in index]:
        warn(
            f"the start has {counted(len(gone), 'element')} that the circuit lacks: {some_of(gone)}"
        )
    if new := [name for name in index if name not in seen]:
        warn(f"the start lacks {counted(len(new), 'element')} of the circuit: {some_of(new)}")
    homes = Homes(*map(ints, zip(*sorted(known), strict=True)))
    if instance.k is not None and homes.blocks.max() >= instance.k:
        warn(f"the start has {homes.blocks.max() + 1} blocks, but k is {instance.k}")
    return homes


def start_from(instance: Instance, homes: Homes) -> Ints:
    """The start as an assignment of all elements. It may break limits."""
    blocks = homes.blocks if instance.k else distinct(homes.blocks).searchsorted(homes.blocks)
    assignment = np.full(instance.size, -1)
    assignment[homes.elements] = np.where(blocks < (instance.k or instance.size), blocks, -1)
    return completed(instance, assignment)


def completed(instance: Instance, assignment: Ints) -> Ints:
    """Each element at -1 joins the nearest placed one. A net is as long as it has elements."""
    if assignment.min() >= 0:
        return assignment
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    assignment = np.where(assignment < 0, instance.fixed, assignment)
    placed, graph = np.flatnonzero(assignment >= 0), instance.graph
    if not len(placed):
        return np.zeros_like(assignment)
    net_of, nodes = row_numbers(graph.net_start), instance.size + instance.net_count
    ends = graph.members.astype(np.int32), (instance.size + net_of).astype(np.int32)
    lengths = coo_array((np.diff(graph.net_start)[net_of], ends), (nodes, nodes))
    nearest = dijkstra(lengths, False, placed, True, min_only=True)[2][: instance.size]
    smallest = np.bincount(assignment[placed], minlength=instance.k or 0).argmin()
    return ints(np.where(nearest >= 0, assignment[nearest.clip(0)], smallest))


def _tallied(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    width = int(second.max()) + 1
    pairs, counts = np.unique(first * width + second, return_counts=True)
    return pairs // width, pairs % width, counts


def _best_matching(old: Ints, new: Ints, shared: Ints) -> Ints:
    """For each old block a new one of its own, or -1, so that together they share the most."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    rows, columns = int(old.max(initial=0)) + 1, int(new.max(initial=0)) + 1
    each = np.arange(rows)  # has a column to itself, which stands for no partner
    ends = np.append(old, each).astype(np.int32), np.append(new, columns + each).astype(np.int32)
    gains = np.append(shared * (rows + 1) + (old == new), 0 * each) + 1  # ties keep a number
    table = csr_array((gains, ends), (rows, columns + rows))
    partner = min_weight_full_bipartite_matching(table, maximize=True)[1]
    return ints(np.where(partner < columns, partner, -1))

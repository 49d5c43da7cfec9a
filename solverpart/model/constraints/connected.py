"""Each block hangs together: any two of its elements are joined by a chain of nets within it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from solverpart.model.arrays import Ints, ints, members_of, nets_of, row_numbers, sums_by
from solverpart.model.constraints.base import CompactModel, Constraint, Violation
from solverpart.model.copies import entries_of, holdings

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally

_REPAIR_ROUNDS = 40


class Connected(Constraint):
    """Two elements of a block are neighbours if they share a net, of whatever weight."""

    name = "connected"

    def violations(self, tally: Tally) -> Iterator[Violation]:
        names, (elements, block) = tally.instance.names, tally.holdings
        leaders = np.unique(components(tally.instance, tally.solution), return_index=True)[1]
        for number in np.flatnonzero(np.bincount(block[leaders]) > 1):
            a, b, *more = np.sort(elements[leaders[block[leaders] == number]])
            text = f"block {number} falls into {2 + len(more)} parts"
            yield Violation(f"{text}: nothing in it joins {names[a]} to {names[b]}", 1 + len(more))

    def stated(self, instance: Instance) -> bool:
        return True

    def summary(self, instance: Instance) -> str:
        return "connected blocks"

    def block_traits(self, types: Ints) -> None:
        return None

    def add_to(self, model: CompactModel) -> None:
        """With copies, an element has a parent of its own in each block that holds it."""
        if model.instance.copiable is None:
            self._add_trees(model, model.blocks, "")
        else:
            for block in model.blocks:
                self._add_trees(model, range(block, block + 1), f"_in_{block}")

    def _add_trees(self, model: CompactModel, blocks: range, suffix: str) -> None:
        """A spanning tree in each block, kept free of cycles by depths as in Miller-Tucker-Zemlin.

        Every element but the first of its block has a parent: a neighbour there of less depth.
        """
        program, size = model.program, model.instance.size
        columns = [model.column(block) for block in blocks]
        held = np.array([list(map(program.starts_true, column)) for column in columns])
        start = np.where(held.any(axis=0), held.argmax(axis=0), -1)
        neighbours = _neighbours(model.instance)
        first_parent, first_depth = _spanning_forest(neighbours, start.tolist())
        depth = [
            program.variable(f"depth_{v}{suffix}", first_depth[v], size - 1) for v in range(size)
        ]
        roots = [program.variable(f"root_{v}{suffix}", first_parent[v] < 0) for v in range(size)]
        for v, near in enumerate(neighbours):
            links = [
                program.variable(f"parent_{v}_{u}{suffix}", first_parent[v] == u) for u in near
            ]
            program.exactly_one([roots[v], *links])
            for u, link in zip(near, links, strict=True):
                program.at_most([(depth[u], 1), (depth[v], -1), (link, size)], size - 1)
                for column in columns:
                    program.any_of(~link, ~column[v], column[u])
        for block, column in zip(blocks, columns, strict=True):
            before = column[0]  # true if the block holds an earlier element
            for v in range(1, size):
                program.any_of(~roots[v], ~column[v], ~before)
                at_first = program.starts_true(before) or program.starts_true(column[v])
                so_far = program.variable(f"so_far_{v}_{block}", at_first)
                program.any_of(~before, so_far)
                program.any_of(~column[v], so_far)
                before = so_far

    def model_terms(self, instance: Instance, block_count: int) -> int:
        widths = np.diff(instance.graph.net_start)
        return int(5 * (widths * (widths - 1)).sum()) + 7 * instance.size

    def repaired(self, instance: Instance, assignment: Ints) -> Ints:
        """A pack makes a block of each part. A split gives stray parts to neighbouring blocks,
        and then lets the overweight blocks shed elements at their borders."""
        if instance.k is None:
            return components(instance, assignment)
        for _ in range(_REPAIR_ROUNDS):
            moved = _without_strays(instance, assignment)
            if (moved == assignment).all():
                moved = _lightened(instance, assignment)
            if (moved == assignment).all():
                break
            assignment = moved
        return assignment


def components(instance: Instance, assignment: Ints) -> Ints:
    """A label for each element and copy, shared by those that hang together within their block."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = instance.graph
    elements, blocks = holdings(assignment, instance.size)
    members, nets = entries_of(graph.element_start, graph.nets, elements)
    key = nets * (int(blocks.max()) + 1) + blocks[members]
    order = np.argsort(key, kind="stable")
    members, is_link = members[order], np.diff(key[order]) == 0
    ends = members[:-1][is_link], members[1:][is_link]
    links = coo_array((np.ones(len(ends[0]), dtype=np.bool_), ends), shape=(len(blocks),) * 2)
    return ints(connected_components(links, directed=False)[1])


def _neighbours(instance: Instance) -> list[list[int]]:
    graph = instance.graph
    return [
        sorted({u for net in nets_of(graph, v) for u in members_of(graph, net).tolist()} - {v})
        for v in range(instance.size)
    ]


def _spanning_forest(neighbours: list[list[int]], block: list[int]) -> tuple[list[int], list[int]]:
    """Each element's parent (or -1) and depth, by breadth-first search within the blocks."""
    parent, depth = [-1] * len(block), [-1] * len(block)
    for root in range(len(block)):
        queue = [root] if depth[root] < 0 else []
        depth[root] = max(depth[root], 0)
        for u in queue:
            for v in neighbours[u]:
                if depth[v] < 0 and block[v] == block[u]:
                    parent[v], depth[v] = u, depth[u] + 1
                    queue.append(v)
    return parent, depth


def _fullness(instance: Instance, assignment: Ints) -> np.ndarray:
    loads = sums_by(assignment, instance.weights, instance.k or 1)
    return np.asarray((loads / np.maximum(instance.max_weight, 1)).max(axis=1))


def _lightest_beside(instance: Instance, assignment: Ints, hosts: np.ndarray) -> Ints:
    """For each element, the least full block among those of the `hosts` on its nets, or k."""
    graph, k = instance.graph, instance.k or 1
    by_fullness = np.argsort(_fullness(instance, assignment), kind="stable")
    rank = np.where(hosts, np.argsort(by_fullness)[assignment], k)
    of_net, of_element = np.full(instance.net_count, k), np.full(instance.size, k)
    np.minimum.at(of_net, row_numbers(graph.net_start), rank[graph.members])
    np.minimum.at(of_element, row_numbers(graph.element_start), of_net[graph.nets])
    return ints(np.append(by_fullness, k)[of_element])


def _without_strays(instance: Instance, assignment: Ints) -> Ints:
    """Each block keeps its largest part. Any other goes to a block whose kept part it touches."""
    k, part = instance.k or 1, components(instance, assignment)
    rank = np.bincount(part)[part] * instance.size + part
    largest = np.zeros(k, dtype=np.int64)
    np.maximum.at(largest, assignment, rank)
    is_kept = rank == largest[assignment]
    target = np.full(instance.size, k)
    np.minimum.at(target, part, _lightest_beside(instance, assignment, is_kept))
    return np.where(is_kept | (target[part] == k), assignment, target[part])


def _lightened(instance: Instance, assignment: Ints) -> Ints:
    """The fullest block, if overweight, sheds those of its border elements with the fewest nets."""
    fullness = _fullness(instance, assignment)
    is_inside = assignment == fullness.argmax()
    target = _lightest_beside(instance, assignment, ~is_inside)
    border = np.flatnonzero(is_inside & (target < len(fullness)) & (instance.fixed < 0))
    border = border[
        np.lexsort((np.diff(instance.graph.element_start)[border], fullness[target[border]]))
    ]
    surplus = max(1 - 1 / max(fullness.max(), 1e-9), 0) * is_inside.sum()
    shed = border[: int(np.ceil(surplus - 1e-9))]
    lightened = assignment.copy()
    lightened[shed] = target[shed]
    return lightened

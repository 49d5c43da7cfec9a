"""Subgraph isomorphism by backtracking over filtered candidates (Ullmann, 1976).

Symmetries of the pattern are broken by order constraints (Grochow and Kellis, 2007). An occurrence
maps elements and nets one to one. It keeps the kinds of gates, and their ports up to each gate's
symmetries; an element has no nets beyond those of the pattern; and a hidden net has no readers
beyond those, nor is it external.
"""

from collections.abc import Callable, Iterator

import numpy as np

from solverpart.cover.library.routes import route_filter
from solverpart.cover.library.wiring import Wiring
from solverpart.model.arrays import Bools

# The circuit's node for each of the pattern's; until `completed`, -1 for a contact of one element.
Image = tuple[int, ...]


def occurrences(
    pattern: Wiring,
    circuit: Wiring,
    give_up: Callable[[], bool] = lambda: False,
    disjoint: bool = False,
) -> Iterator[Image]:
    """List the images of the pattern, one of those that differ only by a symmetry.

    With `disjoint`, only images that share no element with an earlier one are given.
    """
    domains = route_filter(pattern, circuit)
    if domains[0].any():
        order = _search_order(pattern, domains)
        below = _symmetry_rules(pattern, order, give_up)
        yield from _search(pattern, circuit, order, domains, below, give_up, disjoint)


def completed(pattern: Wiring, circuit: Wiring, image: Image) -> Image:
    nodes = list(image)
    for gate, element in zip(pattern.gates, image, strict=False):
        for net, found in next(gate.bindings(circuit.gates[element], image)).items():
            nodes[net] = found
    return tuple(nodes)


def isomorphism(one: Wiring, other: Wiring) -> Image | None:
    if _invariant(one) != _invariant(other):
        return None
    domains = route_filter(one, other)
    return next(_search(one, other, _search_order(one, domains), domains, {}, lambda: False), None)


def _invariant(wiring: Wiring) -> tuple[object, ...]:
    return sorted(wiring.kinds), wiring.node_count, len(wiring.arcs[0]), int(wiring.hidden.sum())


def _search_order(pattern: Wiring, domains: list[Bools]) -> list[int]:
    """Start at an element, then take the node most tied to those before, with fewest choices.

    A contact of one element alone needs no search, and is left out.
    """
    left = {
        node
        for node in range(pattern.node_count)
        if node < pattern.size or pattern.hidden[node] or len(pattern.neighbours(node)) > 1
    }
    choices, ties = [int(row.sum()) for row in domains], [0] * pattern.node_count
    order: list[int] = []
    while left:
        among = left if order else range(pattern.size)
        order.append(node := min(among, key=lambda v: (-ties[v], choices[v], v)))
        left.remove(node)
        for other in pattern.neighbours(node):
            fans_out = node >= pattern.size and not pattern.hidden[node]
            ties[other] += 1 if fans_out and other in pattern.successors[node] else 2
    return order


def _symmetry_rules(
    pattern: Wiring, order: list[int], give_up: Callable[[], bool]
) -> dict[int, list[int]]:
    """For each node, the earlier ones whose image must be lower (Grochow and Kellis, 2007).

    Those can trade places with it in a symmetry that keeps all the nodes before them.
    """
    domains, alone = route_filter(pattern, pattern), np.eye(pattern.node_count, dtype=np.bool_)
    below: dict[int, list[int]] = {}
    for depth, node in enumerate(order):
        for other in [other for other in order[depth + 1 :] if domains[node][other]]:
            domains[node] = alone[other]
            if next(_search(pattern, pattern, order, domains, {}, give_up), None):
                below.setdefault(other, []).append(node)
        domains[node] = alone[node]
    return below


def _search(
    pattern: Wiring,
    circuit: Wiring,
    order: list[int],
    domains: list[Bools],
    below: dict[int, list[int]],
    give_up: Callable[[], bool],
    disjoint: bool = False,
) -> Iterator[Image]:
    """Search depth first. A node is sought among the neighbours of an image with few of them."""
    rank = {node: depth for depth, node in enumerate(order)}
    passes = [row.tobytes() for row in domains]
    after, before = circuit.successors, circuit.predecessors
    links = [
        [(v, after, before) for v in pattern.predecessors[node] if rank.get(v, depth) < depth]
        + [(v, before, after) for v in pattern.successors[node] if rank.get(v, depth) < depth]
        for depth, node in enumerate(order)
    ]
    ready: list[list[int]] = [[] for _ in order]  # the elements whose ports can then be checked
    for v, gate in enumerate(pattern.gates):
        if gate.orders is not None:
            ready[max(rank.get(node, 0) for node in (v, *pattern.neighbours(v)))].append(v)
    image, used = [-1] * pattern.node_count, set()

    def has_ports_right(v: int) -> bool:
        return next(pattern.gates[v].bindings(circuit.gates[image[v]], image), None) is not None

    def choices(depth: int, roots: Iterator[int] | None = None) -> Iterator[int]:
        node, tied = order[depth], links[depth]
        lists = [outward[image[v]] for v, outward, _ in tied]
        lowest = max((image[v] for v in below.get(node, ())), default=-1)
        for choice in roots or (
            min(lists, key=len) if tied else np.flatnonzero(domains[node]).tolist()
        ):
            if choice <= lowest or not passes[node][choice] or choice in used:
                continue
            # An element has few nets, while a net may have thousands of elements.
            if all(
                image[v] in inward[choice] if node < pattern.size else choice in outward[image[v]]
                for v, outward, inward in tied
            ):
                image[node] = choice
                if all(map(has_ports_right, ready[depth])):
                    used.add(choice)
                    yield choice
                    used.remove(choice)

    roots = iter(np.flatnonzero(domains[order[0]]).tolist())
    levels, steps = [choices(0, roots)], 0
    while levels and ((steps := steps + 1) % 1024 or not give_up()):
        if next(levels[-1], None) is None:
            levels.pop()
        elif len(levels) < len(order):
            levels.append(choices(len(levels)))
        else:
            # With all degrees equal, this says that the contacts left out are all different.
            nets = {net for v in image[: pattern.size] for net in circuit.neighbours(v)}
            if len(nets) == pattern.node_count - pattern.size:
                yield tuple(image)
                if disjoint:  # back to the root, with the elements left in use
                    used.difference_update(image[pattern.size :])
                    levels = [choices(0, roots)]

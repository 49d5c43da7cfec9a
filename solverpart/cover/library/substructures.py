"""The independent parts of a block, and the block-covering paper's substructures of a part."""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

from solverpart.cover.library.blocks import Block
from solverpart.cover.library.matching import Image, isomorphism
from solverpart.cover.library.routes import merged_routes, reached
from solverpart.cover.library.wiring import Wiring, wiring_of
from solverpart.model.errors import InputError, some_of

MAX_SUBSTRUCTURES = 1000  # of one part


class Part(NamedTuple):
    """A component of a block. Each of `copies` gives its element for each one of `wiring`."""

    wiring: Wiring
    copies: list[Image]


class Substructure(NamedTuple):
    """A union of routes. `elements` gives the part's element for each one of `wiring`."""

    wiring: Wiring
    elements: Image


def parts_of(block: Block) -> list[Part]:
    """The pieces that share no net, with like ones listed once."""
    whole = wiring_of(block.circuit)
    if idle := set(range(whole.size)).difference(*merged_routes(whole)):
        names = some_of(block.circuit.elements[v] for v in sorted(idle))
        raise InputError(f"these elements lead to no output: {names}", block.origin)
    parts: list[Part] = []
    left = set(range(whole.size))
    while left:
        nodes = sorted(reached([min(left)], whole.neighbours))
        left.difference_update(nodes)
        wiring = whole.induced(nodes)
        for part in parts:
            if image := isomorphism(part.wiring, wiring):
                part.copies.append(tuple(nodes[v] for v in image))
                break
        else:
            parts.append(Part(wiring, [tuple(nodes[: wiring.size])]))
    return parts


def substructures(part: Wiring, block: Block, least: int) -> tuple[list[Substructure], bool]:
    """The unions of routes with at least so many elements, and whether these are all."""
    candidates = (
        Substructure(wiring, tuple(sorted(elements)))
        for elements in _unions(_minimal(part, block.indivisible), least)
        for wiring in _variants(part, elements, block)
    )
    unlike: list[Substructure] = []
    for candidate in islice(candidates, MAX_SUBSTRUCTURES):
        if not any(isomorphism(candidate.wiring, known.wiring) for known in unlike):
            unlike.append(candidate)
    return unlike, next(candidates, None) is None


def _minimal(part: Wiring, indivisible: frozenset[str]) -> list[frozenset[int]]:
    """The merged routes, with all that pass through an indivisible element merged again."""
    routes = merged_routes(part)
    for element, kind in enumerate(part.types):
        if kind in indivisible:
            through = {route for route in routes if element in route}
            routes = routes - through | {frozenset().union(*through)}
    return sorted(routes, key=sorted)


def _unions(minimal: list[frozenset[int]], least: int) -> Iterator[frozenset[int]]:
    """List the unions of routes from the whole part downwards, never going below `least`."""
    queue = [frozenset[int]().union(*minimal)]
    seen = set(queue)
    for union in queue:
        yield union
        inside = [route for route in minimal if route <= union]
        for element in sorted(union) if len(union) > least else ():
            smaller = frozenset[int]().union(*(route for route in inside if element not in route))
            if len(smaller) >= max(least, 1) and smaller not in seen:
                seen.add(smaller)
                queue.append(smaller)


def _variants(part: Wiring, elements: frozenset[int], block: Block) -> Iterator[Wiring]:
    """List the wirings of these elements, with each allowed choice of unused spare inputs."""
    driven = {net for v in elements for net in part.successors[v]}
    inputs = {net for v in elements for net in part.predecessors[v] if not part.predecessors[net]}
    spare = [
        net
        for net in sorted(inputs)
        if block.indivisible.isdisjoint(part.types[part.successors[net]])
    ]
    for count in range(min(block.spare_inputs, len(spare)) + 1):
        for unused in combinations(spare, count):
            nets = driven | inputs.difference(unused)
            if all(
                not part.predecessors[v] or nets.intersection(part.predecessors[v])
                for v in elements
            ):
                yield part.induced(elements | nets)

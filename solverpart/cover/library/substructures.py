"""The independent parts of a block, and the block-covering paper's substructures of a part."""

from collections.abc import Iterator
from itertools import combinations, islice, product
from typing import NamedTuple

from solverpart.cover.library.blocks import Block
from solverpart.cover.library.gates import Gate
from solverpart.cover.library.matching import Image, completed, isomorphism
from solverpart.cover.library.routes import merged_routes, reached
from solverpart.cover.library.wiring import Wiring, wiring_of
from solverpart.model.design import ONE, OPEN, ZERO
from solverpart.model.errors import InputError, some_of

MAX_SUBSTRUCTURES = 1000  # of one part

Ties = dict[int, int]


class Part(NamedTuple):
    """A component of a block. Each of `copies` gives the block's node for each of `wiring`."""

    wiring: Wiring
    copies: list[Image]


class Substructure(NamedTuple):
    """A union of routes. `nodes` gives the part's node for each one of `wiring`.

    `ties` has the level of each net of the part that must be constant; OPEN if that is not known.
    """

    wiring: Wiring
    nodes: list[int]
    ties: Ties


def parts_of(block: Block, by_ports: bool = True) -> tuple[Wiring, list[Part]]:
    """The block's wiring, and its pieces that share no net, with like ones listed once."""
    whole = wiring_of(block.circuit, block.types, by_ports)
    if idle := set(range(whole.size)).difference(*merged_routes(whole)):
        names = some_of(block.circuit.elements[v] for v in sorted(idle))
        raise InputError(f"these elements lead to no output: {names}", block.origin)
    parts: list[Part] = []
    left, pieces = set(range(whole.size)), []
    while left:
        pieces.append(sorted(reached([min(left)], whole.neighbours) & left))
        left.difference_update(pieces[-1])
    whole = whole.clocked(pieces)
    for piece in pieces:
        wiring, nodes = whole.induced({v: whole.gates[v] for v in piece})
        for part in parts:
            if image := isomorphism(part.wiring, wiring):
                part.copies.append(tuple(nodes[v] for v in completed(part.wiring, wiring, image)))
                break
        else:
            parts.append(Part(wiring, [tuple(nodes)]))
    return whole, parts


def substructures(part: Wiring, block: Block, least: int) -> tuple[list[Substructure], bool]:
    """The unions of routes with at least so many elements, and whether these are all."""
    candidates = (
        variant
        for elements in _unions(minimal_substructures(part, block.indivisible), least)
        for variant in _variants(part, elements, block)
    )
    unlike: list[Substructure] = []
    for candidate in filter(None, islice(candidates, MAX_SUBSTRUCTURES)):
        if not any(isomorphism(candidate.wiring, known.wiring) for known in unlike):
            unlike.append(candidate)
    return unlike, not list(islice(candidates, 1))


def minimal_substructures(part: Wiring, indivisible: frozenset[str]) -> list[frozenset[int]]:
    """The merged routes, with all that pass through an indivisible element merged again."""
    routes = merged_routes(part)
    for element, gate in enumerate(part.gates):
        if gate.type in indivisible:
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


def _variants(
    part: Wiring, elements: frozenset[int], block: Block
) -> Iterator[Substructure | None]:
    """List these elements with each allowed choice of unused spare inputs, and of their levels.

    None stands for a choice that cannot be built, so that the caller can count its tries.
    """
    driven = {net for v in elements for net in part.successors[v]}
    read = {net for v in elements for net in part.predecessors[v]} - driven
    inputs = {net for net in read if not part.predecessors[net]}
    spare = [
        net
        for net in sorted(inputs)
        if block.indivisible.isdisjoint(part.gates[v].type for v in part.successors[net])
    ]
    for count in range(min(block.spare_inputs, len(spare)) + 1):
        for unused in combinations(spare, count):
            lost = sorted(read - inputs.difference(unused))
            nets = (driven | read).difference(lost)
            if all(
                not part.predecessors[v] or nets.intersection(part.predecessors[v])
                for v in elements
            ):
                for levels in product(*(_levels(part, elements, net) for net in lost)):
                    yield _tied(part, elements, nets, dict(zip(lost, levels, strict=True)))


def _levels(part: Wiring, elements: frozenset[int], net: int) -> list[int]:
    """What a lost net may be tied to. Not to what would decide the output of an AND or an OR."""
    readers = [part.gates[v] for v in part.successors[net] if v in elements]
    return [
        level
        for level in min((gate.levels for gate in readers), key=len)
        if all(gate.orders or gate.tied({net: level}) for gate in readers)
    ]


def _tied(
    part: Wiring, elements: frozenset[int], nets: set[int], levels: Ties
) -> Substructure | None:
    gates = {v: gate for v in sorted(elements) if (gate := part.gates[v].tied(levels))}
    if len(gates) < len(elements):
        return None
    ties = next(_justified(part, nets, list(levels.items()), {}), None)
    return None if ties is None else Substructure(*part.induced(gates), ties)


def _justified(
    part: Wiring, live: set[int], wanted: list[tuple[int, int]], ties: Ties
) -> Iterator[Ties]:
    """Extend the ties until each wanted net is at its level, whatever the `live` nets carry.

    This is the justification of test generation: back through unused gates, to unused inputs.
    """
    if not wanted:
        yield ties
        return
    (net, level), *rest = wanted
    if net in live or ties.get(net, level) != level:
        return
    drivers = [part.gates[v] for v in part.predecessors[net]]
    if net in ties or not drivers or level == OPEN:
        yield from _justified(part, live, rest, ties | {net: level})
    elif (gate := drivers[0]).table:
        for cube in _cubes(gate, level):
            yield from _justified(part, live, [*cube, *rest], ties | {net: level})
    elif gate.levels == (OPEN,):
        yield from _justified(part, live, rest, ties | {net: OPEN})


def _cubes(gate: Gate, level: int) -> Iterator[list[tuple[int, int]]]:
    """The least sets of inputs at constants that hold the gate's output at that level."""
    found: list[set[tuple[int, int]]] = []
    for count in range(len(gate.inputs) + 1):
        for nets in combinations(gate.inputs, count):
            for levels in product((ZERO, ONE), repeat=count):
                cube = dict(zip(nets, levels, strict=True))
                at = tuple(int(cube[n] == ONE) if n in cube else slice(None) for n in gate.inputs)
                is_new = not any(known <= cube.items() for known in found)
                if is_new and (gate.truth[at] == (level == ONE)).all():
                    found.append(set(cube.items()))
                    yield list(cube.items())

"""Better splits of a large circuit, by solving small contractions of it exactly.

Two blocks are cut out, and all that is not in doubt is merged. In doubt are the nets that one of a
few good splits cuts (the cut overlay of SpecPart), or those in a band around the best cut. Each
merged piece lies within one block of the best split, so that split is a start. What the search
proves holds for the contraction alone, and never becomes a bound.
"""

from collections import deque
from collections.abc import Generator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from solverpart.exact.bisection.bisection import Bisection
from solverpart.exact.deepening.schedule import NAME
from solverpart.heuristics.population import cut_nets
from solverpart.model.arrays import (
    Bools,
    Hypergraph,
    Ints,
    ints,
    only_nets,
    renumbered,
    row_numbers,
)
from solverpart.model.block_types import BlockTypes
from solverpart.model.constraints.capacity import Capacity
from solverpart.model.constraints.fix import Fix
from solverpart.model.contraction import contract, representatives, restrict, with_lean_nets
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.runtime.portfolio import Steps

_STREAM = 710
_FIRST_PIECES, _FEWEST_PIECES = 300, 20
_SEARCH_SECONDS = 0.15
_SECONDS_PER_PIN = 3e-7
_WIDEST_BAND_NET = 30  # elements; a wider net would spread the band over the whole circuit
_OVERLAY_SHARE = 0.6


def steps(instance: Instance, budget: Budget, best: Incumbent, pool: deque[Ints]) -> Steps:
    """`pool` holds other good splits. Contractions grow while their searches finish."""
    generator, pieces = budget.generator(_STREAM), float(_FIRST_PIECES)
    while not best.settled:
        yield _SECONDS_PER_PIN * len(instance.graph.members) + 1e-3
        solution = best.solution
        if solution is None or (pair := _adjacent_blocks(instance, solution, generator)) is None:
            budget.wait(0.01 * (budget.workers > 1))
            continue
        elements = np.flatnonzero(np.isin(solution, pair))
        part, sides = two_blocks(instance, elements, pair), ints(solution[elements] == pair[1])
        others = list(pool)[-int(generator.integers(1, 4)) :]
        if others and generator.random() < _OVERLAY_SHARE:
            doubtful = cut_by_any(part.graph, [sides, *(other[elements] for other in others)])
        else:
            doubtful = _band(part.graph, sides, rings=int(generator.integers(1, 4)))
        small, label = contraction(part, sides, doubtful, int(pieces), generator)
        with budget.portion() as portion:
            found, finished = yield from _search(small, sides[representatives(label)], portion)
        pieces = max(min(pieces, small.size) * 0.7, _FEWEST_PIECES) if not finished else pieces
        pieces *= 1.2 if finished and small.size >= int(pieces) else 1
        changed = solution.copy()
        changed[elements] = pair[found[label]]
        best.count("regions", 1)
        best.count("better_regions", best.offer(changed, NAME))


def two_blocks(instance: Instance, elements: Ints, pair: Ints) -> Instance:
    """The elements of two blocks as a split of their own, under those blocks' limits."""
    if instance.objective == "cut" and not instance.features & {"max-nets", "max-pins"}:
        inside = np.isin(np.arange(instance.size), elements)
        stays_cut = cut_nets(instance.graph, ints(inside))
        instance = replace(instance, graph=only_nets(instance.graph, ~stays_cut))
    part = restrict(instance, elements)
    limits = [
        type(one)(one.table[pair]) if isinstance(one, Capacity) else one for one in part.constraints
    ]
    fixed = Fix.to_blocks(np.where(part.fixed < 0, -1, part.fixed == pair[1]))
    return replace(part, types=BlockTypes.for_split(2), constraints=tuple(limits)).having(fixed)


def contraction(
    part: Instance, sides: Ints, doubtful: Bools, most: int, generator: np.random.Generator
) -> tuple[Instance, Ints]:
    """The pieces that the other nets hold together, and each element's piece.

    The largest piece of each side stays there. Beyond `most` pieces, those furthest from a random
    one join it.
    """
    piece = connected_components(_links(only_nets(part.graph, ~doubtful)), directed=False)[1]
    piece = renumbered(piece[: part.size])
    sizes, side = np.bincount(piece), sides[representatives(piece)]
    anchors = ints([np.argmax(sizes * (side == which)) for which in (0, 1)])
    movable = np.setdiff1d(np.arange(len(sizes)), anchors)
    if len(movable) > most:
        movable = _nearest(contract(part, piece).graph, movable, generator)[:most]
    label = renumbered(np.where(np.isin(piece, movable), piece, anchors[sides]))
    fixed = np.where(np.isin(piece, movable), part.fixed, sides)
    return with_lean_nets(contract(part.having(Fix.to_blocks(fixed)), label)), label


def _search(
    small: Instance, start: Ints, budget: Budget
) -> Generator[float, None, tuple[Ints, bool]]:
    """The best split met, and whether it is optimal."""
    best = incumbent_for(small, budget)
    best.offer(start, NAME)
    branches, spent = Bisection(small, best).begin(best.cutoff), 0.0
    while not branches.finished and not budget.expired and spent < _SEARCH_SECONDS:
        seconds = branches.advance(best.cutoff, 0, budget)
        spent += seconds
        yield seconds
    return start if best.solution is None else best.solution, branches.finished


def _adjacent_blocks(
    instance: Instance, solution: Ints, generator: np.random.Generator
) -> Ints | None:
    """Two that share a random cut net."""
    graph = instance.graph
    cut = np.flatnonzero(cut_nets(graph, solution))
    if not len(cut):
        return None
    net = generator.choice(cut)
    blocks = np.unique(solution[graph.members[graph.net_start[net] : graph.net_start[net + 1]]])
    return ints(generator.choice(blocks, 2, replace=False))


def cut_by_any(graph: Hypergraph, solutions: list[Ints]) -> Bools:
    return np.asarray(np.any([cut_nets(graph, solution) for solution in solutions], axis=0))


def _band(graph: Hypergraph, sides: Ints, rings: int) -> Bools:
    """The cut nets, and those within that many steps of them."""
    pin_nets, band = row_numbers(graph.net_start), cut_nets(graph, sides)
    narrow = np.diff(graph.net_start) <= _WIDEST_BAND_NET
    near = np.zeros(len(sides), dtype=np.bool_)
    for _ in range(rings):
        near[graph.members[(band & narrow)[pin_nets]]] = True
        band[pin_nets[near[graph.members]]] = True
    return band


def _nearest(graph: Hypergraph, elements: Ints, generator: np.random.Generator) -> Ints:
    """These elements, by their distance from a random one along nets among themselves."""
    size = len(graph.element_start) - 1
    among = np.isin(np.arange(size), elements)
    links = _links(graph, among[graph.members])
    order = breadth_first_order(links, generator.choice(elements), False, False)
    reached = ints(order[order < size])
    return np.concatenate([reached, generator.permutation(np.setdiff1d(elements, reached))])


def _links(graph: Hypergraph, pins: Bools | slice = slice(None)) -> csr_array:
    """The elements and then the nets as nodes, with an edge for each of those pins."""
    size = len(graph.element_start) - 1
    ends = graph.members[pins], size + row_numbers(graph.net_start)[pins]
    nodes = size + len(graph.net_weight)
    return csr_array((np.ones(len(ends[0]), dtype=np.int8), ends), shape=(nodes, nodes))

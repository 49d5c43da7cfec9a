"""What the tabu search and the annealing of one block share: the worth of a flip, and making it.

Weights, nets and pins may exceed their limits at a fine. An element that joins drives its conflicts
out, and none joins from outside the allowed sets.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.pricers.block_state import (
    LOADS,
    NEAR,
    NETS,
    PINS,
    Walker,
    flip,
    is_allowed,
)
from solverpart.model.arrays import UNLIMITED, Floats, Hypergraph, Ints, ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, random_unit, subroutine

STEP, WORK, BEST_SIZE = range(3)  # the places in `counts`
_SPARE_PINS, _SPARE_LOAD = 0.2, 0.12  # what room to spare is worth, against the fine for excess


class Walk(NamedTuple):
    """`fines` are by unit, in the places of `Walker.totals`. `profit` is [current, best]."""

    profits: Floats
    fines: Floats
    profit: Floats
    best: Ints
    spare: Ints
    single: Ints
    free_at: Ints
    counts: Ints
    random: Ints


def new_walk(walker: Walker, random: np.random.Generator) -> Walk:
    size = len(walker.sign)
    best, spare, free_at = np.zeros((3, size), dtype=np.int64)
    return Walk(
        profits=np.zeros(size),
        fines=np.zeros(len(walker.totals)),
        profit=np.zeros(2),
        best=best,
        spare=spare,
        single=ints([0]),
        free_at=free_at,
        counts=ints([0, 0, 0]),
        random=ints(random.integers(1 << 62, size=1)),
    )


@inlined
def begin(tables: Tables, walk: Walk) -> None:
    """Forget the last walk, and draw the fines."""
    walk.profit[0] = walk.profit[1] = 0.0
    walk.counts[WORK] += 100
    for measure in range(len(walk.fines)):
        walk.fines[measure] = (1.0 + random_unit(walk.random)) / max(limit_of(tables, measure), 1)


@subroutine
def join(graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk, elements: Ints) -> None:
    for element in elements:
        if walker.sign[element] > 0 and is_allowed(tables, walker.outside, element):
            move(graph, tables, walker, walk, element)


@subroutine
def clear(graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk) -> None:
    for place in range(gather(walker, walk.spare)):
        flip(graph, tables, walker, walk.profits, walk.spare[place])


@inlined
def limit_of(tables: Tables, measure: int) -> int:
    if measure >= LOADS:
        return int(tables.max_weight[0, measure - LOADS])
    if measure == NEAR:
        return UNLIMITED
    return int(tables.max_pins[0] if measure == PINS else tables.max_nets[0])


@inlined
def is_plain(tables: Tables) -> bool:
    """Whether pins and one weight are all that a flip's worth depends on."""
    return bool(
        tables.max_nets[0] == UNLIMITED
        and len(tables.conflicts) == 0
        and tables.weights.shape[1] == 1
    )


@inlined
def worth(tables: Tables, walker: Walker, walk: Walk, element: int, plain: bool) -> float:
    """The profit that flipping the element gains, less the fines that it adds."""
    sign, totals = walker.sign[element], walker.totals
    gain = sign * walk.profits[element]
    excess = totals[PINS] - tables.max_pins[0]
    gain -= walk.fines[PINS] * _added(excess, walker.pin_change[element], _SPARE_PINS)
    excess = totals[LOADS] - tables.max_weight[0, 0]
    gain -= walk.fines[LOADS] * _added(excess, sign * tables.weights[element, 0], _SPARE_LOAD)
    if not plain:
        gain -= walker.rival_profit[element]
        excess = totals[NETS] - tables.max_nets[0]
        gain -= walk.fines[NETS] * _added(excess, walker.net_change[element], _SPARE_PINS)
        for resource in range(1, tables.weights.shape[1]):
            excess = totals[LOADS + resource] - tables.max_weight[0, resource]
            change = sign * tables.weights[element, resource]
            gain -= walk.fines[LOADS + resource] * _added(excess, change, _SPARE_LOAD)
    return float(gain)


@inlined
def _added(excess: int, change: int, spare: float) -> float:
    return (1.0 - spare) * (max(excess + change, 0) - max(excess, 0)) + spare * change


@subroutine
def move(graph: Hypergraph, tables: Tables, walker: Walker, walk: Walk, element: int) -> None:
    """Flip the element, and remember the block if it is feasible and the walk's best."""
    conflicts = tables.conflicts[
        tables.conflict_start[element] : tables.conflict_start[element + 1]
    ]
    walk.counts[WORK] += (
        25 + len(conflicts) + 3 * (graph.element_start[element + 1] - graph.element_start[element])
    )
    for conflicting in conflicts:
        if walker.sign[conflicting] < 0:
            walk.profit[0] -= walk.profits[conflicting]
            walk.free_at[conflicting] = walk.counts[STEP] + 7
            flip(graph, tables, walker, walk.profits, conflicting)
    walk.profit[0] += walker.sign[element] * walk.profits[element]
    flip(graph, tables, walker, walk.profits, element)
    if walk.profit[0] > walk.profit[1] + 1e-11:
        for measure in range(len(walker.totals)):
            if walker.totals[measure] > limit_of(tables, measure):
                return
        walk.profit[1], walk.counts[BEST_SIZE] = walk.profit[0], gather(walker, walk.best)


@subroutine
def gather(walker: Walker, block: Ints) -> int:
    """Write out the walker's block, and return its size."""
    size = 0
    for element in walker.near[: walker.totals[NEAR]]:
        if walker.sign[element] < 0:
            block[size] = element
            size += 1
    return size

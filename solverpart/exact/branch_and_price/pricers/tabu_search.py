"""Tabu search with strategic oscillation (Glover), on one block. A move flips one element.

Weights and the measures of nets may exceed their limits, at a penalty. An element that joins evicts
its conflicts, and none joins from outside the allowed sets.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.pricers.block_state import (
    CANDIDATES,
    INPUTS,
    LOADS,
    NETS,
    OUTPUTS,
    PINS,
    BlockState,
    flip,
    is_allowed,
)
from solverpart.model.arrays import UNLIMITED, Floats, Hypergraph, Ints, ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, random_below, random_unit, subroutine

SECONDS_PER_WORK = 1.5e-8
_ALL_TENURES = 100  # steps, after which nothing is tabu
_PROFITS = [("profit", float), ("best_profit", float)]
_STATUS = np.dtype(
    (np.record, [*_PROFITS, ("best_size", int), ("step", int), ("checks", int), ("work", int)])
)


class Search(NamedTuple):
    """A search. `penalties` are by unit of excess, in the places of `BlockState.totals`.

    `best` is its best feasible block, and `status` a record with the fields of `_STATUS`.
    Elements with the same `owner`, a number below twice theirs, are known to share another block.
    """

    profits: Floats
    penalties: Floats
    best: Ints
    scratch: Ints
    tabu_until: Ints
    owner: Ints
    marks: Ints
    random: Ints
    status: Any


def new_search(state: BlockState, random: np.random.Generator) -> Search:
    size = len(state.sign)
    best, scratch, tabu_until = np.zeros((3, size), dtype=np.int64)
    profits, penalties = np.zeros(size), np.zeros(len(state.totals))
    generator, status = ints(random.integers(1 << 62, size=1)), np.zeros(1, _STATUS)[0]
    owner, marks = np.arange(size), np.zeros(2 * size + 1, dtype=np.int64)
    return Search(profits, penalties, best, scratch, tabu_until, owner, marks, generator, status)


@inlined
def begin(tables: Tables, search: Search) -> None:
    """Forget the last search's best block, and draw the penalty weights."""
    search.status.profit = search.status.best_profit = 0.0
    search.status.work += 100
    for measure in range(len(search.penalties)):
        limit = max(_limit_of(tables, measure), 1)
        search.penalties[measure] = (1.0 + random_unit(search.random)) / limit


@subroutine
def join(
    graph: Hypergraph, tables: Tables, state: BlockState, search: Search, element: int
) -> None:
    """Move the element in, if it is outside and allowed."""
    if state.sign[element] > 0 and is_allowed(tables.forbidden, state.outside, element):
        _move(graph, tables, state, search, element)


@subroutine
def tabu_search(
    graph: Hypergraph, tables: Tables, state: BlockState, search: Search, patience: int
) -> None:
    """Make the best flip that is not tabu, until `patience` flips have brought nothing better.

    A penalty weight rises while its limit is broken and falls while it holds, so that the search
    oscillates about the border of the feasible blocks.
    """
    status, totals = search.status, state.totals
    plain, best_profit, idle = _is_plain(tables, state), status.best_profit, 0
    while idle < patience:
        status.step += 1
        status.work += 10 + totals[CANDIDATES]
        now, chosen, highest = status.step, -1, -math.inf
        for element in state.candidates[: totals[CANDIDATES]]:
            gain = _gain_of(tables, state, search, element, plain)
            if (
                gain > highest
                and search.tabu_until[element] < now
                and is_allowed(tables.forbidden, state.outside, element)
            ):
                chosen, highest = element, gain
        if chosen >= 0:
            least, spread = p.JOINED_TENURE if state.sign[chosen] > 0 else p.LEFT_TENURE
            tenure = least + random_below(search.random, spread)
            search.tabu_until[chosen] = now + min(tenure, 1 + totals[CANDIDATES] // 3)
            _move(graph, tables, state, search, chosen)
        for measure in range(len(totals)):
            limit = _limit_of(tables, measure)
            factor = p.PENALTY_UP if totals[measure] > limit else p.PENALTY_DOWN
            penalty = search.penalties[measure] * factor
            search.penalties[measure] = min(max(penalty, 1e-3 / (limit + 1)), 1e2 / (limit + 1))
        idle = 0 if status.best_profit > best_profit else idle + 1
        best_profit = status.best_profit


@subroutine
def clear(graph: Hypergraph, tables: Tables, state: BlockState, search: Search) -> None:
    """Empty the block, and let all tenures run out."""
    for element in search.scratch[: _write_block(state, search.scratch)]:
        flip(graph, tables, state, search.profits[element], element)
    search.status.step += _ALL_TENURES


@inlined
def _limit_of(tables: Tables, measure: int) -> int:
    """The limit on an entry of `BlockState.totals`."""
    if measure >= LOADS:
        return int(tables.max_weight[0, measure - LOADS])
    if measure == CANDIDATES:
        return UNLIMITED
    return int(
        (tables.max_pins, tables.max_nets, tables.max_inputs, tables.max_outputs)[measure][0]
    )


@inlined
def _is_plain(tables: Tables, state: BlockState) -> bool:
    """Whether pins and one weight are all that a flip's gain depends on."""
    others = tables.weights.shape[1] - 1 + len(tables.conflicts) + len(state.output_change)
    return bool(others == 0 and tables.max_nets[0] == UNLIMITED)


@inlined
def _gain_of(tables: Tables, state: BlockState, search: Search, element: int, plain: bool) -> float:
    """The profit that flipping the element gains, less the penalties that it adds."""
    sign, totals, penalties = state.sign[element], state.totals, search.penalties
    gain = sign * search.profits[element]
    excess = totals[PINS] - tables.max_pins[0]
    gain -= penalties[PINS] * _added(excess, state.pin_change[element], p.SPARE_PINS)
    excess = totals[LOADS] - tables.max_weight[0, 0]
    gain -= penalties[LOADS] * _added(excess, sign * tables.weights[element, 0], p.SPARE_LOAD)
    if not plain:
        gain -= state.conflict_profit[element]
        excess = totals[NETS] - tables.max_nets[0]
        gain -= penalties[NETS] * _added(excess, state.net_change[element], p.SPARE_PINS)
        if len(state.output_change):
            outputs, inputs = state.output_change[element], state.pin_change[element]
            excess = totals[INPUTS] - tables.max_inputs[0]
            gain -= penalties[INPUTS] * _added(excess, inputs - outputs, p.SPARE_PINS)
            excess = totals[OUTPUTS] - tables.max_outputs[0]
            gain -= penalties[OUTPUTS] * _added(excess, outputs, p.SPARE_PINS)
        for resource in range(1, tables.weights.shape[1]):
            excess = totals[LOADS + resource] - tables.max_weight[0, resource]
            change = sign * tables.weights[element, resource]
            gain -= penalties[LOADS + resource] * _added(excess, change, p.SPARE_LOAD)
    return float(gain)


@inlined
def _added(excess: int, change: int, spare: float) -> float:
    """The excess that a change adds. Below the limit, a unit counts as `spare`."""
    return (1.0 - spare) * (max(excess + change, 0) - max(excess, 0)) + spare * change


@subroutine
def _move(
    graph: Hypergraph, tables: Tables, state: BlockState, search: Search, element: int
) -> None:
    """Flip the element, and remember the block if it is feasible and the search's best."""
    status, profits = search.status, search.profits
    first, end = tables.conflict_start[element], tables.conflict_start[element + 1]
    degree = graph.element_start[element + 1] - graph.element_start[element]
    status.work += 25 + end - first + 3 * degree
    for other in tables.conflicts[first:end]:
        if state.sign[other] < 0:
            status.profit -= profits[other]
            search.tabu_until[other] = status.step + p.EVICTED_TENURE
            flip(graph, tables, state, profits[other], other)
    status.profit += state.sign[element] * profits[element]
    flip(graph, tables, state, profits[element], element)
    if status.profit > status.best_profit + 1e-11:
        for measure in range(len(state.totals)):
            if state.totals[measure] > _limit_of(tables, measure):
                return
        if (tables.one_way or tables.acyclic) and _has_detour(graph, state, search):
            return
        status.best_profit, status.best_size = status.profit, _write_block(state, search.best)


@subroutine
def _has_detour(graph: Hypergraph, state: BlockState, search: Search) -> bool:
    """Whether the block feeds, and is fed by, elements outside it that have the same `owner`."""
    search.status.checks += 1
    for is_feeding in range(2):  # the first pass marks the owners that feed it
        for element in state.candidates[: state.totals[CANDIDATES]]:
            end = graph.element_start[element + 1] if state.sign[element] < 0 else 0
            for net in graph.nets[graph.element_start[element] : end]:
                driver = graph.driver[net]
                if not is_feeding and driver >= 0 and state.sign[driver] > 0:
                    search.marks[search.owner[driver]] = search.status.checks
                last = graph.net_start[net + 1] if is_feeding and driver == element else 0
                for sink in graph.members[graph.net_start[net] : last]:
                    if (
                        state.sign[sink] > 0
                        and search.marks[search.owner[sink]] == search.status.checks
                    ):
                        return True
    return False


@subroutine
def _write_block(state: BlockState, block: Ints) -> int:
    """Write out the block's elements, and return their number."""
    size = 0
    for element in state.candidates[: state.totals[CANDIDATES]]:
        if state.sign[element] < 0:
            block[size] = element
            size += 1
    return size

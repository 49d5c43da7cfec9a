"""Tabu search with strategic oscillation (Glover), and simulated annealing, on one block."""

import math

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.pricers import moves
from solverpart.exact.branch_and_price.pricers.block_state import CANDIDATES, BlockState, is_allowed
from solverpart.model.arrays import Hypergraph
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import random_below, random_unit, subroutine


@subroutine
def tabu_search(
    graph: Hypergraph, tables: Tables, state: BlockState, search: moves.Search, patience: int
) -> None:
    """Make the best flip that is not tabu, until `patience` flips have brought nothing better.

    A penalty weight rises while its limit is broken and falls while it holds, so that the search
    oscillates about the border of the feasible blocks.
    """
    status, totals = search.status, state.totals
    plain, best_profit, idle = moves.is_plain(tables), status.best_profit, 0
    while idle < patience:
        status.step += 1
        status.work += 10 + totals[CANDIDATES]
        now, chosen, highest = status.step, -1, -math.inf
        for element in state.candidates[: totals[CANDIDATES]]:
            gain = moves.gain_of(tables, state, search, element, plain)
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
            moves.move(graph, tables, state, search, chosen)
        for measure in range(len(totals)):
            limit = moves.limit_of(tables, measure)
            factor = p.PENALTY_UP if totals[measure] > limit else p.PENALTY_DOWN
            penalty = search.penalties[measure] * factor
            search.penalties[measure] = min(max(penalty, 1e-3 / (limit + 1)), 1e2 / (limit + 1))
        idle = 0 if status.best_profit > best_profit else idle + 1
        best_profit = status.best_profit


@subroutine
def anneal(
    graph: Hypergraph,
    tables: Tables,
    state: BlockState,
    search: moves.Search,
    first: float,
    unit: float,
    stages: int,
) -> None:
    """Cool from the `first` temperature, in `unit`s of profit. A stage tries each candidate once,
    on average. The block keeps some profit."""
    plain, status, random = moves.is_plain(tables), search.status, search.random
    for stage in range(stages):
        temperature = unit * first * (p.LAST_TEMPERATURE / first) ** (stage / stages)
        tries = state.totals[CANDIDATES]
        status.work += 10 + 2 * tries
        for _ in range(tries):
            if state.totals[CANDIDATES] == 0:
                return
            element = state.candidates[random_below(random, state.totals[CANDIDATES])]
            gain = moves.gain_of(tables, state, search, element, plain)
            if gain < -7 * temperature:  # too unlikely to be worth a logarithm
                continue
            if gain < 0 and gain < temperature * math.log(random_unit(random)):
                continue
            empties = state.sign[element] < 0 and status.profit < search.profits[element] + 1e-9
            if not empties and is_allowed(tables.forbidden, state.outside, element):
                moves.move(graph, tables, state, search, element)

"""The annealer's inner loop."""

import math
from typing import NamedTuple

import numpy as np

from solverpart.heuristics.annealing.moves import Move, complete_change, cost_change, propose
from solverpart.heuristics.annealing.state import (
    BROKEN,
    COST,
    PINS,
    SAVED_COST,
    UNSAVED,
    WORK,
    Goal,
    State,
    excess,
    recount_broken,
    shift,
)
from solverpart.heuristics.coarsening.level import Level
from solverpart.model.arrays import Flag, Floats
from solverpart.runtime.kernel import inlined, kernel, random_below, stopped, subroutine

_WORK_OF_PROPOSAL = 10  # in visits to a net


class Schedule(NamedTuple):
    """`rounds` of `proposals` each. Round -1 makes no move: it measures the first temperature."""

    rounds: int
    proposals: int
    acceptance: float  # the share of uphill moves that pass at first
    cooling: float  # the last temperature over the first
    pace: float  # how fast prices follow
    floor: float  # the least price, over the first
    ceiling: float
    first_price: Floats  # by measure, in units of the temperature
    curvature: Floats  # by measure: an excess x costs price * x * (1 + curvature * x)
    allowances: Floats  # exponentially distributed numbers
    uphill: Floats  # work space for round -1
    temperature: Floats  # holds the first


@kernel
def cool(
    level: Level,
    goal: Goal,
    state: State,
    move: Move,
    schedule: Schedule,
    first_round: int,
    work_limit: int,
    flag: Flag,
) -> int:
    """Anneal on the cost plus a price for each excess over a limit. Returns the next round.

    Each limit of each block has its own price, which rises while the limit is broken and falls
    while it holds. So no scale needs tuning, and a stubborn excess is pushed on to other blocks.
    """
    for number in range(first_round, schedule.rounds):
        if stopped(flag) or (goal.any_valid and state.totals[BROKEN] == 0):
            break
        if state.totals[WORK] >= work_limit:
            return number
        progress = max(number, 0) / schedule.rounds
        temperature = schedule.temperature[0] * schedule.cooling**progress
        proposals = schedule.proposals if number >= 0 else 2 * len(schedule.uphill)
        state.totals[WORK] += proposals * _WORK_OF_PROPOSAL
        samples = np.int64(0)
        for _ in range(proposals):
            if state.totals[BROKEN] == 0 and (
                goal.ratchet or state.totals[COST] < state.totals[SAVED_COST]
            ):
                _save(goal, state)
                if goal.any_valid:
                    break
            count, target, partner = propose(level, state, move)
            if count == 0:
                continue
            rise = cost_change(level, goal, state, move, count, target, partner)
            if number < 0:
                if rise > 0 and samples < len(schedule.uphill):
                    schedule.uphill[samples] = rise
                    samples += 1
                continue
            source = state.block_of[move.group[0]]
            draw = random_below(state.random, len(schedule.allowances))
            allowance = temperature * schedule.allowances[draw] - rise
            if allowance < 0 and state.broken[source] + state.broken[target] == 0:
                continue
            complete_change(level, state, move, count, target, partner)
            for side in range(2):
                block = target if side else source
                allowance -= _penalty_change(goal, state, move, schedule, side, block)
            if allowance < 0:
                continue
            for place in range(count + (partner >= 0)):
                back = place == count
                mover = partner if back else move.group[place]
                shift(level, state, mover, target if back else source, source if back else target)
            for side in range(2):
                block = target if side else source
                for measure in range(state.used.shape[1]):
                    state.used[block, measure] += move.change[side, measure]
                recount_broken(goal, state, block)
            state.totals[COST] += rise
            state.totals[WORK] += _WORK_OF_PROPOSAL * (count + 1)
        if number < 0:
            _calibrate(state, schedule, int(samples))
        else:
            _adapt_prices(goal, state, schedule, progress)
    if state.totals[BROKEN] == 0 and (
        goal.ratchet or state.totals[COST] < state.totals[SAVED_COST]
    ):
        _save(goal, state)
    return schedule.rounds


@inlined
def _penalty_change(
    goal: Goal, state: State, move: Move, schedule: Schedule, side: int, block: int
) -> float:
    total = 0.0
    for measure in goal.limited:
        amount = state.used[block, measure]
        before = excess(goal, block, measure, amount)
        after = excess(goal, block, measure, amount + move.change[side, measure])
        slope = 1 + schedule.curvature[measure] * (before + after)
        total += state.price[block, measure] * (after - before) * slope
    return total


@inlined
def _save(goal: Goal, state: State) -> None:
    for place in range(state.totals[UNSAVED]):
        element = state.unsaved[place]
        state.saved[element], state.is_unsaved[element] = state.block_of[element], False
    state.totals[UNSAVED], state.totals[SAVED_COST] = 0, state.totals[COST]
    if goal.ratchet:
        greatest = 0
        for block in range(len(state.broken)):
            greatest = max(greatest, state.used[block, PINS])
        for block in range(len(state.broken)):
            goal.most[block, PINS] = min(goal.most[block, PINS], greatest - 1)
            recount_broken(goal, state, block)


@subroutine
def _calibrate(state: State, schedule: Schedule, samples: int) -> None:
    """Bisect for the temperature at which the wanted share of the sampled rises would pass."""
    if samples:
        low, high = 0.05, 0.05
        for sample in range(samples):
            high = max(high, 2 * schedule.uphill[sample])
        for _ in range(10):
            middle, passed = math.sqrt(low * high), 0.0
            for sample in range(samples):
                passed += math.exp(-schedule.uphill[sample] / middle)
            low, high = (middle, high) if passed < schedule.acceptance * samples else (low, middle)
        schedule.temperature[0] = low
    for block in range(len(state.broken)):
        for measure in range(len(schedule.first_price)):
            state.price[block, measure] = schedule.temperature[0] * schedule.first_price[measure]


@subroutine
def _adapt_prices(goal: Goal, state: State, schedule: Schedule, progress: float) -> None:
    tolerance = 0.55 * (1 - progress)  # the share of rounds in which a limit may be broken
    up, down = math.exp(schedule.pace * (1 - tolerance)), math.exp(-schedule.pace * tolerance)
    for measure in goal.limited:
        first = schedule.temperature[0] * schedule.first_price[measure]
        for block in range(len(state.broken)):
            broken = excess(goal, block, measure, state.used[block, measure]) > 0
            price = state.price[block, measure] * (up if broken else down)
            state.price[block, measure] = min(
                max(price, first * schedule.floor), first * schedule.ceiling
            )

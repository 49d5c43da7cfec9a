"""The Metropolis loop of simulated annealing, on the cost plus a penalty for each excess.

Each limit of each block has its own penalty weight, which rises while the limit is broken and falls
while it holds, as in the breakout method (Morris, 1993). So no scale needs tuning, and a stubborn
excess is pushed on to other blocks. The first temperature comes from a sample of uphill moves.
"""

import math
from typing import NamedTuple

import numpy as np

from solverpart.heuristics.annealing.feeding import shift
from solverpart.heuristics.annealing.moves import Move, complete_change, cost_change, propose
from solverpart.heuristics.annealing.state import (
    FEEDBACK,
    PINS,
    Formulation,
    State,
    excess,
    move_element,
    recount_violations,
)
from solverpart.heuristics.coarsening.level import Level
from solverpart.model.arrays import Flag, Floats
from solverpart.runtime.kernel import inlined, kernel, random_below, stopped, subroutine

_WORK_OF_PROPOSAL = 10  # in visits to a net


class Cooling(NamedTuple):
    """`rounds` of `proposals` each. Round -1 makes no move: it measures the first temperature."""

    rounds: int
    proposals: int
    acceptance: float  # this and the next three are as in `parameters.Schedule`
    ratio: float  # its `cooling`
    adaptation: float
    penalty_range: tuple[float, float]
    first_penalty: Floats  # by measure, in units of the temperature
    curvature: Floats  # by measure: an excess x costs penalty * x * (1 + curvature * x)
    allowances: Floats  # exponentially distributed: how far a move may go uphill at temperature 1
    uphill: Floats  # work space for round -1
    temperature: Floats  # holds the first


@kernel
def run_rounds(
    level: Level,
    form: Formulation,
    state: State,
    move: Move,
    cooling: Cooling,
    first_round: int,
    work_limit: int,
    flag: Flag,
) -> int:
    """Anneal up to the work limit, and save each best valid state. Returns the next round."""
    for number in range(first_round, cooling.rounds):
        if stopped(flag) or (form.feasibility_only and state.total.violations == 0):
            break
        if state.total.work >= work_limit:
            return number
        progress = max(number, 0) / cooling.rounds
        temperature = cooling.temperature[0] * cooling.ratio**progress
        proposals = cooling.proposals if number >= 0 else 2 * len(cooling.uphill)
        state.total.work += proposals * _WORK_OF_PROPOSAL
        samples = 0
        for _ in range(proposals):
            if _is_best(form, state):
                _save(form, state)
                if form.feasibility_only:
                    break
            count, target, partner = propose(level, state, move)
            if count == 0:
                continue
            rise = cost_change(level, form, state, move, count, target, partner)
            if number < 0:
                if rise > 0 and samples < len(cooling.uphill):
                    cooling.uphill[samples] = rise
                    samples += 1
                continue
            source = int(np.int64(state.block_of[move.group[0]]))
            draw = random_below(state.random, len(cooling.allowances))
            allowance = temperature * cooling.allowances[draw] - rise
            if allowance < 0 and state.violations[source] + state.violations[target] == 0:
                continue
            complete_change(level, state, move, count, target, partner)
            for side in range(2):
                block = target if side else source
                allowance -= _penalty_change(form, state, move, cooling, side, block)
            if form.counts_feedback:
                if not _passes_feedback(
                    level, form, state, move, count, target, partner, allowance
                ):
                    continue
            elif allowance < 0:
                continue
            for place in range(count + (partner >= 0)):
                is_partner = place == count
                mover = partner if is_partner else move.group[place]
                move_element(level, state, mover, source if is_partner else target)
            for side in range(2):
                block = target if side else source
                for measure in range(state.used.shape[1]):
                    state.used[block, measure] += move.change[side, measure]
                recount_violations(form, state, block)
            state.total.cost += rise
            state.total.work += _WORK_OF_PROPOSAL * (count + 1)
        if number < 0:
            _calibrate(state, cooling, samples)
        else:
            _adapt_penalties(form, state, cooling, progress)
    if _is_best(form, state):
        _save(form, state)
    return cooling.rounds


@subroutine
def _passes_feedback(
    level: Level,
    form: Formulation,
    state: State,
    move: Move,
    count: int,
    target: int,
    partner: int,
    allowance: float,
) -> bool:
    """Whether the move's penalty for feedback is within the allowance. If so, it stays counted."""
    source = int(np.int64(state.block_of[move.group[0]]))
    if allowance < 0 and state.used[source, FEEDBACK] + state.used[target, FEEDBACK] == 0:
        return False
    move.group[count] = partner
    for place in range(count + (partner >= 0)):
        allowance -= shift(
            level, form, state, move.group[place], target if place < count else source
        )
    for place in range(count + (partner >= 0)):
        origin = source if place < count else target
        if allowance < 0:
            shift(level, form, state, move.group[place], origin)
        state.block_of[move.group[place]] = origin
    return allowance >= 0


@inlined
def _penalty_change(
    form: Formulation, state: State, move: Move, cooling: Cooling, side: int, block: int
) -> float:
    total = 0.0
    for measure in form.limited:
        amount = state.used[block, measure]
        before = excess(form, block, measure, amount)
        after = excess(form, block, measure, amount + move.change[side, measure])
        slope = 1 + cooling.curvature[measure] * (before + after)
        total += state.penalty[block, measure] * (after - before) * slope
    return total


@inlined
def _is_best(form: Formulation, state: State) -> bool:
    total = state.total
    return bool(total.violations == 0 and (form.minimax or total.cost < total.saved_cost))


@subroutine
def _save(form: Formulation, state: State) -> None:
    for place in range(state.total.unsaved):
        element = state.unsaved[place]
        state.saved[element], state.is_unsaved[element] = state.block_of[element], False
    state.total.unsaved, state.total.saved_cost = 0, state.total.cost
    if form.minimax:
        greatest = 0
        for block in range(len(state.violations)):
            greatest = max(greatest, state.used[block, PINS])
        for block in range(len(state.violations)):
            form.most[block, PINS] = min(form.most[block, PINS], greatest - 1)
            recount_violations(form, state, block)


@subroutine
def _calibrate(state: State, cooling: Cooling, samples: int) -> None:
    """Bisect for the temperature at which the wanted share of the sampled rises would pass."""
    if samples:
        low, high = 0.05, 0.05
        for sample in range(samples):
            high = max(high, 2 * cooling.uphill[sample])
        for _ in range(10):
            middle, passed = math.sqrt(low * high), 0.0
            for sample in range(samples):
                passed += math.exp(-cooling.uphill[sample] / middle)
            low, high = (middle, high) if passed < cooling.acceptance * samples else (low, middle)
        cooling.temperature[0] = low
    for block in range(len(state.violations)):
        for measure in range(len(cooling.first_penalty)):
            state.penalty[block, measure] = cooling.temperature[0] * cooling.first_penalty[measure]


@subroutine
def _adapt_penalties(form: Formulation, state: State, cooling: Cooling, progress: float) -> None:
    tolerance = 0.55 * (1 - progress)  # the share of rounds in which a limit may be broken
    up = math.exp(cooling.adaptation * (1 - tolerance))
    down = math.exp(-cooling.adaptation * tolerance)
    floor, ceiling = cooling.penalty_range
    for measure in form.limited:
        first = cooling.temperature[0] * cooling.first_penalty[measure]
        for block in range(len(state.violations)):
            is_broken = excess(form, block, measure, state.used[block, measure]) > 0
            penalty = state.penalty[block, measure] * (up if is_broken else down)
            state.penalty[block, measure] = min(max(penalty, first * floor), first * ceiling)

"""One run of simulated annealing on one level."""

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.annealing.feeding import count_feedback
from solverpart.heuristics.annealing.metropolis import Cooling, run_rounds
from solverpart.heuristics.annealing.moves import LARGEST_GROUP, Move
from solverpart.heuristics.annealing.state import (
    FEEDBACK,
    PINS,
    WEIGHTS,
    Formulation,
    State,
    count_all,
    new_state,
)
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import UNLIMITED, Flag, Floats, Ints, ints
from solverpart.model.instance import DIRECTED_MEASURES, FEEDING_LIMITS, Instance
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 1.6e-8
_SECONDS_PER_CALL = 2e-4
_WORK_PER_SLICE = 5_000_000
_MOST_ROUNDS = 300
_MOST_PAIRS = 100_000_000
_CURVATURE = 0.15
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


def formulate(instance: Instance, block_count: int) -> Formulation:
    """The limits and costs for so many blocks. A pack, with no cost, saves what is limited."""
    tables, features = instance.tables(block_count), instance.features
    of_nets = [tables.max_nets, tables.max_pins, tables.max_inputs, tables.max_outputs]
    of_rules = [
        np.full(block_count, 0 if features & limits else UNLIMITED)
        for limits in (FEEDING_LIMITS, {"apart"}, {"allowed"})
    ]
    most = ints(np.column_stack([*of_nets, *of_rules, tables.max_weight]))
    least = np.zeros_like(most)
    least[:, WEIGHTS:] = tables.min_weight
    objective = instance.objective
    limited = (most.min(axis=0) < UNLIMITED) | (least.max(axis=0) > 0)
    limited[PINS] |= objective == "max-pins"
    saves_pins = objective in ("pins", "max-pins") or (
        objective == "blocks" and limited[PINS : FEEDBACK + 1].any()
    )
    return Formulation(
        least,
        most,
        ints(np.flatnonzero(limited)),
        per_cut=int(objective == "cut"),
        per_net=int(objective != "cut" and not saves_pins),
        per_pin=int(saves_pins),
        minimax=objective == "max-pins",
        feasibility_only=objective == "blocks",
        counts_outputs=bool(features & DIRECTED_MEASURES),
        counts_feedback=bool(features & FEEDING_LIMITS),
        # With too many blocks for a table of their pairs, aim for the stricter limit.
        one_way=tables.one_way and not tables.acyclic and block_count**2 <= _MOST_PAIRS,
    )


def anneal(
    level: Level,
    form: Formulation,
    start: Ints,
    schedule: p.Schedule,
    generator: np.random.Generator,
    flag: Flag,
) -> Work[Outcome]:
    """Anneal from the start. Returns the best valid state that it met, or else its last."""
    own_form = form._replace(most=form.most.copy()) if form.minimax else form
    state = new_state(level, form, start, generator.integers(1 << 62, size=1))
    boundary = _count(level, own_form, state)
    move = _move(level, form, schedule)
    sweep = max(boundary + len(move.conflicted), len(start) // 50, 8)
    cooling = _cooling(schedule, sweep, form, _units(level))
    yield _SECONDS_PER_CALL + len(level.members) * _SECONDS_PER_WORK
    number = -1
    while number < cooling.rounds:
        state.total.work = 0
        number = run_rounds(level, own_form, state, move, cooling, number, _WORK_PER_SLICE, flag)
        yield float(state.total.work) * _SECONDS_PER_WORK
    if state.total.saved_cost < UNLIMITED:
        cost = own_form.most[:, PINS].max() + 1 if form.minimax else state.total.saved_cost
        return Outcome(0.0, int(cost), ints(state.saved))
    return _outcome(level, form, state)


def measure(level: Level, form: Formulation, assignment: Ints) -> Work[Outcome]:
    state = new_state(level, form, assignment, np.zeros(1, dtype=np.int64))
    _count(level, form, state)
    yield _SECONDS_PER_CALL + len(level.members) * _SECONDS_PER_WORK
    return _outcome(level, form, state)


def _count(level: Level, form: Formulation, state: State) -> int:
    boundary = count_all(level, form, state)
    if form.counts_feedback:
        count_feedback(level, form, state)
    return boundary


def _outcome(level: Level, form: Formulation, state: State) -> Outcome:
    over = np.maximum(state.used - form.most, form.least - state.used).clip(0)
    cost = state.used[:, PINS].max() if form.minimax else state.total.cost
    return Outcome(float((over / _units(level)).sum()), int(cost), ints(state.block_of))


def _units(level: Level) -> Floats:
    """What a typical move changes in each measure."""
    unit = np.ones(WEIGHTS + level.weights.shape[1])
    unit[:FEEDBACK] = max(level.net_weight.sum() / max(len(level.net_weight), 1), 1)
    unit[WEIGHTS:] = np.maximum(level.weights.sum(axis=0) / len(level.weights), 1)
    return unit


def _move(level: Level, form: Formulation, schedule: p.Schedule) -> Move:
    """Coarser levels get more random moves: more of their clusters would suit any block."""
    fewest, most = p.RANDOM_MOVES
    at_random = fewest + int((most - fewest) * min(1, 4 * len(form.most) / len(level.fixed)))
    return Move(
        group=np.zeros(LARGEST_GROUP + 1, dtype=np.uint32),
        flow=np.zeros(len(level.net_size), dtype=np.int64),
        touched=np.zeros(2 * len(level.net_size) + 1, dtype=np.uint32),
        change=np.zeros((2, form.most.shape[1]), dtype=np.int64),
        conflicted=ints(np.flatnonzero(level.conflict_start[1:] > level.conflict_start[:-1])),
        random_threshold=at_random,
        swap_threshold=at_random + schedule.swap_moves,
        cluster_threshold=min(
            at_random + schedule.swap_moves + schedule.cluster_moves, 64 - p.LEAST_SINGLE_MOVES
        ),
    )


def _cooling(schedule: p.Schedule, sweep: int, form: Formulation, unit: Floats) -> Cooling:
    total = int(schedule.sweeps * sweep)
    proposals = max(10 * len(form.most), total // _MOST_ROUNDS)
    first_penalty = schedule.weight_penalty / unit
    first_penalty[:WEIGHTS] = schedule.pin_penalty / unit[:WEIGHTS]
    return Cooling(
        rounds=max(total // proposals, 1),
        proposals=proposals,
        acceptance=float(schedule.acceptance),
        ratio=float(schedule.cooling),
        adaptation=float(schedule.adaptation),
        penalty_range=schedule.penalty_range,
        first_penalty=first_penalty,
        curvature=_CURVATURE / unit,
        allowances=_ALLOWANCES,
        uphill=np.empty(100),
        temperature=unit[:1].copy(),
    )

"""One run of the annealer on one level."""

import numpy as np

from solverpart.heuristics.annealing.metropolis import Schedule, cool
from solverpart.heuristics.annealing.moves import LARGEST_GROUP, Move
from solverpart.heuristics.annealing.schedules import Heat
from solverpart.heuristics.annealing.state import (
    COST,
    PINS,
    SAVED_COST,
    WEIGHTS,
    WORK,
    Goal,
    State,
    count_all,
)
from solverpart.heuristics.coarsening.contraction import indices
from solverpart.heuristics.coarsening.level import Level
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import UNLIMITED, Flag, Floats, Ints, ints
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Work

_SECONDS_PER_WORK = 1.6e-8
_SECONDS_PER_CALL = 2e-4
_WORK_PER_SLICE = 5_000_000
_MOST_ROUNDS = 300
_CURVATURE = 0.15
_MOST_COUNTERS = 20_000_000
_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


def goal_of(instance: Instance, block_count: int) -> Goal:
    """A pack has no cost of its own at a fixed count, so it saves whatever is limited."""
    tables, features = instance.tables(block_count), instance.features
    nothing = np.zeros(block_count, dtype=np.int64)
    clashes = nothing + (0 if "apart" in features else UNLIMITED)
    strays = nothing + (0 if "allowed" in features else UNLIMITED)
    most = np.column_stack([tables.max_nets, tables.max_pins, clashes, strays, tables.max_weight])
    least = np.zeros_like(most)
    least[:, WEIGHTS:] = tables.min_weight
    objective = instance.objective
    limited = (most.min(axis=0) < UNLIMITED) | (least.max(axis=0) > 0)
    limited[PINS] |= objective == "max-pins"
    saves_pins = objective in ("pins", "max-pins") or (objective == "blocks" and limited[PINS])
    return Goal(
        least,
        most,
        ints(np.flatnonzero(limited)),
        per_cut=int(objective == "cut"),
        per_net=int(objective != "cut" and not saves_pins),
        per_pin=int(saves_pins),
        ratchet=objective == "max-pins",
        any_valid=objective == "blocks",
    )


def anneal(
    level: Level, goal: Goal, start: Ints, heat: Heat, generator: np.random.Generator, flag: Flag
) -> Work[Outcome]:
    """Returns the best valid state that it met, or else its last."""
    own_goal = goal._replace(most=goal.most.copy()) if goal.ratchet else goal
    state = new_state(level, goal, start, generator.integers(1 << 62, size=1))
    boundary = count_all(level, own_goal, state)
    move = _move(level, goal, heat)
    sweep = max(boundary + len(move.ruled), len(start) // 50, 8)
    schedule = _schedule(heat, sweep, goal, _units(level))
    yield _SECONDS_PER_CALL + len(level.members) * _SECONDS_PER_WORK
    number = -1
    while number < schedule.rounds:
        state.totals[WORK] = 0
        number = cool(level, own_goal, state, move, schedule, number, _WORK_PER_SLICE, flag)
        yield float(state.totals[WORK]) * _SECONDS_PER_WORK
    if state.totals[SAVED_COST] < UNLIMITED:
        cost = own_goal.most[:, PINS].max() + 1 if goal.ratchet else state.totals[SAVED_COST]
        return Outcome(0.0, int(cost), ints(state.saved))
    return _outcome(level, goal, state)


def measure(level: Level, goal: Goal, assignment: Ints) -> Work[Outcome]:
    state = new_state(level, goal, assignment, np.zeros(1, dtype=np.int64))
    count_all(level, goal, state)
    yield _SECONDS_PER_CALL + len(level.members) * _SECONDS_PER_WORK
    return _outcome(level, goal, state)


def _outcome(level: Level, goal: Goal, state: State) -> Outcome:
    over = np.maximum(state.used - goal.most, goal.least - state.used).clip(0)
    cost = state.used[:, PINS].max() if goal.ratchet else state.totals[COST]
    return Outcome(float((over / _units(level)).sum()), int(cost), ints(state.block_of))


def new_state(level: Level, goal: Goal, start: Ints, random: Ints) -> State:
    """Ready for `count_all`. If memory is short, only the largest nets get counters."""
    size, net_count, block_count = len(start), len(level.net_size), len(goal.most)
    rows = min(net_count, _MOST_COUNTERS // block_count)
    row = np.arange(net_count) * block_count
    if rows < net_count:
        row[:] = -1
        row[np.argsort(-level.net_size, kind="stable")[:rows]] = np.arange(rows) * block_count
    totals = np.zeros(WORK + 1, dtype=np.int64)
    totals[SAVED_COST] = UNLIMITED
    return State(
        block_of=indices(start),
        row=row,
        held=np.zeros(rows * block_count, dtype=np.int32),
        cut_nets=np.empty(net_count, dtype=np.uint32),
        cut_place=np.empty(net_count, dtype=np.uint32),
        used=np.zeros_like(goal.most),
        outside=np.zeros((block_count, level.forbidden.shape[1]), dtype=np.int64),
        broken=np.zeros(block_count, dtype=np.int64),
        price=np.zeros(goal.most.shape),
        saved=indices(start),
        unsaved=np.empty(size, dtype=np.uint32),
        is_unsaved=np.zeros(size, dtype=np.bool_),
        totals=totals,
        random=random,
    )


def _units(level: Level) -> Floats:
    """What a typical move changes in each measure."""
    unit = np.ones(WEIGHTS + level.weights.shape[1])
    unit[: PINS + 1] = max(level.net_weight.sum() / max(len(level.net_weight), 1), 1)
    unit[WEIGHTS:] = np.maximum(level.weights.sum(axis=0) / len(level.weights), 1)
    return unit


def _move(level: Level, goal: Goal, heat: Heat) -> Move:
    """The coarser the level, the more often a cluster is a piece that any block could take."""
    anywhere = 3 + int(14 * min(1, 4 * len(goal.most) / len(level.fixed)))
    return Move(
        group=np.zeros(LARGEST_GROUP + 1, dtype=np.uint32),
        flow=np.zeros(len(level.net_size), dtype=np.int64),
        touched=np.zeros(2 * len(level.net_size) + 1, dtype=np.uint32),
        change=np.zeros((2, goal.most.shape[1]), dtype=np.int64),
        ruled=ints(np.flatnonzero(level.conflict_start[1:] > level.conflict_start[:-1])),
        anywhere=anywhere,
        whole_net=anywhere + 6,
        cluster=min(anywhere + 6 + heat.clusters, 56),
    )


def _schedule(heat: Heat, sweep: int, goal: Goal, unit: Floats) -> Schedule:
    total = int(heat.sweeps * sweep)
    proposals = max(10 * len(goal.most), total // _MOST_ROUNDS)
    first_price = heat.weight_price / unit
    first_price[:WEIGHTS] = heat.pin_price / unit[:WEIGHTS]
    return Schedule(
        rounds=max(total // proposals, 1),
        proposals=proposals,
        acceptance=float(heat.acceptance),
        cooling=float(heat.cooling),
        pace=float(heat.pace),
        floor=float(heat.price_range[0]),
        ceiling=float(heat.price_range[1]),
        first_price=first_price,
        curvature=_CURVATURE / unit,
        allowances=_ALLOWANCES,
        uphill=np.empty(100),
        temperature=unit[:1].copy(),
    )

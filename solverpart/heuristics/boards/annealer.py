"""Annealing on one level: its setting, its schedule and its prices."""

import math
from typing import NamedTuple

import numpy as np

from solverpart.heuristics.boards import parameters as p
from solverpart.heuristics.boards.metropolis import Stretch, Walk, anneal
from solverpart.heuristics.boards.state import (
    BANNED_WAYS,
    COPIES,
    FIRST_OF_BLOCKS,
    FIRST_RESOURCE,
    OBJECTIVE,
    Setting,
    State,
    load,
)
from solverpart.heuristics.coarsening.level import Level
from solverpart.model.arrays import UNLIMITED, Bools, Flag, Ints, ints
from solverpart.model.constraints.links import MaxHops, Wires
from solverpart.model.instance import Instance
from solverpart.runtime.portfolio import Steps


class Layout(NamedTuple):
    """Each element's home, and a table of element by block that tells who holds it."""

    home: Ints
    holds: Bools

    @classmethod
    def of(cls, home: Ints, count: int) -> "Layout":
        return cls(home, home[:, None] == np.arange(count))

    def of_elements(self, chosen: Ints) -> "Layout":
        return Layout(self.home[chosen], self.holds[chosen])


def setting_for(instance: Instance, count: int) -> Setting:
    """A pack is guided by its summed pins, as is the objective max-pins."""
    tables, board, objective = instance.tables(count), instance.board, instance.objective
    banned = np.tri(count, k=-1, dtype=np.bool_) & tables.acyclic
    if max_hops := instance.constraint(MaxHops):
        banned |= instance.ways.distance > max_hops.most
    each = (1 - np.eye(count, dtype=np.int64)) * (objective != "cut")
    cut_cost = {"cut": (1, 1), "km1": (0, 0), "hops": (0, 0)}.get(objective, (1, 0))
    net_limits = [tables.max_nets, tables.max_pins, tables.max_inputs, tables.max_outputs]
    most = np.column_stack([*net_limits, tables.max_weight])
    least = np.column_stack([np.zeros((count, FIRST_RESOURCE), dtype=np.int64), tables.min_weight])
    whole, wires = np.zeros(FIRST_OF_BLOCKS, dtype=np.int64), instance.constraint(Wires)
    links = wires.most if wires else ints([])
    return Setting(
        cost=instance.ways.distance if objective == "hops" else each,
        cut_cost=ints(cut_cost),
        banned=ints(banned),
        parent=board.parent if board else each,
        last_link=board.last_link if board else each,
        least=np.concatenate([whole, least.ravel(), 0 * links]),
        most=np.concatenate([whole, most.ravel(), links]),
        stride=most.shape[1],
        first_link=FIRST_OF_BLOCKS + most.size if wires else -1,
        one_way=tables.one_way,
    )


class Annealer:
    """It serves all the levels of a cycle, so that the prices carry over.

    Temperatures and prices are in units of a typical net's weight.
    """

    state: State

    def __init__(
        self, finest: Level, setting: Setting, generator: np.random.Generator, flag: Flag
    ) -> None:
        self._setting, self._flag = setting, flag
        weights = finest.net_weight[finest.net_weight > 0]
        self.unit = float(np.percentile(weights, 25)) if len(weights) else 1.0
        price = np.ones(len(setting.most))
        price[COPIES] = p.COPY_PRICE * self.unit
        mean_weight = np.maximum(finest.weights.mean(axis=0), 1e-3)
        of_blocks = price[FIRST_OF_BLOCKS:][: len(setting.cost) * setting.stride]
        of_blocks.reshape(-1, setting.stride)[:, FIRST_RESOURCE:] = self.unit / mean_weight
        floor = p.PRICE_FLOOR * price
        floor[BANNED_WAYS] = p.BANNED_FLOOR
        self._walk = Walk(generator.integers(1 << 62, size=1), ints([0]), floor)
        price[BANNED_WAYS:] *= p.FIRST_PRICE
        self._price = price

    @property
    def layout(self) -> Layout:
        return Layout(self.state.home, self.state.holds)

    @property
    def overshoot(self) -> float:
        """The summed shares by which limits are broken; 0 in a valid layout."""
        value, least, most = self.state.value, self._setting.least, self._setting.most
        excess = np.maximum(value - most, 0) + np.maximum(least - value, 0)
        return float((excess / np.maximum(most % UNLIMITED, 1))[BANNED_WAYS:].sum())

    @property
    def cost(self) -> int:
        return int(self.state.value[OBJECTIVE])

    def load(self, level: Level, layout: Layout, copiable: Bools) -> Steps:
        """The layout is changed in place."""
        nets, (size, count) = len(level.net_size), layout.holds.shape
        self._level, self._walk.cursor[0] = level, 0
        self.state = State(
            *layout,
            held=np.zeros(size, dtype=np.int64),
            copiable=copiable,
            inside=np.zeros((nets, count), dtype=np.int32),
            touched=np.zeros((nets, count), dtype=np.int16),
            spread=np.zeros(nets, dtype=np.int64),
            value=np.zeros_like(self._setting.most),
            price=self._price,
            feeds=np.zeros((count * self._setting.one_way, count), dtype=np.int64),
            outside=np.zeros((count, level.forbidden.shape[1]), dtype=np.int64),
            reached=np.zeros(count, dtype=np.bool_),
        )
        load(level, self._setting, self.state)
        yield p.SECONDS_OF_WORK * (4 * len(level.members) + (size + nets) * count) + 3e-4

    def cool(self, hot: float, cold: float, seconds: float) -> Steps:
        """Cool geometrically, in about that time."""
        spent, visit_seconds = (
            0.0,
            p.SECONDS_OF_WORK * (20 + len(self._level.members) / len(self.state.home)),
        )
        while spent < seconds:
            share = min(p.SECONDS_OF_STEP / seconds, p.LONGEST_STRETCH)
            periods = math.ceil(share * p.PERIODS)
            visits = math.ceil(share * seconds / visit_seconds / periods)
            temperature = self.unit * hot * (cold / hot) ** (spent / seconds)
            cooling = (cold / hot) ** (share / periods)
            # A price should move no faster than the elements can answer it.
            pace = min(visits / len(self.state.home), 1.0) ** 0.5
            stretch = Stretch(
                periods,
                visits,
                temperature,
                cooling,
                p.RISE**pace,
                p.FALL**pace,
                False,
                p.SOLIDARITY,
            )
            taken = self._run(stretch)
            spent, visit_seconds = spent + taken, taken / (periods * visits)
            yield taken

    def settle(self, cold: float) -> Steps:
        """Raise the prices until all limits hold, or in vain; then descend within them."""
        size = max(len(self.state.home), 50)
        for _ in range(p.SETTLING_STEPS):
            if not self.overshoot:
                break
            yield self._run(
                Stretch(4, size, self.unit * cold, 1.0, p.SETTLING_RISE, 1.0, True, p.SOLIDARITY)
            )
        if not self.overshoot:
            prices = self._price.copy()
            self._price[BANNED_WAYS:] = p.PRICE_RANGE * self._walk.floor[BANNED_WAYS:]
            for _ in range(p.DESCENT_STEPS):
                yield self._run(Stretch(4, size, 1e-3 * self.unit, 1.0, 1.0, 1.0, False, 0.0))
            self._price[:] = prices

    def _run(self, stretch: Stretch) -> float:
        work = anneal(self._level, self._setting, self.state, self._walk, stretch, self._flag)
        return work * p.SECONDS_OF_WORK + p.SECONDS_OF_CALL

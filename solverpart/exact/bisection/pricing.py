"""Exact pricing by branch and bound: the feasible blocks whose profit passes a threshold."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.proof_log import ProofLog
from solverpart.exact.bisection.rules import SideRules
from solverpart.exact.bisection.searcher import Searcher
from solverpart.exact.bisection.selection import (
    FREE,
    IN,
    TOUCHES_IN,
    TOUCHES_OUT,
    selection,
    with_groups,
    with_nets,
)
from solverpart.exact.bisection.state import new_space, root_path
from solverpart.exact.deepening import parameters as p
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.model.instance import DIRECTED_MEASURES, FEEDING_LIMITS, Instance


class _Costs(NamedTuple):
    """With a `driver_touch`, each driven net has a second net, on its driver alone."""

    net_cost: Ints
    net_touch: Ints
    cutoff: int
    driver_touch: int = 0


class BlockSearch:
    """A selection in which the block is the set, its pins are the cost, and its profit is a row.

    Nets, inputs or outputs can take the place of pins. With `recording`, `proof_log` is the proof.
    """

    def __init__(self, instance: Instance, recording: bool = False) -> None:
        instance = instance.relaxed_to(instance.features - FEEDING_LIMITS)  # not about one block
        graph, features = instance.graph, instance.features
        self._instance, self._recording = instance, recording
        self._costs = _costs_of(instance)
        self._weights = instance.weights[:, instance.limited]
        self._caps = np.minimum(instance.max_weight[0, instance.limited], self._weights.sum(axis=0))
        measures = features & {"max-nets", "max-pins", *DIRECTED_MEASURES}
        has_rules = bool(features & {"apart", "allowed"}) or len(measures) > 1
        self._rules = SideRules(
            graph, instance.tables(2), first=IN, end=IN + 1 if has_rules else IN
        )
        self.seconds = 0.0
        self.nodes = 0
        self._pseudocost = np.ones((instance.size, 2))
        self.begin(np.zeros(instance.size, dtype=np.int64), 0)
        self._space = new_space(self._searcher.problem, recording)

    @property
    def finished(self) -> bool:
        """Whether it is proven that no feasible block has a profit above `threshold`."""
        return self._searcher.finished

    def begin(self, profits: Ints, threshold: int) -> None:
        """Start afresh. Each block that is found raises the threshold."""
        instance = self._instance
        self._profits, self.threshold = ints(profits), int(threshold)
        rows, limits = np.column_stack([-self._profits, self._weights]), ints([0, *self._caps])
        graph, costs = instance.graph, self._costs
        problem = selection(graph, costs.net_cost, costs.net_touch, rows, limits)
        if costs.driver_touch:
            is_driven = graph.driver >= 0
            alone = list(graph.driver[is_driven, None])
            problem = with_nets(problem, alone, graph.net_weight[is_driven], costs.driver_touch)
        problem, state = with_groups(problem, instance.together)
        self.proof_log = ProofLog() if self._recording else None
        path = root_path(np.full(instance.size, FREE), state, is_symmetric=False)
        path = path._replace(pseudocost=self._pseudocost)  # one search is much like the last
        self._searcher = Searcher(problem, p.POLICIES["pricing"], path, self.proof_log)

    def advance(self, nodes: int, flag: Flag) -> list[Ints]:
        """Search about that many nodes more, and return the blocks met. The threshold may be
        raised between calls."""
        searcher, blocks, end = self._searcher, [], self.nodes + nodes
        while not searcher.finished and self.nodes < end and not flag[0]:
            searcher.problem.limits[0] = -min(self.threshold, int(self._profits.sum())) - 1
            connections = (end - self.nodes) * len(searcher.problem.members)
            seconds = connections * p.PRICING_SECONDS_PER_CONNECTION
            found = searcher.search(self._space, self._rules, self._costs.cutoff, seconds, flag)
            self.nodes, self.seconds = self.nodes + searcher.nodes, self.seconds + searcher.seconds
            if found is not None:
                blocks.append(np.flatnonzero(found == IN))
                self.threshold = int(self._profits[blocks[-1]].sum())
        return blocks


def _costs_of(instance: Instance) -> _Costs:
    """The first of a block's pins, inputs, outputs and nets that has a limit, as a cut.

    For a driven net, input = [a member inside] + [driver outside] - 1, and unless it is external,
    output = [driver inside] + [a member outside] - 1. Each bracket is a net that touches one side.
    """
    graph, features = instance.graph, instance.features
    weight, is_driven = graph.net_weight, graph.driver >= 0
    as_pins = np.where(graph.external, TOUCHES_OUT, 0)
    if "max-pins" in features or not features & DIRECTED_MEASURES:
        counts_pins = "max-pins" in features
        limit = int((instance.max_pins if counts_pins else instance.max_nets)[0])
        binds = limit < int(weight.sum())
        touch = as_pins if counts_pins else np.full_like(weight, TOUCHES_OUT)
        return _Costs(weight * binds, touch, limit * binds + 1)
    if "max-inputs" in features:
        limit = int(min(instance.max_inputs[0], weight.sum()) + weight[is_driven].sum())
        return _Costs(weight, np.where(is_driven, TOUCHES_OUT, as_pins), limit + 1, TOUCHES_IN)
    cost = weight * (is_driven & ~graph.external)
    limit = int(min(instance.max_outputs[0], weight[is_driven].sum()) + cost.sum())
    return _Costs(cost, np.full_like(weight, TOUCHES_IN), limit + 1, TOUCHES_OUT)

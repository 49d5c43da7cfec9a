"""Exact pricing by branch and bound: the feasible blocks whose profit passes a threshold."""

import numpy as np

from solverpart.exact.bisection.block_cost import block_cost
from solverpart.exact.bisection.proof_log import ProofLog
from solverpart.exact.bisection.rules import SideRules
from solverpart.exact.bisection.searcher import Searcher
from solverpart.exact.bisection.selection import FREE, IN, selection
from solverpart.exact.bisection.state import new_space, root_path
from solverpart.exact.deepening import parameters as p
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.model.instance import DIRECTED_MEASURES, FEEDING_LIMITS, Instance


class BlockSearch:
    """A selection in which the block is the set, its pins are the cost, and its profit is a row.

    Nets, inputs or outputs can take the place of pins. With `recording`, `proof_log` is the proof.
    """

    def __init__(self, instance: Instance, recording: bool = False) -> None:
        graph, features = instance.graph, instance.features
        self._instance, self._recording = instance, recording
        self._cost = block_cost(instance)
        self._weights = instance.weights[:, instance.limited]
        self._caps = np.minimum(instance.max_weight[0, instance.limited], self._weights.sum(axis=0))
        measures = features & {"max-nets", "max-pins", *DIRECTED_MEASURES}
        has_rules = bool(features & {"apart", "allowed", *FEEDING_LIMITS}) or len(measures) > 1
        self._rules = SideRules(
            graph, instance.tables(2), first=IN, end=IN + 1 if has_rules else IN
        )
        self.nodes, self.seconds = 0, 0.0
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
        (graph, touch, _), groups = self._cost, instance.together
        problem = selection(graph, groups, graph.net_weight, touch, rows, limits)
        self.proof_log = ProofLog() if self._recording else None
        path = root_path(np.full(instance.size, FREE), problem.net_state, is_symmetric=False)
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
            found = searcher.search(self._space, self._rules, self._cost.cutoff, seconds, flag)
            self.nodes, self.seconds = self.nodes + searcher.nodes, self.seconds + searcher.seconds
            if found is not None:
                blocks.append(np.flatnonzero(found == IN))
                self.threshold = int(self._profits[blocks[-1]].sum())
        return blocks

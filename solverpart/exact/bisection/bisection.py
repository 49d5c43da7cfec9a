"""Exact hypergraph bisection, as a selection: the selected set is block 1."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np

from solverpart.exact.bisection.proof_log import ProofLog
from solverpart.exact.bisection.rules import SideRules
from solverpart.exact.bisection.searcher import Searcher
from solverpart.exact.bisection.selection import selection
from solverpart.exact.bisection.state import Space, new_space, root_path
from solverpart.exact.deepening import parameters as p
from solverpart.exact.deepening.schedule import NAME
from solverpart.model.instance import DIRECTED_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent


class Bisection:
    """The searches of one instance. With `recording`, each round keeps a proof log.

    A cut net costs two pins, or one more if it is external. The greater of the two blocks' pins is
    at least half their sum, and is otherwise treated as a limit.
    """

    def __init__(self, instance: Instance, best: Incumbent, recording: bool = False) -> None:
        self.instance, self.best, self._recording = instance, best, recording
        graph, limited = instance.graph, instance.limited
        counts_pins = instance.objective in ("pins", "max-pins")
        self._constant = int(graph.net_weight[graph.external].sum()) if counts_pins else 0
        weights = instance.weights[:, limited]
        total = weights.sum(axis=0)
        most, least = instance.max_weight[:, limited], instance.min_weight[:, limited]
        heaviest = np.minimum(most[1], total - least[0])
        lightest = np.maximum(least[1], total - most[0])
        self.problem = selection(
            graph,
            instance.together,
            graph.net_weight * (2 - graph.external if counts_pins else 1),
            np.zeros_like(graph.net_weight),
            np.column_stack([weights, -weights]),
            np.concatenate([heaviest, -lightest]),
        )
        self.spaces: dict[int, Space] = defaultdict(partial(new_space, self.problem, recording))
        self._tables = instance.tables(2)

    def begin(self, target: int) -> "BisectionBranches":
        """The root of a search for an objective below `target`."""
        return self._root(target, p.POLICIES["lower round"])

    def begin_at_incumbent(self, target: int) -> "BisectionBranches":
        return self._root(target, p.POLICIES["incumbent round"])

    def _root(self, target: int, policy: p.Policy) -> "BisectionBranches":
        proof_log = ProofLog() if self._recording else None
        path = root_path(self.instance.fixed, self.problem.net_state, self.instance.interchangeable)
        if self.best.solution is not None:
            path.incumbent[:] = self.best.solution
        return BisectionBranches(self.problem, policy, path, proof_log, of=self, target=target)

    def limits_below(self, cutoff: int) -> tuple[int, SideRules]:
        """The cutoff on the selection's cost, and the rules, for an objective below `cutoff`."""
        instance, tables = self.instance, self._tables
        has_rules = bool(
            instance.features & {"apart", "allowed", "max-nets", "max-pins", *DIRECTED_LIMITS}
        )
        if instance.objective == "max-pins":
            tables = tables._replace(max_pins=np.minimum(tables.max_pins, cutoff - 1))
            cutoff, has_rules = 2 * cutoff - 1, True
        if instance.objective in ("cut", "km1"):
            cutoff = min(cutoff, int(tables.max_pins.min()) + 1, int(tables.max_nets.min()) + 1)
        else:
            cutoff = min(cutoff, int(tables.max_pins.sum()) + 1) - self._constant
        return cutoff, SideRules(instance.graph, tables, first=0, end=2 if has_rules else 0)


@dataclass(kw_only=True)
class BisectionBranches(Searcher):
    """A part of a round's tree, as `deepening/rounds.py` asks for it."""

    of: Bisection
    target: int

    def advance(self, cutoff: int, worker: int, budget: Budget) -> float:
        cutoff, rules = self.of.limits_below(min(cutoff, self.target))
        if budget.roster.allows("deepening"):  # else the search serves another subsolver
            self.policy = self.policy.allowed_by(budget.roster)
        found = self.search(self.of.spaces[worker], rules, cutoff, p.SLICE_SECONDS, budget.flag)
        if found is not None:
            self.of.best.offer(found, NAME)
        self.of.best.count("nodes", self.nodes)
        return self.seconds

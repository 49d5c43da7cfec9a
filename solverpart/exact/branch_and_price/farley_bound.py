"""What a bound rests on. Everything that `columns` proves passes through `BoundReporter`."""

from typing import NamedTuple

from solverpart.exact.branch_and_price.node import Node
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.incumbent import Incumbent

NAME = "columns"


class FarleyBound(NamedTuple):
    """No block that is feasible at the node has a profit above `threshold`. Profits are by kind.

    A finished exact search is the proof; `node.decisions` are the branches that led there.
    """

    node: Node
    profits: Ints
    threshold: int

    @property
    def bound(self) -> int:
        """The blocks of a solution share all the profits between them."""
        total = int(self.profits @ self.node.demand)
        if self.threshold == 0:
            return UNLIMITED if total else 0
        return -(-total // self.threshold)


class BoundReporter:
    """Turns facts into bounds. A recorder of certificates can extend it."""

    def __init__(self, best: Incumbent) -> None:
        self._best = best

    def establish(self, facts: list[FarleyBound]) -> None:
        """The facts are those at the leaves of one whole tree, or the one at its root."""
        bound = min(fact.bound for fact in facts)
        if bound == UNLIMITED and len(facts) == 1:
            names = facts[0].node.instance.names
            lost = names[int(facts[0].profits.argmax())]
            self._best.refute(NAME, f"no block that holds {lost} meets the limits")
        elif bound >= self._best.cutoff and self._best.objective is None:
            self._best.refute(NAME)
        else:
            self._best.prove(bound, NAME)

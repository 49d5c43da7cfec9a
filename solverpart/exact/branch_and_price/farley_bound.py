"""Farley's bound (1990), in integers: the total profit over the highest profit of any block.

Everything that branch and price proves passes through `BoundReporter`.
"""

from typing import NamedTuple

from solverpart.exact.branch_and_price.node import Node
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.runtime.incumbent import Incumbent

NAME = "columns"


class FarleyBound(NamedTuple):
    """No block that is feasible at the node has a profit above `threshold`.

    Profits are by item type. A finished exact pricing is the proof.
    """

    node: Node
    profits: Ints
    threshold: int

    @property
    def bound(self) -> int:
        """The blocks that the node needs: those of a solution share all the profits."""
        total = int(self.profits @ self.node.demand)
        if self.threshold == 0:
            return UNLIMITED if total else 0
        return -(-total // self.threshold)


class BoundReporter:
    """Tells the incumbent what Farley bounds prove. A proof log can extend it."""

    def __init__(self, best: Incumbent) -> None:
        self._best = best

    def establish(self, leaves: list[FarleyBound]) -> None:
        """Take the bounds at the leaves of one whole tree, or the one at its root."""
        bound = min(leaf.bound for leaf in leaves)
        if bound == UNLIMITED and not leaves[0].node.decisions:
            names = leaves[0].node.instance.names
            lost = names[int(leaves[0].profits.argmax())]
            self._best.refute(NAME, f"no block that holds {lost} meets the limits")
        elif bound >= self._best.cutoff and self._best.objective is None:
            self._best.refute(NAME)
        else:
            self._best.prove(bound, NAME)

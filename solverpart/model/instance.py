"""A pack or split problem in integers: what methods and the checker work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from solverpart.model.arrays import UNLIMITED, Bools, Hypergraph, Ints, grouped, ints
from solverpart.model.tables import Tables

Objective = Literal["blocks", "cut", "km1", "pins", "max-pins"]


@dataclass(frozen=True, eq=False)
class Instance:
    """Elements are numbered from 0, and a solution is an array of the block of each.

    A pack has `k` None and one row of limits, which holds for every block; a split has k rows.
    An absent limit is `UNLIMITED`. Methods never see `together`: presolve contracts it.
    """

    names: tuple[str, ...]
    graph: Hypergraph
    weights: Ints  # element x resource
    k: int | None
    objective: Objective
    max_weight: Ints  # row x resource
    min_weight: Ints  # row x resource; 0 in a pack
    max_nets: Ints  # row
    max_pins: Ints  # row
    apart: Ints  # distinct pairs (a, b) with a < b
    together: tuple[Ints, ...]
    allowed: Bools  # set x element; no rows means no such limit
    fixed: Ints  # each element's block, or -1
    resources: tuple[str, ...]
    scales: tuple[int, ...]  # of each resource, for messages
    net_scale: int

    @property
    def kind(self) -> str:
        return "pack" if self.k is None else "split"

    @property
    def size(self) -> int:
        return len(self.weights)

    @property
    def net_count(self) -> int:
        return len(self.graph.net_weight)

    @cached_property
    def rivals(self) -> tuple[Ints, Ints]:
        """Row starts and entries: the elements that each must stay apart from."""
        return grouped(self.apart.T.ravel(), self.apart[:, ::-1].T.ravel(), self.size)

    @cached_property
    def ceiling(self) -> int:
        """No solution has a greater objective, so a bound above it proves infeasibility."""
        if self.k is None:
            return self.size
        spread = np.minimum(np.diff(self.graph.net_start), self.k)
        counted = {"km1": spread - 1, "pins": spread}.get(self.objective, 1)
        return int((self.graph.net_weight * counted).sum())

    @cached_property
    def interchangeable(self) -> bool:
        """Whether all blocks have the same limits. Fixed elements are not considered."""
        limits = (self.max_weight, self.min_weight, self.max_nets, self.max_pins)
        return all((limit == limit[0]).all() for limit in limits)

    @cached_property
    def limited(self) -> Ints:
        """The resources that have a limit."""
        return np.flatnonzero(((self.max_weight < UNLIMITED) | (self.min_weight > 0)).any(axis=0))

    def tables(self, block_count: int) -> Tables:
        """For kernels. There is always at least one resource, if only an unlimited one."""
        resources = self.limited if len(self.limited) else [0]
        rows = np.arange(block_count) % len(self.max_nets)
        return Tables(
            ints(self.weights[:, resources]),
            ints(self.max_weight[rows][:, resources]),
            ints(self.min_weight[rows][:, resources]),
            self.max_nets[rows],
            self.max_pins[rows],
            *self.rivals,
            self._outside,
            self.fixed,
        )

    @cached_property
    def _outside(self) -> Ints:
        return ints(~self.allowed.T)

    @cached_property
    def features(self) -> frozenset[str]:
        """The kinds of limit in effect, in the words that methods use to declare support."""
        present = {
            "max-weight": (self.max_weight < UNLIMITED).any(),
            "min-weight": (self.min_weight > 0).any(),
            "several resources": len(self.limited) > 1,
            "max-nets": (self.max_nets < UNLIMITED).any(),
            "max-pins": (self.max_pins < UNLIMITED).any(),
            "apart": len(self.apart) > 0,
            "allowed": len(self.allowed) > 0,
            "fix": (self.fixed >= 0).any(),
            f"objective {self.objective}": self.k is not None,
        }
        return frozenset(feature for feature, holds in present.items() if holds)

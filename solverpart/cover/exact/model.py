"""The integer model of set covering, with a count for each filling of a package.

`models/cover.md` has the mathematics.
"""

import numpy as np

from solverpart.cover.exact.twins import families_of
from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.program import FALSE, Program, require_room, truth
from solverpart.runtime.budget import Budget


class CoverModel:
    """A program with a variable for each `usable` column. Twin rows share integer variables."""

    def __init__(
        self, instance: CoverInstance, usable: Bools, start: Ints | None, budget: Budget | None
    ) -> None:
        entries = int(instance.column_sizes[usable].sum())
        require_room(entries + 2 * int(usable.sum()), "use --method auto")
        self.instance, self.program = instance, Program(budget)
        program, width = self.program, instance.width
        program.has_start = start is not None
        start = instance.choosing(ints([])) if start is None else start
        self._families = families_of(instance, usable)
        first, upper = start.copy(), ints(usable)
        for _, columns in self._families:
            if len(columns) > 1:
                first[columns[0]], upper[columns[0]] = start[columns].sum(axis=0), len(columns)
                upper[columns[1:]] = 0
        self._chosen = [
            program.variable(f"x_{column}", first[column], most) if most else FALSE
            for column, most in enumerate(upper.tolist())
        ]
        self._bought = [
            program.variable(f"y_{filling}", count, upper=max(instance.size, count))
            for filling, count in enumerate(first[width:].tolist())
        ]
        left_out = [self._add_row(row, columns) for row, columns in self._families]
        self._add_packages()
        costs = [*instance.cost.tolist(), *instance.packages.cost.tolist()]
        spent = zip(self._chosen + self._bought, costs, strict=True)
        program.minimise(left_out if instance.mode == "disjoint" else spent)

    def solution(self, values: Ints) -> Ints:
        counts = truth(ints(self._chosen + self._bought), values)
        solution = counts.copy()
        for family in self._families:
            if len(family.columns) > 1:
                family.distribute(counts, solution)
        return solution

    def _add_row(self, row: int, columns: Ints) -> tuple[int, int]:
        """Constrain a row and its twins. Returns the term for leaving them uncovered."""
        program, mode, twins = self.program, self.instance.mode, len(columns)
        holders, left_out = [self._chosen[column] for column in columns[0].tolist()], FALSE
        if mode == "disjoint":
            uncovered = twins - sum(program.start[holder] for holder in holders if holder != FALSE)
            holders.append(left_out := program.variable(f"u_{row}", uncovered, twins))
        if twins > 1:
            self._require([(holder, 1) for holder in holders], twins)
        elif mode == "cover":
            program.any_of(*holders)
        else:
            program.exactly_one(holders)
        return left_out, int(self.instance.weights[row])

    def _add_packages(self) -> None:
        kind, _, counts = self.instance.packages
        for number, slots in enumerate(counts.T.tolist()):
            terms = [(self._chosen[column], -1) for column in np.flatnonzero(kind == number)]
            self._require([*terms, *zip(self._bought, slots, strict=True)], 0)

    def _require(self, terms: list[tuple[int, int]], amount: int) -> None:
        """Make the terms sum to `amount`; in cover mode, to at least that."""
        self.program.at_least(terms, amount)
        if self.instance.mode != "cover":
            self.program.at_most(terms, amount)

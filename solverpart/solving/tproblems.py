"""The driver for a `TProblem`."""

from typing import Any

import numpy as np

from solverpart.model.arrays import Ints, blocks_of
from solverpart.model.errors import InputError, SoundnessError, warn
from solverpart.model.tproblem import CEILING, TProblem, check_blocks, cost_of, from_units
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Driver
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings


class TProblemDriver(Driver):
    kind = "t-problem"
    features: frozenset[str] = frozenset()

    def __init__(self, problem: TProblem) -> None:
        self.problem = problem

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        best = Incumbent(self._evaluate, CEILING, budget)
        if start is not None:
            blocks = [block for block in map(list, start) if block or self.problem.k]
            check = check_blocks(self.problem, blocks)
            if check.objective is None:
                raise InputError(f"the start is not a partition: {'; '.join(check.violations)}")
            if not check.valid:
                warn(f"the start is left unused: {check.violations[0]}")
            number = {one: number for number, block in enumerate(blocks) for one in block}
            best.offer(np.array([number[one] for one in self.problem.elements]), "start")
        return best

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        try:
            method.load(self.kind)(self.problem, budget, best, settings)
        except SoundnessError:
            if self.problem.bound is None:
                raise
            cause = "bound is no lower bound: a partition costs less than it gives for all elements"
            raise InputError(cause) from None

    def explain(
        self,
        method: Method,
        budget: Budget,
        best: Incumbent,
        settings: Settings,
        proof_seconds: float,
    ) -> None:
        blocks = "" if self.problem.k is None else f"at most {self.problem.k} "
        trusting = ", if candidates, reduce and bound are right" * (best.bound_by == "user")
        best.reason = f"the elements have no partition into {blocks}feasible blocks{trusting}"

    def shown(self, objective: int) -> int | float:
        return from_units(objective)

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        details = {"problem": self.kind, "k": self.problem.k}
        return {"blocks": [] if solution is None else self._blocks(solution), "details": details}

    def _blocks(self, solution: Ints) -> list[list[Any]]:
        blocks = blocks_of(solution, self.problem.k)
        return [[self.problem.elements[v] for v in block.tolist()] for block in blocks]

    def _evaluate(self, solution: Ints) -> int | None:
        blocks = self._blocks(solution)
        valid = check_blocks(self.problem, blocks).valid
        return cost_of(self.problem, list(map(frozenset, blocks))) if valid else None

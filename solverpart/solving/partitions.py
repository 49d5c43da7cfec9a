"""The driver for pack and split."""

from functools import partial
from typing import Any

import numpy as np

from solverpart.bounds.counting import counting_bound
from solverpart.model.arrays import Ints, blocks_of, renumbered
from solverpart.model.checker import assignment_of, objective_scale, tally, violations
from solverpart.model.circuit import netlist_of
from solverpart.model.errors import InputError, warn
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import unscaled
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings
from solverpart.solving.infeasibility.subset import explain


class PartitionDriver:
    def __init__(self, problem: Partition) -> None:
        self.problem, self.instance = problem, instance_of(problem)
        self.kind, self.features = self.instance.kind, self.instance.features

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        best = incumbent_for(self.instance, budget)
        if start is not None:
            best.hint, flaws = assignment_of(self.instance, start)
            if flaws:
                raise InputError(f"the start is not a partition of the circuit: {'; '.join(flaws)}")
            if not best.offer(best.hint, "start"):
                broken = violations(self.instance, best.hint, tally(self.instance, best.hint))
                warn(f"the start is only a hint, as it breaks a limit: {next(broken)}")
        return best

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        _run(method, settings, self.instance, budget, best)

    def explain(
        self,
        method: Method,
        budget: Budget,
        best: Incumbent,
        settings: Settings,
        proof_seconds: float,
    ) -> None:
        """A heuristic, or a method that was told to run without R0, is not run again."""
        search = partial(_run, method, Settings(settings.options))
        again = settings.options.get("r0")
        explain(self.problem, budget, best, search if again else None, proof_seconds)

    def shown(self, objective: int) -> int | float:
        return unscaled(objective, objective_scale(self.instance))

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        instance = self.instance
        details: dict[str, Any] = {"problem": self.kind, "limits": self.problem.limits.to_dict()}
        if instance.k is not None:
            details |= {"k": instance.k, "minimised": instance.objective}
        if solution is None:
            return {"blocks": [], "details": details}
        solution = renumbered(solution) if instance.k is None else solution
        counted, net_names = tally(instance, solution), netlist_of(self.problem.circuit).net_names
        blocks = blocks_of(solution, instance.k)
        stats = [
            {
                "elements": len(block),
                "weights": dict(
                    zip(instance.resources, map(unscaled, row, instance.scales), strict=True)
                ),
                "nets": unscaled(nets, instance.net_scale),
                "pins": unscaled(pins, instance.net_scale),
            }
            for block, row, nets, pins in zip(
                blocks, counted.weights, counted.nets, counted.pins, strict=True
            )
        ]
        return {
            "blocks": [[instance.names[v] for v in block.tolist()] for block in blocks],
            "block_stats": stats,
            "cut_nets": [net_names[net] for net in np.flatnonzero(counted.is_cut)],
            "details": details,
        }


def _run(
    method: Method, settings: Settings, instance: Instance, budget: Budget, best: Incumbent
) -> None:
    contract = method.exact and not method.as_written
    reduced = presolve(instance, budget, best, method.as_written, contract_groups=contract)
    if reduced is None:
        return
    instance, best = reduced
    if settings.options.get("f0", True):
        bound, reason = counting_bound(instance)
        best.prove(bound, "counting", reason)
    if best.settled and not settings.trace:
        return
    if settings.options.get("r0"):
        from solverpart.heuristics.start import find_start  # loads Numba

        with budget.roster.running("r0"):
            find_start(instance, budget, best)
    if not best.settled or settings.trace:
        method.load(instance.kind)(instance, budget, best, settings)

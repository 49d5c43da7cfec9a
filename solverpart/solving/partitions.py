"""The driver for pack and split."""

from functools import partial
from typing import Any

import numpy as np

from solverpart.bounds.counting import counting_bound
from solverpart.heuristics.in_order import cut_in_order
from solverpart.model.arrays import Ints, blocks_of
from solverpart.model.checker import assignment_of, evaluate, objective_scale, violations
from solverpart.model.circuit import netlist_of
from solverpart.model.constraints.links import links_of
from solverpart.model.copies import copies_of
from solverpart.model.errors import InputError, warn
from solverpart.model.instance import BOARD_FEATURES, Instance
from solverpart.model.moves import Homes, start_from
from solverpart.model.problems import Partition, homes_in, instance_of, with_start
from solverpart.model.quantities import unscaled
from solverpart.model.tally import Tally
from solverpart.presolve.reductions import contract_safe_groups, contract_uncuttable_nets, presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Driver, Search
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.runtime.method import Method, imported
from solverpart.runtime.settings import Settings
from solverpart.solving import boards
from solverpart.solving.infeasibility.nearest_miss import NearestMiss, worst_first
from solverpart.solving.infeasibility.subset import explain
from solverpart.solving.lexicographic import SecondObjective
from solverpart.solving.moves.search import FewestMoves, moves_in_full
from solverpart.solving.relaxation import for_engines


class PartitionDriver(Driver):
    def __init__(self, problem: Partition) -> None:
        self.problem, self.instance = problem, instance_of(problem)
        self.kind, self.features = self.instance.kind, self.instance.features
        self.features |= {"second objective"} if problem.then else set()
        self.features |= {"objective hops"} if problem.then == "hops" else set()
        self._nearest = NearestMiss(self.instance)
        self._second: SecondObjective | None = None
        self._homes: Homes | None = None

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        instance, then = self.instance, self.problem.then
        # With a second objective, a proof of the first must not stop the run.
        best = incumbent_for(instance, budget.portion() if then else budget)
        best.on_invalid = self._nearest.consider
        started = with_start(self.problem, start)
        self._homes = homes_in(self.problem) or homes_in(started)
        if then != "moves":
            self._second = SecondObjective(instance, then, best) if then else None
        elif self._homes:
            self._second = FewestMoves(instance, self._homes, best)
        else:
            raise InputError("moves are counted from a start: give --start, or `start` in Python")
        if started.start and (homes := homes_in(started)):
            hint, flaws = assignment_of(instance, started.start)
            best.hint = start_from(instance, homes) if flaws else instance.listed(hint)
            if not best.offer(best.hint, "start") and not flaws and then != "moves":
                broken = violations(Tally(instance, hint))
                warn(f"the start is only a hint, as it breaks a limit: {next(broken).text}")
        return best

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        _run(method, settings, self.instance, budget, best)

    def run_objectives(
        self, first: Search, method: Method, budget: Budget, best: Incumbent, settings: Settings
    ) -> None:
        if self._second:
            self._second.run(first, partial(_run, method, settings), budget)
        else:
            first(budget, best)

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
        explain(self.instance, budget, best, search if again else None, proof_seconds)

    def shown(self, objective: int) -> int | float:
        return unscaled(objective, objective_scale(self.instance))

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        instance = self.instance
        details: dict[str, Any] = {"problem": self.kind, "limits": self.problem.limits.to_dict()}
        if instance.k is not None:
            details |= {"k": instance.k, "minimised": instance.objective}
        solution = None if solution is None else self._numbered(solution)
        if self._second:
            details["then"] = self._second.describe(solution)
        if solution is None:
            return {"blocks": [], "details": details}
        if self._homes and self.problem.then == "moves":
            details |= moves_in_full(instance, self._homes, solution)
        fields, tally = self.solution_fields(solution), Tally(instance, solution)
        if names := instance.types.names:
            details["devices"] = [names[kind] for kind in tally.types]
        if instance.copiable is not None:
            details["copies"] = self._copies(solution)
        if instance.board:
            details["links"] = links_of(tally)
        return fields | {"details": details}

    def solution_fields(self, solution: Ints) -> dict[str, Any]:
        """With the blocks under the numbers that they have in `solution`."""
        tally, net_names = (
            Tally(self.instance, solution),
            netlist_of(self.problem.circuit).net_names,
        )
        return {
            "blocks": self._named(solution),
            "block_stats": tally.by_block(),
            "cut_nets": [net_names[net] for net in np.flatnonzero(tally.is_cut)],
        }

    def nearest_miss(self) -> dict[str, Any]:
        if self._nearest.assignment is None:
            self._nearest.consider(cut_in_order(self.instance, np.arange(self.instance.size)))
        if self._nearest.assignment is None:
            return {}
        numbered = self.instance.listed(self._nearest.assignment)
        broken = worst_first(self.instance, numbered)
        miss: dict[str, Any] = {"blocks": self._named(numbered)}
        if self.instance.copiable is not None:
            miss["copies"] = self._copies(numbered)
        return miss | {"violations": [one.text for one in broken]}

    def _numbered(self, solution: Ints) -> Ints:
        """The blocks keep the start's numbers, as far as the limits and objectives let them."""
        instance, listed = self.instance, self.instance.listed(solution)
        if self._homes is None or self.problem.then == "hops":
            return listed
        kept = self._homes.renumbered(instance, listed)
        kept = kept if instance.k else instance.ordered(kept)
        return kept if evaluate(instance, kept) == evaluate(instance, listed) else listed

    def _named(self, solution: Ints) -> list[list[str]]:
        names = self.instance.names
        return [
            [names[v] for v in block.tolist()]
            for block in blocks_of(solution[: len(names)], self.instance.k)
        ]

    def _copies(self, solution: Ints) -> list[list[str]]:
        names, count = (
            self.instance.names,
            self.instance.k or solution[: self.instance.size].max() + 1,
        )
        elements, blocks = copies_of(solution, len(names))
        return [[names[v] for v in elements[own].tolist()] for own in blocks_of(blocks, count)]


def _run(
    method: Method, settings: Settings, instance: Instance, budget: Budget, best: Incumbent
) -> None:
    """Presolve, F0, R0 and the method, each only while the problem is open or being traced."""

    if instance.features & BOARD_FEATURES:
        boards.run(method, settings, instance, budget, best)
        return

    def is_done() -> bool:
        return best.settled and not settings.trace

    def count() -> None:
        if settings.options.get("f0", True):
            with budget.roster.running("f0"):
                bound, reason = counting_bound(instance)
                best.prove(bound, "counting", reason)

    if not (reduced := presolve(instance, budget, best, keep_nets=method.as_written)):
        return
    instance, best = reduced
    count()
    if method.first_answer and not is_done():
        imported(method.first_answer)(instance, budget, best, settings)
    for reduction in (contract_uncuttable_nets, contract_safe_groups):
        may_contract = method.exact and not method.as_written and not is_done()
        if may_contract and (reduced := reduction(instance, budget, best)):
            instance, best = reduced
            count()
        if best.infeasible:
            return
    if settings.options.get("r0") and not is_done():
        # These load Numba.
        start = "solving.remixing" if instance.is_catalogue else "heuristics.start"
        with budget.roster.running("r0"), for_engines(instance, budget, best) as native:
            if native:
                imported(f"{start}:find_start")(*native)
    if not is_done():
        method.load(instance.kind)(instance, budget, best, settings)

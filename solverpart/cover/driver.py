"""The driver for covers: matching, F0 and R0, reductions, and the method on each component."""

from collections import Counter
from functools import partial
from itertools import islice
from typing import Any

from solverpart.cover import parameters as p
from solverpart.cover.bounds.root import lagrangian_bound, share_bound
from solverpart.cover.components import Decomposition
from solverpart.cover.heuristics import greedy
from solverpart.cover.instance import CoverInstance, evaluate_cover
from solverpart.cover.occurrences import Occurrences
from solverpart.cover.problem import Cover
from solverpart.cover.structures import GivenSets, Structures, element_sets
from solverpart.model.arrays import Ints
from solverpart.model.circuit import netlist_of
from solverpart.model.errors import some_of, warn
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Driver
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings


class CoverDriver(Driver):
    """Solves a `Cover`. Matching waits until `run`, so that the time limit and Ctrl-C hold."""

    kind = "cover"

    def __init__(self, problem: Cover) -> None:
        self.problem, self._netlist = problem, netlist_of(problem.circuit)
        self.features = frozenset([f"mode {problem.mode}"])
        if any(entry.is_package for entry in problem._entries):
            self.features |= {"packages"}
        self._structures: Structures | None = None if problem._entries else GivenSets(problem)
        self._start: list[frozenset[int]] | None = None

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        problem = self.problem
        if start is not None:
            self._start = element_sets(problem, start, "the start")
        if self._structures:
            ceiling = self._structures.instance.ceiling
        elif problem.mode == "disjoint":
            ceiling = int(problem._weights.sum())
        else:
            ceiling = len(self._netlist.elements) * max(entry.cost for entry in problem._entries)
        return Incumbent(self._evaluate, ceiling, budget)

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        if self._structures is None:
            with budget.portion(p.MATCHING_SHARE * budget.remaining) as matching:
                self._structures = Occurrences(self.problem, lambda: matching.expired)
            if settings.trace:
                self._structures.tell(settings.trace)
        instance, gaps = self._structures.instance, self._structures.gaps
        if gaps:
            warn(f"{'; '.join(gaps)}: the search goes on without the rest, and proves no bound")
            best = _for_solutions_only(instance, budget, best)
        self._offer_start(self._structures, best)
        if len(instance.uncoverable) and instance.mode != "disjoint":
            names = some_of(map(self._named, instance.uncoverable.tolist()))
            best.refute("presolve", f"no structure covers {names}")
            return
        if self.problem._entries and not gaps:
            self._warn_of_unmatched(instance)
        if settings.options.get("f0", True):
            best.prove(share_bound(instance), "counting")
        if settings.options.get("r0", True) or instance.mode == "disjoint":
            greedy.run(instance, budget, best, settings)
        if not best.settled and not budget.expired:
            # A heuristic runs alone, and a trace should show the problem as it was posed.
            reduce = method.exact and not settings.trace
            _solve(Decomposition(instance, budget, best, reduce), method, budget, settings)

    def explain(
        self,
        method: Method,
        budget: Budget,
        best: Incumbent,
        settings: Settings,
        proof_seconds: float,
    ) -> None:
        share = self.problem.min_utilisation
        if any(entry.least > 1 for entry in self.problem._entries):
            best.reason = f"{best.reason}, with each block used to at least {float(share):.0%}"

    def shown(self, objective: int) -> int | float:
        return self.problem._shown(objective)

    def describe(self, solution: Ints | None) -> dict[str, Any]:
        structures = self._structures
        details: dict[str, Any] = {"problem": self.kind, "mode": self.problem.mode, "chosen": []}
        if self.problem._entries:
            details["min_utilisation"] = float(self.problem.min_utilisation)
            details["occurrences"] = structures.instance.width if structures else 0
            details["truncated"] = structures is None or bool(structures.gaps)
        if solution is None or structures is None:
            return {"blocks": [], "details": details}
        blocks, keys = structures.describe(solution)
        covered = {name for block in blocks for name in block}
        uncovered = [name for name in self._netlist.elements if name not in covered]
        return {"blocks": blocks, "details": {**details, **keys, "uncovered": uncovered}}

    def _evaluate(self, solution: Ints) -> int | None:
        return evaluate_cover(self._structures.instance, solution) if self._structures else None

    def _offer_start(self, structures: Structures, best: Incumbent) -> None:
        if self._start is None:
            return
        solution = structures.solution_with(self._start)
        if isinstance(solution, int):
            names = some_of(self._netlist.elements[v] for v in sorted(self._start[solution]))
            warn(f"the start is not used, as no structure holds just these: {names}")
        elif not best.offer(solution, "start"):
            warn(f"the start is not used, as it is no solution in {self.problem.mode} mode")

    def _warn_of_unmatched(self, instance: CoverInstance) -> None:
        """Where whole types are in no occurrence, the library is more likely at fault than full."""
        types = self._netlist.types
        left, counts = Counter(types[v] for v in instance.uncoverable.tolist()), Counter(types)
        if missing := [f"{kind} ({n})" for kind, n in left.most_common() if n == counts[kind]]:
            cause = (
                "no block occurs with these types"
                if instance.width
                else "no block occurs at all, with the types"
            )
            advice = "[types] in library.toml tells what a spelling means"
            if any(entry.least > 1 for entry in self.problem._entries):
                advice = f"--min-utilisation allows blocks that are used in part, and {advice}"
            warn(f"{cause}: {some_of(missing)}; {advice}")

    def _named(self, element: int) -> str:
        name, types = self._netlist.elements[element], self._netlist.types
        kind = f" (type {types[element]})" if types and types[element] else ""
        return f"element {name}{kind}"


def _for_solutions_only(instance: CoverInstance, budget: Budget, whole: Incumbent) -> Incumbent:
    """An incumbent for a matrix that lacks columns: it passes on solutions, but no bounds."""

    def pass_on(is_solution: bool) -> None:
        if is_solution and best.solution is not None:
            whole.offer(best.solution, str(best.found_by))

    best = Incumbent(partial(evaluate_cover, instance), instance.ceiling, budget)
    best.observers.append(pass_on)
    best.statistics = whole.statistics
    return best


def _solve(parts: Decomposition, method: Method, budget: Budget, settings: Settings) -> None:
    """Give each component R0 and F0, and only then the method: a time-out then leaves none out."""
    reported = budget.elapsed
    for is_first_pass in (True, False) if parts.components else ():
        for instance, _, own_budget, best in parts.components:
            if best.settled or budget.expired:
                continue
            if is_first_pass:
                _start(instance, budget, best, settings)
            else:
                with own_budget:
                    method.load("cover")(instance, own_budget, best, settings)
            if best.infeasible or budget.elapsed - reported > p.REPORT_SECONDS:
                parts.report()
                reported = budget.elapsed
        parts.report()


def _start(instance: CoverInstance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    if f0 := settings.options.get("f0", True):
        best.prove(share_bound(instance), "counting")
    if instance.packaged:
        return
    if settings.options.get("r0", True) and best.objective is None:
        greedy.run(instance, budget, best, settings)
    if settings.options.get("r0") and instance.mode == "cover":
        from solverpart.cover.heuristics import weighting  # loads Numba

        list(islice(weighting.steps(instance, budget, best), p.R0_STEPS))
    if f0 and not best.settled:
        best.prove(lagrangian_bound(instance, best.cutoff, budget)[0], "lagrangian")

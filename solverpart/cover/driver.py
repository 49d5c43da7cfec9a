"""The driver for covers."""

from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from solverpart.cover.bounds.root import lagrangian_bound, share_bound
from solverpart.cover.components import Piece, Pieces
from solverpart.cover.heuristics import greedy
from solverpart.cover.instance import evaluate_cover
from solverpart.cover.problem import Cover
from solverpart.cover.structures import GivenSets, Occurrences, Structures
from solverpart.model.arrays import Ints
from solverpart.model.circuit import element_numbers, netlist_of
from solverpart.model.errors import some_of, warn
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Driver
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.method import Method
from solverpart.runtime.settings import Settings

_MATCHING_SHARE = 0.7  # of the time limit
_R0_STEPS = 5
_PUBLISH_SECONDS = 0.5


class CoverDriver(Driver):
    """A library's occurrences are found in `run`, so that the time limit and Ctrl-C hold."""

    kind = "cover"

    def __init__(self, problem: Cover) -> None:
        self.problem, self._netlist = problem, netlist_of(problem.circuit)
        in_packages = any(entry.is_package for entry in problem._entries)
        self.features = frozenset([f"mode {problem.mode}", *["packages"] * in_packages])
        self._structures: Structures | None = None if problem._entries else GivenSets(problem)
        self._start: list[frozenset[int]] | None = None

    def new_incumbent(self, budget: Budget, start: Blocks | None) -> Incumbent:
        problem = self.problem
        if start is not None:
            numbered = (element_numbers(problem.circuit, block, "the start") for block in start)
            self._start = [frozenset(block.tolist()) for block in numbered if len(block)]
        if self._structures:
            ceiling = self._structures.instance.ceiling
        elif problem.mode == "disjoint":
            ceiling = sum(int(values.sum()) for values, _ in self._netlist.weights.values())
        else:
            ceiling = len(self._netlist.elements) * max(entry.cost for entry in problem._entries)
        return Incumbent(self._evaluate, ceiling, budget)

    def run(self, method: Method, budget: Budget, best: Incumbent, settings: Settings) -> None:
        if self._structures is None:
            with budget.portion(_MATCHING_SHARE * budget.remaining) as matching:
                self._structures = Occurrences(self.problem, lambda: matching.expired)
        instance, gaps = self._structures.instance, self._structures.gaps
        if gaps:
            warn(f"{'; '.join(gaps)}: the search goes on without the rest, and proves no bound")
            best = _Unproven(best, partial(evaluate_cover, instance), instance.ceiling, budget)
        self._offer_start(self._structures, best)
        bare = np.flatnonzero(np.diff(instance.matrix.element_start) == 0)
        if len(bare) and instance.mode != "disjoint":
            best.refute(
                "presolve", f"no structure covers {some_of(map(self._named, bare.tolist()))}"
            )
            return
        if settings.options.get("f0", True):
            best.prove(share_bound(instance), "counting")
        if settings.options.get("r0", True) or instance.mode == "disjoint":
            greedy.run(instance, budget, best, settings)
        if not best.settled and not budget.expired:
            # A heuristic runs alone, and a trace should show the problem as it was posed.
            pieces = Pieces(instance, budget, best, reduce=method.exact and not settings.trace)
            _solve_pieces(pieces, method, budget, settings)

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

    def _named(self, element: int) -> str:
        name, types = self._netlist.elements[element], self._netlist.types
        return (
            f"element {name} (type {types[element]})"
            if types and types[element]
            else f"element {name}"
        )


class _Unproven(Incumbent):
    """The best of a list that lacks some columns: its solutions count, but its bounds do not."""

    def __init__(self, real: Incumbent, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._real, self.statistics = real, real.statistics

    def offer(self, solution: Ints, by: str) -> bool:
        self._real.offer(solution, by)
        return super().offer(solution, by)


def _solve_pieces(pieces: Pieces, method: Method, budget: Budget, settings: Settings) -> None:
    """All get R0 and F0 before any gets the method, so that a time-out leaves none bare."""

    def start(piece: Piece) -> None:
        _start_piece(piece, budget, settings)

    def finish(piece: Piece) -> None:
        with piece.budget:
            method.load("cover")(piece.instance, piece.budget, piece, settings)

    published = budget.elapsed
    for work in (start, finish):
        for piece in pieces.pieces:
            if not piece.settled and not budget.expired:
                work(piece)
            if piece.infeasible or budget.elapsed - published > _PUBLISH_SECONDS:
                pieces.publish()
                published = budget.elapsed
        if pieces.pieces:
            pieces.publish()


def _start_piece(piece: Piece, budget: Budget, settings: Settings) -> None:
    instance, f0 = piece.instance, settings.options.get("f0", True)
    if f0:
        piece.prove(share_bound(instance), "counting")
    if instance.packaged:
        return
    if settings.options.get("r0", True) and piece.objective is None:
        greedy.run(instance, budget, piece, settings)
    if settings.options.get("r0") and instance.mode == "cover":
        from solverpart.cover.heuristics import weighting  # loads Numba

        list(islice(weighting.steps(instance, budget, piece), _R0_STEPS))
    if f0 and not piece.settled:
        piece.prove(lagrangian_bound(instance, piece.cutoff, budget)[0], "lagrangian")

"""`tree-search` for a `TProblem`: the parameters are the user's functions."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from typing import Any

from solverpart.bounds.bit_graphs import members
from solverpart.model.errors import InputError
from solverpart.model.tproblem import (
    UNIT,
    Block,
    State,
    TProblem,
    bound_in_units,
    cost_of,
    from_units,
)
from solverpart.papers.tree_search.traversal import search
from solverpart.papers.tree_search.tree import Node, SearchTree
from solverpart.runtime.budget import Budget, require_time
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

_MOST_CACHED = 1 << 18


def run(problem: TProblem, budget: Budget, best: Incumbent, settings: Settings) -> None:
    search(UserProblem(problem, budget, best, settings), best, settings)


class UserProblem(SearchTree):
    """The user's tree. Nothing is assumed: a subset of a feasible block need not be feasible."""

    def __init__(
        self, problem: TProblem, budget: Budget, best: Incumbent, settings: Settings
    ) -> None:
        super().__init__(list(map(str, problem.elements)), budget)
        self.problem, self.k = problem, problem.k
        self.title = f"T-problem of type {'II' if problem.k else 'I'}"
        self._best = best
        self._conditional = [
            one for one in (problem.candidates, problem.reduce) if _takes_state(one)
        ]
        # Under conditions, another path to the same remainder may have other branches.
        self.memoryless = problem.objective is None and not self._conditional
        self.monotone = problem.objective is None or problem.bound is not None
        reduces = problem.reduce and settings.options.get("reduce", True)
        bounds = problem.bound and settings.options.get("prune", True)
        if problem.candidates or reduces or bounds:
            self.bound_by = "user"
        self._bit = {element: 1 << number for number, element in enumerate(problem.elements)}
        self._fits = lru_cache(_MOST_CACHED)(self._is_feasible)

    def candidates(self, node: Node) -> Iterable[int]:
        rest = node.remainder
        if self._is_last(node):
            return [rest] if self._fits(rest) else []
        if self.problem.candidates:
            listed = self._ask(self.problem.candidates, self._set(rest), node)
            return self._vetted(listed, rest, "candidates")
        unordered = self.k is None or self.problem.objective is None
        return self._feasible_subsets(rest, rest & -rest if unordered else 0)

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        if self.problem.reduce is None or self._is_last(node):
            return candidates
        listed = list(map(self._set, candidates))
        kept = self._ask(self.problem.reduce, listed, node) if listed else []
        return self._vetted(kept, node.remainder, "reduce")

    def cost(self, node: Node, block: int) -> int:
        if self.problem.objective is None:
            return node.cost + UNIT * bool(block)
        if block != node.remainder and not self.monotone:
            return 0
        return cost_of(self.problem, [self._set(one) for one in (*node.blocks, block)])

    def bound(self, remainder: int) -> int:
        if self.problem.bound is None:
            return UNIT if self._fits(remainder) else 2 * UNIT
        least = bound_in_units(self.problem.bound(self._set(remainder)))
        return least if self.problem.objective else max(UNIT, -(-least // UNIT) * UNIT)

    def shown(self, cost: int) -> int | float:
        return from_units(cost)

    def _ask(self, function: Callable[..., Any], argument: object, node: Node) -> Any:
        """Call φ or ψ, with the search's state if it is one of the paper's conditional ones."""
        if function not in self._conditional:
            return function(argument)
        best = None if self._best.objective is None else from_units(self._best.objective)
        state = State(tuple(map(self._set, node.blocks)), self._set(node.remainder), best)
        return function(argument, state=state)

    def _is_last(self, node: Node) -> bool:
        return len(node.blocks) + 1 == self.k

    def _feasible_subsets(self, rest: int, required: int) -> Iterator[int]:
        """List all that hold `required`. One grown greedily comes first, for an early solution."""
        others = [1 << v for v in members(rest & ~required)]
        grown = required
        for bit in others:
            require_time(self.budget)
            grown |= bit if self._fits(grown | bit) else 0
        if self._fits(grown):
            yield grown
        for count in range(len(others) + 1):
            for bits in combinations(others, count):
                require_time(self.budget)
                block = sum(bits, required)
                if block != grown and self._fits(block):
                    yield block

    def _vetted(self, blocks: Iterable[Iterable[Any]], rest: int, source: str) -> Iterator[int]:
        """The feasible ones of the blocks that a user's function gave."""
        if not isinstance(blocks, Iterable):
            raise InputError(f"{source} must return blocks, not {blocks!r}")
        for elements in blocks:
            require_time(self.budget)
            if not isinstance(elements, Iterable):
                raise InputError(f"{source} must return blocks, but one is {elements!r}")
            block = 0
            for element in elements:
                if not self._bit.get(element, 0) & rest:
                    raise InputError(f"{source} gave {element!r}, which is not left to place")
                block |= self._bit[element]
            if (block or self.k) and self._fits(block):
                yield block

    def _is_feasible(self, block: int) -> bool:
        return not block or bool(self.problem.feasible(self._set(block)))

    def _set(self, block: int) -> Block:
        return frozenset(self.problem.elements[v] for v in members(block))


def _takes_state(function: Callable[..., Any] | None) -> bool:
    try:
        return function is not None and "state" in list(inspect.signature(function).parameters)[1:]
    except ValueError:  # a built-in one may have no signature
        return False

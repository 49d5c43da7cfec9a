"""The T-problem: partition a set into feasible blocks at the least cost, as a user defines them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from solverpart.model.checker import Check, partition_flaws
from solverpart.model.errors import InputError
from solverpart.model.problems import MAX_BLOCKS
from solverpart.model.quantities import exact, whole

Block = frozenset[Any]

# Methods count in integers. In these units, any two floats differ and keep their order.
UNIT = 10**345
CEILING = UNIT * 10**402
_ROUNDING = Fraction(1, 10**9)


class State(NamedTuple):
    """Where the search stands: the `blocks` taken so far, in order; the `rest` of the elements;
    and the objective of the `best` partition known, or None."""

    blocks: tuple[Block, ...]
    rest: Block
    best: int | float | None


class TProblem:
    """Partition `elements` into feasible blocks with the least objective.

    >>> import solverpart as sp
    >>> sp.solve(sp.TProblem([5, 4, 3, 2], feasible=lambda block: sum(block) <= 7)).blocks
    [[5, 2], [4, 3]]

    Elements are distinct and hashable, and the functions get sets of them as frozensets.

    - `feasible(block)` tells whether a block is allowed. An empty one always is.
    - `objective(blocks)` is a number, at least 0; by default, how many blocks are not empty.
      Without `k` it must not depend on their order. With `k` it gets k blocks, in order.
    - `candidates(rest)` lists the next blocks to try, given the elements not yet placed.
    - `reduce(candidates)` returns those of a list that are worth trying.
    - `bound(rest)` is the least that placing the rest adds to the objective of the blocks so far.
      Only with it is the objective called on a partial partition.

    The last three speed the search up. They are trusted to keep an optimum, so a proof that rests
    on them has `bound_by="user"`. If `candidates` or `reduce` has a second parameter named `state`,
    that gets the `blocks` so far, the `rest`, and the `best` objective known or None.
    """

    def __init__(
        self,
        elements: Iterable[Any],
        feasible: Callable[[Block], object],
        objective: Callable[[list[Block]], Any] | None = None,
        k: int | None = None,
        candidates: Callable[..., Iterable[Iterable[Any]]] | None = None,
        reduce: Callable[..., Iterable[Iterable[Any]]] | None = None,
        bound: Callable[[Block], Any] | None = None,
    ) -> None:
        self.elements = _distinct(elements)
        self.k = None if k is None else whole(k, "k", least=1)
        if (self.k or 0) > MAX_BLOCKS:
            raise InputError(f"k is {k}, above the most allowed, {MAX_BLOCKS}")
        self.feasible, self.objective = feasible, objective
        self.candidates, self.reduce, self.bound = candidates, reduce, bound
        for name in ("feasible", "objective", "candidates", "reduce", "bound"):
            function = getattr(self, name)
            if not callable(function) and (function is not None or name == "feasible"):
                raise InputError(f"{name} must be a function, not {function!r}")

    def __repr__(self) -> str:
        shape = "" if self.k is None else f" in {self.k} blocks"
        return f"<TProblem: {len(self.elements)} elements{shape}>"


def cost_of(problem: TProblem, blocks: Sequence[Block]) -> int:
    """The objective, in units, of a partition or of its first blocks."""
    if problem.objective is None:
        return UNIT * sum(map(bool, blocks))
    empty: list[Block] = [frozenset()] * ((problem.k or 0) - len(blocks))
    return in_units(problem.objective([*blocks, *empty]), "the objective")


def in_units(value: Any, what: str) -> int:
    """Infinity rules a partition out."""
    if isinstance(value, int) and 0 <= value < 1 << 64:
        return value * UNIT
    return CEILING + 1 if value == math.inf else math.floor(exact(value, what) * UNIT)


def bound_in_units(value: Any) -> int:
    """A float may have been rounded up past the objective that it bounds, so it is shaved."""
    units = in_units(value, "the bound")
    rounded = isinstance(value, float) and math.isfinite(value) and not value.is_integer()
    return math.floor(units * (1 - _ROUNDING)) if rounded else units


def from_units(cost: int) -> int | float:
    if cost > CEILING:
        return math.inf
    return cost / UNIT if cost % UNIT else cost // UNIT


def check_blocks(problem: TProblem, blocks: Iterable[Iterable[Any]]) -> Check:
    listed = [list(block) for block in blocks]
    if flaws := partition_flaws(dict.fromkeys(problem.elements), listed, problem.k):
        return Check(False, None, flaws)
    sets = [frozenset(block) for block in listed[: problem.k]]
    cost = cost_of(problem, sets if problem.k else list(filter(None, sets)))
    broken = [
        f"block {number} is not feasible"
        for number, block in enumerate(sets)
        if block and not problem.feasible(block)
    ]
    broken += ["the objective is infinite"] * (cost > CEILING)
    return Check(not broken, from_units(cost), broken)


def _distinct(elements: Iterable[Any]) -> tuple[Any, ...]:
    if not isinstance(elements, Iterable):
        raise InputError(f"elements must be a collection, not {elements!r}")
    # The order of a set changes from one process to the next.
    listed = sorted(elements, key=repr) if isinstance(elements, set | frozenset) else list(elements)
    try:
        counts = Counter(listed)
    except TypeError as error:
        raise InputError(f"elements must be hashable: {error}") from None
    if not listed:
        raise InputError("the problem has no elements")
    if len(counts) < len(listed):
        repeated = counts.most_common(1)[0][0]
        raise InputError(f"element {repeated!r} is listed twice; number the elements instead")
    return tuple(listed)

"""Why a problem has no solution: a small set of limits and elements that cannot hold together.

A deletion filter that tries ever smaller pieces: leave out some limits, or some elements, and keep
the smaller problem whenever it is proven infeasible too. So the set in hand is a proven clash at
every moment, and time only makes it smaller.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from solverpart.bounds.counting import counting_bound
from solverpart.model.arrays import Ints, ints
from solverpart.model.checker import evaluate
from solverpart.model.errors import UnsupportedError
from solverpart.model.instance import Instance
from solverpart.model.problems import Partition, instance_of
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.solving.infeasibility.relaxation import Demand, demands_of, relaxation
from solverpart.solving.infeasibility.wording import clash_in_words

Search = Callable[[Instance, Budget, Incumbent], None]
Item = TypeVar("Item")

_SECONDS = 10.0  # for all the shrinking, on top of a few times the first proof's
_PROBE_SECONDS = 1.0
_MOST_PIECES = 64  # a clash that needs more pieces than these will not get small


def explain(
    problem: Partition,
    budget: Budget,
    best: Incumbent,
    search: Search | None,
    proof_seconds: float = 0,
) -> None:
    """Sharpen `best.reason`, for a problem that took `proof_seconds` to prove infeasible.

    `search` solves an instance the way that the problem was solved. Without it, or if they alone
    find the clash, only presolve and counting are used.
    """
    whole = instance_of(problem)
    everyone = list(range(whole.size))
    search = search if _plain_reason(whole) is None else None

    def clashes(demands: Sequence[Demand], elements: Sequence[int]) -> bool:
        instance = relaxation(whole, demands, ints(elements))
        if _plain_reason(instance) is not None:
            return True
        if search is None:
            return False
        with shrinking.portion(_PROBE_SECONDS + 2 * proof_seconds) as probe:
            return _refuted(instance, probe, search)

    def tell(demands: Sequence[Demand], elements: Sequence[int]) -> None:
        plain = _plain_reason(relaxation(whole, demands, ints(elements)))
        best.reason = clash_in_words(whole, demands, ints(elements), plain)

    with budget.portion(_SECONDS + 3 * proof_seconds) as shrinking:
        demands = _fewest(demands_of(problem), partial(clashes, elements=everyone), shrinking)
        tell(demands, everyone)
        if any(demand.kind == "min_weight" for demand in demands):
            return
        # A total that is too large stays so without a few elements, and naming the rest is no help.
        by_totals = search is None and all(demand.elements is None for demand in demands)
        pieces = _MOST_PIECES // 8 if by_totals else _MOST_PIECES
        elements = _fewest(everyone, partial(clashes, demands), shrinking, pieces)
        if not by_totals or 2 * len(elements) <= whole.size:
            tell(demands, elements)


def _fewest(
    items: list[Item],
    clashes: Callable[[Sequence[Item]], bool],
    budget: Budget,
    most_pieces: int = _MOST_PIECES,
) -> list[Item]:
    piece = len(items)
    while piece > 1 and len(items) <= most_pieces * piece:
        piece, at = (min(piece, len(items)) + 1) // 2, 0
        while at < len(items) and not budget.expired:
            rest = items[:at] + items[at + piece :]
            if rest and clashes(rest):
                items = rest
            else:
                at += piece
    return items


def _plain_reason(instance: Instance) -> str | None:
    """The clash that presolve or counting finds, if they find one."""
    budget = Budget()
    best = incumbent_for(instance, budget)
    if reduced := presolve(instance, budget, best):
        bound, reason = counting_bound(reduced[0])
        reduced[1].prove(bound, "counting", reason)
    return best.reason if best.infeasible else None


def _refuted(instance: Instance, budget: Budget, search: Search) -> bool:
    def stopping_at_a_solution(solution: Ints) -> int | None:
        objective = evaluate(instance, solution)
        if objective is not None:
            budget.stop()
        return objective

    best = Incumbent(stopping_at_a_solution, instance.ceiling, budget)
    with suppress(UnsupportedError):
        search(instance, budget, best)
    return best.infeasible

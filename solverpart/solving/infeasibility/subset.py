"""Why a problem has no solution: a small set of limits and elements that cannot hold together.

This is the deletion filter for irreducible infeasible subsets, on ever smaller pieces: leave out
some limits, or some elements, and keep the smaller problem whenever it is proven infeasible too.
So the set in hand is infeasible at every moment, and time only makes it smaller.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from solverpart.bounds.counting import counting_bound, short_totals
from solverpart.model.arrays import Ints, distinct, ints, only_nets, row_numbers
from solverpart.model.checker import evaluate
from solverpart.model.constraints.base import Constraint
from solverpart.model.contraction import restrict
from solverpart.model.errors import UnsupportedError
from solverpart.model.instance import Instance
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for
from solverpart.solving.infeasibility.wording import subset_in_words

Search = Callable[[Instance, Budget, Incumbent], None]
Item = TypeVar("Item")

_SECONDS = 10.0  # for all the shrinking, on top of a few times the first proof's
_PROBE_SECONDS = 1.0
_MOST_PIECES = 64  # a subset that needs more pieces than these will not get small


def explain(
    whole: Instance,
    budget: Budget,
    best: Incumbent,
    search: Search | None,
    proof_seconds: float = 0,
) -> None:
    """Sharpen `best.reason`, for an instance that took `proof_seconds` to prove infeasible.

    `search` solves an instance the way that the problem was solved. Without it, or if they alone
    show the infeasibility, only presolve and counting are used.
    """
    if reason := short_totals(whole.as_partition()):
        best.reason = reason
        return
    everyone = list(range(whole.size))
    search = search if _plain_reason(whole) is None else None

    def is_infeasible(parts: Sequence[Constraint], elements: Sequence[int]) -> bool:
        instance = relaxation(whole, parts, ints(elements))
        if _plain_reason(instance) is not None:
            return True
        if search is None:
            return False
        with shrinking.portion(_PROBE_SECONDS + 2 * proof_seconds) as probe:
            return _refuted(instance, probe, search)

    def tell(parts: Sequence[Constraint], elements: Sequence[int]) -> None:
        plain = _plain_reason(relaxation(whole, parts, ints(elements)))
        best.reason = subset_in_words(with_parts(whole, parts), parts, ints(elements), plain)

    with budget.portion(_SECONDS + 3 * proof_seconds) as shrinking:
        # The limits that name elements come last, and are the first to be tried without.
        parts = [part for limit in whole.constraints for part in limit.parts()][::-1]
        parts = _fewest(parts, partial(is_infeasible, elements=everyone), shrinking)[::-1]
        if whole.k and whole.types.names:  # name the devices at fault
            parts = [one for part in parts for one in part.by_block()]
            parts = _fewest(parts, partial(is_infeasible, elements=everyone), shrinking)
        tell(parts, everyone)
        if whole.copiable is not None or not all(part.survives_deletion for part in parts):
            return
        # A total that is too large stays so without a few elements, and naming the rest is no help.
        by_totals = search is None and not any(len(part.named_elements) for part in parts)
        pieces = _MOST_PIECES // 8 if by_totals else _MOST_PIECES
        elements = _fewest(everyone, partial(is_infeasible, parts), shrinking, pieces)
        if not by_totals or 2 * len(elements) <= whole.size:
            tell(parts, elements)


def with_parts(whole: Instance, parts: Sequence[Constraint]) -> Instance:
    """The instance under only these parts of its limits."""
    by_class: dict[type[Constraint], list[Constraint]] = {}
    for part in parts:
        by_class.setdefault(type(part), []).append(part)
    return replace(whole, constraints=tuple(kind.joined(own) for kind, own in by_class.items()))


def relaxation(whole: Instance, parts: Sequence[Constraint], elements: Ints) -> Instance:
    """Only these limits, on only these elements. Any solution of the whole gives one of this.

    If elements are left out, each limit must survive their deletion. No net becomes external.
    """
    relaxed, graph = with_parts(whole, parts), whole.graph
    if not any(part.uses_nets for part in parts):
        graph = only_nets(graph, np.zeros(whole.net_count, dtype=np.bool_))
    relaxed = replace(relaxed, graph=graph)
    if len(elements) == whole.size:
        return relaxed
    part = restrict(relaxed, elements)
    touched = distinct(row_numbers(graph.net_start)[np.isin(graph.members, elements)])
    return replace(part, graph=part.graph._replace(external=graph.external[touched]))


def _fewest(
    items: list[Item],
    is_infeasible: Callable[[Sequence[Item]], bool],
    budget: Budget,
    most_pieces: int = _MOST_PIECES,
) -> list[Item]:
    piece = len(items)
    while piece > 1 and len(items) <= most_pieces * piece:
        piece, at = (min(piece, len(items)) + 1) // 2, 0
        while at < len(items) and not budget.expired:
            rest = items[:at] + items[at + piece :]
            if rest and is_infeasible(rest):
                items = rest
            else:
                at += piece
    return items


def _plain_reason(instance: Instance) -> str | None:
    """Why the instance is infeasible, if presolve or counting can tell."""
    budget, instance = Budget(), instance.as_partition()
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

"""A clash, told in the terms in which the user stated the limits."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

import numpy as np

from solverpart.model.arrays import Bools, Ints
from solverpart.model.errors import some_of
from solverpart.model.instance import Instance
from solverpart.model.limits import limit_in_words, shown_limit
from solverpart.model.quantities import unscaled
from solverpart.solving.infeasibility.relaxation import Demand, membership

_MOST_NAMED = 30
_MOST_DEMANDS = 40


def clash_in_words(
    whole: Instance, demands: Sequence[Demand], elements: Ints, plain: str | None
) -> str:
    """`plain` is the reason that presolve or counting gives for this very clash, if any."""
    numeric = [demand for demand in demands if demand.elements is None]
    if plain and len(numeric) == len(demands) == 1 and len(elements) in (1, whole.size):
        return plain
    inside, unnamed = membership(elements, whole.size), membership(elements, whole.size)
    resources = [demand.number for demand in demands if demand.kind == "max_weight"]
    parts = []
    for demand in _with_fixes_joined(demands):
        if words := _in_words(whole, demand, inside, resources):
            parts.append(f"{words} ({demand.origin})" if demand.origin else words)
        if demand.elements is not None and demand.kind != "allowed":
            unnamed[demand.elements] = False
    if len(parts) > _MOST_DEMANDS:
        parts[_MOST_DEMANDS:] = [f"and {len(parts) - _MOST_DEMANDS} more"]
    opening = "this cannot hold" if len(parts) == 1 else "these cannot hold together"
    if whole.k is not None:
        opening += f" in {whole.k} block{'s' * (whole.k > 1)}"
    if unnamed.any() and len(elements) <= min(whole.size - 1, _MOST_NAMED):
        opening += f", even for just {_names(whole, elements)}"
    adds_figures = plain and numeric and all(demand.kind != "together" for demand in demands)
    return f"{opening}: {'; '.join(parts)}" + (f". Here {plain}" if adds_figures else "")


def _with_fixes_joined(demands: Sequence[Demand]) -> Iterator[Demand]:
    for (kind, block, origin), run in groupby(demands, attrgetter("kind", "number", "origin")):
        if kind == "fix":
            fixed = [demand.elements for demand in run if demand.elements is not None]
            yield Demand(kind, np.concatenate(fixed), block, origin)
        else:
            yield from run


def _in_words(whole: Instance, demand: Demand, inside: Bools, resources: list[int]) -> str:
    """Empty if it asks nothing of the elements inside. Groups tell their weight in `resources`."""
    kind, elements, number, _ = demand
    if elements is None:
        limit, side = getattr(whole, kind), "at least" if kind == "min_weight" else "at most"
        if number < 0:
            return limit_in_words(kind[4:], side, shown_limit(limit, whole.net_scale))
        shown = shown_limit(limit[:, number], whole.scales[number])
        return limit_in_words(whole.resources[number], side, shown)
    if kind == "conflicts":
        pairs = elements[inside[elements].all(axis=1)].tolist()
        listed = some_of((f"{whole.names[a]} from {whole.names[b]}" for a, b in pairs), 24)
        return f"the file keeps apart {listed}" if pairs else ""
    if kind == "allowed":
        sets = (f"{{{_names(whole, np.flatnonzero(row & inside))}}}" for row in whole.allowed)
        return f"each block inside one of {some_of(dict.fromkeys(sets))}"
    elements = elements[inside[elements]]
    if kind == "fix":
        return f"{_names(whole, elements)} fixed to block {number}" if len(elements) else ""
    weights = [
        f", with {whole.resources[r]} {unscaled(whole.weights[elements, r].sum(), whole.scales[r])}"
        for r in (resources if kind == "together" else [])
    ]
    return f"{_names(whole, elements)} {kind}{''.join(weights)}" if len(elements) > 1 else ""


def _names(whole: Instance, elements: Ints) -> str:
    return some_of((whole.names[v] for v in elements.tolist()), _MOST_NAMED)

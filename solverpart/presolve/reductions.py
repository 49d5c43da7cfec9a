"""Reductions that keep the optimum, and the plain clashes that they bring to light."""

from functools import partial

import numpy as np

from solverpart.model.arrays import Ints, row_numbers, sums_by
from solverpart.model.checker import evaluate
from solverpart.model.contraction import classes, contract, representatives, with_lean_nets
from solverpart.model.errors import some_of
from solverpart.model.instance import Instance
from solverpart.model.quantities import unscaled
from solverpart.presolve.groups import safe_groups
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent


def presolve(
    instance: Instance,
    budget: Budget,
    best: Incumbent,
    keep_nets: bool = False,
    contract_groups: bool = False,
) -> tuple[Instance, Incumbent] | None:
    """An instance without `together`, and an incumbent for it that feeds the given one.

    With `contract_groups`, it also merges the minimal groups that some optimum keeps whole.
    Returns None after proving that there is no solution.
    """
    label = (
        classes(instance.size, instance.together) if instance.together else np.arange(instance.size)
    )
    reason = _clash_within_groups(instance, label)
    if reason is None:
        reduced = contract(instance, label) if instance.together else instance
        reason = _misfit(instance, reduced, label)
    if reason is not None:
        best.refute("presolve", reason)
        return None
    tidied = (lambda one: one) if keep_nets else with_lean_nets
    reduced, best = reduce_to(tidied(reduced), label, budget, best)
    if contract_groups and (found := safe_groups(reduced, budget)):
        label, leaders = found
        best.count("contracted_elements", reduced.size - len(leaders))
        return reduce_to(tidied(contract(reduced, label)), label, budget, best, leaders)
    return reduced, best


def reduce_to(
    reduced: Instance, label: Ints, budget: Budget, best: Incumbent, leaders: Ints | None = None
) -> tuple[Instance, Incumbent]:
    """Go on with a contraction that is known to keep the optimum.

    A start is carried over with each class where its leader is: by default, its first element.
    """
    leaders = representatives(label) if leaders is None else leaders
    inner = Incumbent(partial(evaluate, reduced), reduced.ceiling, budget, best, lambda s: s[label])
    if best.hint is not None:
        inner.hint = best.hint[leaders]
    if best.solution is not None:
        inner.offer(best.solution[leaders], best.found_by or "start")
    inner.prove(best.bound, best.bound_by)
    return reduced, inner


def _clash_within_groups(instance: Instance, label: Ints) -> str | None:
    names, apart, fixed = instance.names, instance.apart, instance.fixed
    for a, b in apart[label[apart[:, 0]] == label[apart[:, 1]]]:
        return f"{names[a]} and {names[b]} must be both apart and together"
    witness: dict[int, int] = {}
    for b in np.flatnonzero(fixed >= 0).tolist():
        a = witness.setdefault(label[b], b)
        if fixed[a] != fixed[b]:
            return (
                f"{names[a]} and {names[b]} must be together, "
                f"but are fixed to blocks {fixed[a]} and {fixed[b]}"
            )
    for a, b in apart[(fixed[apart[:, 0]] >= 0) & (fixed[apart[:, 0]] == fixed[apart[:, 1]])]:
        return f"{names[a]} and {names[b]} must be apart, but are both fixed to block {fixed[a]}"
    return None


def _misfit(original: Instance, reduced: Instance, label: Ints) -> str | None:
    """An element or group that no block can hold. Pins prove nothing here: they can fall."""

    def subject(group: int) -> str:
        members = [original.names[v] for v in np.flatnonzero(label == group)]
        if len(members) == 1:
            return f"element {members[0]}"
        return f"the group {some_of(members)}, which must be together,"

    graph = reduced.graph
    nets = sums_by(row_numbers(graph.element_start), graph.net_weight[graph.nets], reduced.size)
    measures = [
        *zip(
            reduced.resources, reduced.weights.T, reduced.max_weight.T, reduced.scales, strict=True
        ),
        ("nets", nets, reduced.max_nets, reduced.net_scale),
    ]
    for name, needs, limits, scale in measures:
        room = np.where(reduced.fixed >= 0, limits[reduced.fixed], limits.max())
        for v in np.flatnonzero(needs > room).tolist():
            need, most = unscaled(needs[v], scale), unscaled(room[v], scale)
            return f"{subject(v)} has {name} {need}, over the limit of {most}"
    if len(reduced.allowed):
        for v in np.flatnonzero(~reduced.allowed.any(axis=0)).tolist():
            return f"{subject(v)} is inside no allowed set"
    return None

"""`minimal-groups`: cluster by the largest (quasi-)minimal groups that fit, then place greedily.

The paper only lists the groups. Under a weight limit, every optimum may have to split one, so this
use of them is a heuristic.
"""

from contextlib import suppress

import numpy as np

from solverpart.heuristics.greedy import greedy_assignment
from solverpart.model.arrays import distinct, nets_of
from solverpart.model.checker import evaluate
from solverpart.model.contraction import contract, with_lean_nets
from solverpart.model.errors import OutOfTime
from solverpart.model.instance import Instance
from solverpart.model.quantities import unscaled
from solverpart.papers.minimal_groups.finding import groups_by
from solverpart.papers.minimal_groups.group import Group, outermost
from solverpart.papers.tracing import Trace, braced
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

NAME = "minimal-groups"
_SHARE_FOR_GROUPS = 0.5
_MOST_TRIES = 16
_CONNECTIONS_PLACED = 400_000  # at each level, by all its tries


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    trace, algorithm = settings.trace, settings.options["algorithm"]
    groups = _fitting_groups(instance, budget, algorithm, trace)
    generator, placed = budget.generator(), False
    tries = min(_MOST_TRIES, 1 + _CONNECTIONS_PLACED // (len(instance.graph.nets) + instance.size))
    while not budget.expired:
        label = outermost(groups, instance.size)
        reduced = with_lean_nets(contract(instance, label))
        orders = [None, *(generator.permutation(reduced.size) for _ in range(tries - 1))]
        solutions = [greedy_assignment(reduced, budget, order)[label] for order in orders]
        objectives = [evaluate(instance, solution) for solution in solutions]
        least = min((objective for objective in objectives if objective is not None), default=None)
        if trace:
            trace(_level_in_words(instance, groups, reduced.size, least))
        if least is not None:
            placed = True
            best.offer(solutions[objectives.index(least)], NAME)
        if not groups:
            return
        largest = max(len(group.elements) for group in groups)
        groups = [group for group in groups if 3 * len(group.elements) <= 2 * largest]
        if placed and not groups:
            return  # without groups, it would be plain greedy


def _fitting_groups(
    instance: Instance, budget: Budget, algorithm: str, trace: Trace
) -> list[Group]:
    """Find the groups that fit a block, as many as leave time to place them."""
    found: list[Group] = []
    with budget.portion(budget.remaining * _SHARE_FOR_GROUPS) as finding, suppress(OutOfTime):
        for group in groups_by(algorithm, instance.graph, finding, trace, instance.names):
            found.append(group)
    with budget.portion(budget.remaining * _SHARE_FOR_GROUPS) as vetting:
        return [group for group in found if not vetting.expired and _fits(instance, group)]


def _fits(instance: Instance, group: Group) -> bool:
    """Whether some block could hold the group. Its pins say nothing: they can fall."""
    elements, graph = group.elements, instance.graph
    rooms = (instance.weights[elements].sum(axis=0) <= instance.max_weight).all(axis=1)
    if rooms.any() and "max-nets" in instance.features:
        nets = distinct(np.concatenate([nets_of(graph, v) for v in elements]))
        rooms &= graph.net_weight[nets].sum() <= instance.max_nets
    if "fix" in instance.features:
        for block in set(instance.fixed[elements].tolist()) - {-1}:
            rooms &= np.arange(len(rooms)) == block
    return bool(
        rooms.any()
        and not (len(instance.apart) and np.isin(instance.apart, elements).all(axis=1).any())
        and (not len(instance.allowed) or instance.allowed[:, elements].all(axis=1).any())
    )


def _level_in_words(instance: Instance, groups: list[Group], size: int, least: int | None) -> str:
    scale = 1 if instance.k is None else instance.net_scale
    found = "no valid blocks" if least is None else f"{instance.objective} {unscaled(least, scale)}"
    if not groups:
        return f"with no group contracted: {found}"
    largest = max((group.elements for group in groups), key=len)
    named = braced(instance.names, largest.tolist())
    return f"with the groups up to {named} contracted, {size} elements are left: {found}"

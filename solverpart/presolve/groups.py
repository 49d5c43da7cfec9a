"""The minimal groups that presolve may contract.

Moving a (quasi-)minimal group wholly into a block that it meets raises no block's pins, as pins are
submodular and symmetric. Call an element tied if any other limit cares where it is. A group with
at most one tied element can move into that element's block, so some optimum keeps it whole.
"""

from contextlib import suppress

import numpy as np

from solverpart.model.arrays import Ints, sums_by
from solverpart.model.errors import OutOfTime
from solverpart.model.instance import Instance
from solverpart.papers.minimal_groups.finding import groups_by
from solverpart.papers.minimal_groups.group import outermost
from solverpart.runtime.budget import Budget

_MOST_WORK = 20_000_000  # elements times connections: about a tenth of a second


def safe_groups(instance: Instance, budget: Budget) -> tuple[Ints, Ints] | None:
    """A label for each element, and for each label the element that the others may follow."""
    if not _goes_by_pins(instance) or instance.size * len(instance.graph.nets) > _MOST_WORK:
        return None
    tied = np.zeros(instance.size, dtype=np.bool_)
    for limit in instance.constraints:
        tied |= limit.tied(instance) if limit.contracts else True
    if tied.all():
        return None
    groups = []
    with suppress(OutOfTime):
        for group in groups_by("polynomial", instance.graph, budget):
            if tied[group.elements].sum() <= 1:
                groups.append(group)
    if not groups:
        return None
    label = outermost(groups, instance.size)
    sizes = sums_by(label, np.ones_like(label), int(label.max()) + 1)
    return label, np.lexsort((tied, label))[np.cumsum(sizes) - 1]


def _goes_by_pins(instance: Instance) -> bool:
    """Whether there are nets, and the objective cannot rise unless a block's pins do."""
    if not instance.net_count:
        return False
    if instance.objective in ("cut", "km1"):
        return instance.k == 2 and not instance.graph.external.any()  # the cut is each one's pins
    return True

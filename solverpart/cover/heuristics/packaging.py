"""Putting the chosen columns into the cheapest packages, by a small integer program."""

import numpy as np

from solverpart.cover.instance import CoverInstance
from solverpart.model.arrays import Floats, Ints


def shared_costs(instance: CoverInstance) -> Floats:
    """Each column's cost, or its share of the package in which its elements come cheapest."""
    cost = instance.cost.astype(np.float64)
    if instance.packaged:
        kind, price, counts = instance.packages
        elements = instance.kind_sizes
        each = np.where(counts > 0, (price / (counts @ elements))[:, None], np.inf).min(axis=0)
        cost[kind >= 0] = (each * elements)[kind[kind >= 0]]
    return cost


def packaged(instance: CoverInstance, solution: Ints) -> Ints:
    """Add the cheapest packages that hold the chosen columns, if any do.

    In disjoint mode, the lightest columns are left out where that is the only way.
    """
    if not instance.packaged:
        return solution
    kind, price, counts = instance.packages
    wanted = instance.kind_counts(solution)
    bought = _cheapest(price, counts, wanted, np.inf if instance.mode == "cover" else wanted)
    solution = solution.copy()
    if bought is None and instance.mode == "disjoint":
        bought = _cheapest(-(counts @ instance.kind_sizes), counts, 0, wanted)
        weight = instance.column_sums(instance.weights)
        for number, surplus in enumerate(wanted if bought is None else wanted - bought @ counts):
            columns = np.flatnonzero((kind == number) & (solution[: instance.width] > 0))
            solution[columns[np.argsort(weight[columns], kind="stable")[:surplus]]] = 0
    if bought is not None:
        solution[instance.width :] = bought
    return solution


def _cheapest(price: Ints, counts: Ints, least: Ints | float, most: Ints | float) -> Ints | None:
    from scipy.optimize import LinearConstraint, milp

    rows, options = LinearConstraint(counts.T, least, most), {"node_limit": 200, "mip_rel_gap": 0}
    found = milp(price, integrality=1, constraints=rows, options=options)
    return None if found.x is None else np.rint(found.x).astype(np.int64)

"""The bound of a node: the limits are priced, and what remains is a minimum cut."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.clusters import Clusters
from solverpart.exact.bisection.kelley import MOST_SETS, Mixture, empty_mixture, mix
from solverpart.exact.bisection.lawler import Wiring
from solverpart.exact.bisection.push_relabel import Network, settle
from solverpart.exact.bisection.selection import TOUCHES_IN, TOUCHES_OUT, Selection
from solverpart.model.arrays import Flag, Floats, Ints
from solverpart.runtime.kernel import inlined, subroutine

_COST_UNIT = 2.0**44  # brings the mixture's costs near 1
_MOST_INHERITED = 6


class Relaxation(NamedTuple):
    """`sets` marks the nodes of each known set. `fraction` is their best mixture, and `bits` has
    a bit for each set in it. `charge` is what the `multipliers` add to each cluster's cost."""

    mixture: Mixture
    sets: Flag
    values: Ints
    bits: Ints
    fraction: Floats
    multipliers: Ints
    charge: Ints


class Sizes(NamedTuple):
    """Of a node's network. `constant` is the cost with every cluster out."""

    clusters: int
    live: int
    nodes: int
    constant: int


def empty_relaxation(size: int, nodes: int, row_count: int) -> Relaxation:
    bits, charge = np.zeros((2, size), dtype=np.int64)
    return Relaxation(
        empty_mixture(row_count),
        np.zeros((MOST_SETS, nodes), dtype=np.uint8),
        np.zeros(MOST_SETS, dtype=np.int64),
        bits,
        np.zeros(size),
        np.zeros(row_count, dtype=np.int64),
        charge,
    )


@subroutine
def inherit_sets(
    problem: Selection,
    wiring: Wiring,
    relaxation: Relaxation,
    sizes: Sizes,
    representative: Ints,
    inherited: Flag,
) -> int:
    """Begin with no cluster, all clusters, and the parent's sets. Returns how many that makes."""
    known = 2 + min(len(problem.limits) + 1, _MOST_INHERITED)
    bits, values = relaxation.bits, relaxation.values
    for cluster in range(sizes.clusters):
        relaxation.charge[cluster] = 0
        bits[cluster] = inherited[representative[cluster]] << 2 | 2
    for number in range(known):
        values[number] = sizes.constant
        for cluster in range(sizes.clusters):
            relaxation.sets[number, cluster] = bits[cluster] >> number & 1
    for index in range(sizes.live):
        some, every = -(wiring.touch[index] == TOUCHES_IN), -(wiring.touch[index] != TOUCHES_OUT)
        for pin in range(wiring.start[index], wiring.start[index + 1]):
            some, every = some | bits[wiring.ends[pin]], every & bits[wiring.ends[pin]]
        cut, cost = some & ~every, problem.net_cost[wiring.net[index]] * problem.scale
        for number in range(known):
            values[number] += cost * ((cut >> number & 1) - (cut & 1))
    return known


@subroutine
def relax(
    problem: Selection,
    clusters: Clusters,
    network: Network,
    relaxation: Relaxation,
    sizes: Sizes,
    known: int,
    goal: int,
    flag: Flag,
) -> tuple[int, float, int, int]:
    """Seek multipliers under which every cut costs more than `goal`, by Kelley's cutting planes.

    Any multipliers and any flow give a valid bound, in integers. With one limit, the flow is the
    best packing of paths between the sides together with trees that share the elements' weight.

    Returns the bound of the flow left in the network, an estimate of the best possible, the
    number of a set that meets the limits within the goal (or -1), and the work done.
    """
    mixture, count = relaxation.mixture, sizes.clusters
    fine, rough = max(problem.scale >> 7, abs(goal) >> 12), goal // 25
    for row in range(len(problem.limits)):
        mixture.ceiling[row] = 2.0**58 / len(problem.limits) / _COST_UNIT
    first, noted, fitting, lower, work = known, 0, -1, goal, 0
    while True:
        for number in range(noted, known):
            if _fits(problem, clusters, relaxation, count, number):
                fitting = number if relaxation.values[number] <= goal else fitting
        upper, noted = mix(mixture, known) * _COST_UNIT, known
        near = upper - lower <= max(fine, min(goal - upper, 2 * rough))
        if known > first and (near or known == MOST_SETS or fitting >= 0):
            break
        offset = sizes.constant + _apply_prices(problem, clusters, network, relaxation, count)
        inside = relaxation.sets[known]
        lower, value, more = settle(network, sizes.nodes, goal - offset, fine, rough, inside, flag)
        lower, work = lower + offset, work + more + 4 * count
        if lower > goal:
            return lower, float(lower), -1, work
        for cluster in range(count):
            value -= relaxation.charge[cluster] * inside[cluster]
        relaxation.values[known] = value + sizes.constant
        known += 1
    _blend(relaxation, count, known)
    return lower, upper, fitting, work


@inlined
def _apply_prices(
    problem: Selection, clusters: Clusters, network: Network, relaxation: Relaxation, count: int
) -> int:
    """Round the mixture's prices to multipliers, and keep the flow. Returns their constant term."""
    mixture, offset = relaxation.mixture, 0
    for cluster in range(count):
        network.balance[cluster] -= relaxation.charge[cluster]
        relaxation.charge[cluster] = 0
    for row in range(len(clusters.room)):
        dearest, shift = problem.dearest[row], problem.shift[row]
        multiplier = min(int(mixture.price[row] / mixture.ceiling[row] * dearest), dearest)
        relaxation.multipliers[row] = multiplier
        offset -= multiplier * (clusters.room[row] >> shift)
        for cluster in range(count if multiplier else 0):
            relaxation.charge[cluster] += multiplier * (clusters.rows[cluster, row] >> shift)
    for cluster in range(count):
        network.balance[cluster] += relaxation.charge[cluster]
    return offset


@inlined
def _fits(
    problem: Selection, clusters: Clusters, relaxation: Relaxation, count: int, number: int
) -> bool:
    """Hand a set to the mixture. Returns whether it meets the limits."""
    mixture, inside, fits = relaxation.mixture, relaxation.sets[number], True
    mixture.cost[number] = relaxation.values[number] / _COST_UNIT
    for row in range(len(clusters.room)):
        shift, exact = problem.shift[row], -clusters.room[row]
        coarse = -(clusters.room[row] >> shift)
        for cluster in range(count):
            amount = clusters.rows[cluster, row] * inside[cluster]
            exact, coarse = exact + amount, coarse + (amount >> shift)
        fits &= exact <= 0
        unit = problem.dearest[row] / _COST_UNIT / mixture.ceiling[row]
        mixture.excess[number, row] = coarse * unit
    return fits


@inlined
def _blend(relaxation: Relaxation, count: int, known: int) -> None:
    for cluster in range(count):
        relaxation.fraction[cluster], relaxation.bits[cluster] = 0.0, 0
    used = 0
    for number in range(known):
        share = relaxation.mixture.share[number]
        if share > 0:
            bit = 1 << used if used < _MOST_INHERITED else 0
            for cluster in range(count):
                relaxation.fraction[cluster] += share * relaxation.sets[number, cluster]
                relaxation.bits[cluster] |= bit * relaxation.sets[number, cluster]
            used += 1

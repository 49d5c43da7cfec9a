"""What the algorithms of pairwise exchange share: the partition, and which swaps it permits.

All make the permitted swap of greatest gain, and on a tie that of the first pair (i, j), i < j.
"""

from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints, sums_by
from solverpart.model.instance import Instance
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import inlined, subroutine


class Swaps(NamedTuple):
    """The partition. Each net costs `per_block` for each block touched, and `if_cut` if cut."""

    block_of: Ints
    load: Ints  # block x resource
    per_block: Ints
    if_cut: Ints
    made: Ints  # rows of i, j and the gain


def swaps_from(instance: Instance, start: Ints, most: int) -> tuple[Tables, Swaps]:
    graph, k = instance.graph, instance.k or 1
    tables = instance.tables(k)
    weight, nothing = graph.net_weight, np.zeros_like(graph.net_weight)
    per_block, if_cut = {
        "cut": (nothing, weight),
        "km1": (weight, nothing),
        # A net's pins are its blocks, except that an internal net within one block has none.
        "pins": (weight, np.where(graph.external, 0, weight)),
    }[instance.objective]
    load, made = sums_by(start, tables.weights, k), np.empty((most, 3), dtype=np.int64)
    return tables, Swaps(start.copy(), load, per_block, if_cut, made)


@subroutine
def permitted(tables: Tables, swaps: Swaps, i: int, j: int) -> bool:
    return _may_replace(tables, swaps, i, j) and _may_replace(tables, swaps, j, i)


@inlined
def _may_replace(tables: Tables, swaps: Swaps, comer: int, leaver: int) -> bool:
    block = swaps.block_of[leaver]
    for resource in range(tables.weights.shape[1]):
        change = tables.weights[comer, resource] - tables.weights[leaver, resource]
        load = swaps.load[block, resource] + change
        if not tables.min_weight[block, resource] <= load <= tables.max_weight[block, resource]:
            return False
    for entry in range(tables.conflict_start[comer], tables.conflict_start[comer + 1]):
        if tables.conflicts[entry] != leaver and swaps.block_of[tables.conflicts[entry]] == block:
            return False
    return bool(tables.fixed[comer] < 0)


@subroutine
def make(tables: Tables, swaps: Swaps, number: int, i: int, j: int, gain: int) -> None:
    n, m = swaps.block_of[i], swaps.block_of[j]
    swaps.block_of[i], swaps.block_of[j] = m, n
    for resource in range(tables.weights.shape[1]):
        change = tables.weights[j, resource] - tables.weights[i, resource]
        swaps.load[n, resource] += change
        swaps.load[m, resource] -= change
    swaps.made[number, 0], swaps.made[number, 1], swaps.made[number, 2] = i, j, gain

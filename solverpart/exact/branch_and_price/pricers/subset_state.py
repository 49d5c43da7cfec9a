"""The arrays of the search over subsets."""

from typing import NamedTuple

from solverpart.model.arrays import Bools, Ints

# The places in `Stack.status`.
DEPTH, THRESHOLD, WORK, BEST_SIZE = range(4)
# A candidate must be branched on, is accounted for by a bound, or has been branched on.
OPEN, BOUNDED, DONE = range(3)


class SubsetRules(NamedTuple):
    """The limits, by kind. A net of weight w is w bits of `nets`.

    `sizes` has a column for each knapsack table, then one for each resource; `capacity` matches it.
    A `free` kind is bound by nothing but its nets.
    """

    sizes: Ints
    capacity: Ints
    conflicts: Ints
    nets: Ints
    max_nets: int
    allowed: Ints
    free: Bools
    use_cliques: bool


class Items(NamedTuple):
    """The copies that have a profit, in the order of branching.

    `tables[t, i, room]` is the best profit from items i on, under relaxation t of the weight
    limits.
    """

    kind: Ints
    profit: Ints
    tables: Ints


class Stack(NamedTuple):
    """By level: the block so far, and its candidates `first[level]:first[level + 1]`.

    A level is at candidate `cursor`; `chosen` is the item that led to it. `spare_bits` and
    `spare` are work space for the bounds.
    """

    status: Ints
    candidates: Ints
    marks: Ints
    first: Ints
    cursor: Ints
    chosen: Ints
    profit: Ints
    room: Ints
    nets: Ints
    allowed: Ints
    best: Ints
    spare_bits: Ints
    spare: Ints

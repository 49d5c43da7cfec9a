"""What a search holds: the path to its node, and its work space."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.bisection.clusters import Clusters, Decisions, empty_clusters
from solverpart.exact.bisection.decomposition import DEALT_FIELDS, Holes, empty_holes
from solverpart.exact.bisection.lawler import Wiring, empty_wiring
from solverpart.exact.bisection.push_relabel import Network, empty_network
from solverpart.exact.bisection.quotas import Quotas, empty_quotas
from solverpart.exact.bisection.relaxation import Relaxation, empty_relaxation
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.warm_start import Memory, empty_memory
from solverpart.model.arrays import Flag, Floats, Ints

ON_ELEMENT, ON_NET, ON_HOLES = range(3)
KIND, SUBJECT, FIRST_SIDE, WIDTH, NEXT, END, NESTING, _FRAME_FIELDS = range(8)
DEPTH, PENDING, CUTOFF, SYMMETRIC, NODES, WORK, WRITTEN, _COUNTER_FIELDS = range(8)
MOST_NESTED = 16


class Path(NamedTuple):
    """A frame for each branching above the node; its branches `NEXT` to `END` are still to come.

    `foreseen` holds the gains that a frame expects on either side, and its own bound. `dealt`
    holds the pigeonholes at each nesting: the ring, then those of its quotas.
    While `PENDING`, the node at `DEPTH` is not yet done.
    `merit` learns each element's ratio of real to foreseen gains.
    """

    decisions: Decisions
    frames: Ints
    foreseen: Floats
    dealt: Ints
    counters: Ints
    merit: Floats


class Policy(NamedTuple):
    """When to branch on more than an element, in levels of the tree that elements would make.

    Nets are weighed when more than `deep` levels are left. A `net` must be worth so many levels,
    and have so many times the power of a set. More is asked of a `net_in_ring`, as most lie outside
    the short quotas, where a cut gains little.

    Pigeonholes have a price, which is the levels of as many branches. The ring needs `ring_spare`
    levels left beyond that, and one set must be worth the price plus `ring_saves`: this can be
    negative, as quotas gain more later. Likewise the sets of a quota.
    """

    deep: float = 2.0
    net: tuple[float, float] = 1.6, 0.5
    net_in_ring: tuple[float, float] = 4.0, 2.5
    ring_spare: float = 14.0
    ring_saves: float = -2.0
    quota_spare: float = 1.0
    quota_saves: float = 0.4
    most_nested: int = MOST_NESTED


class Space(NamedTuple):
    """`unused` is by live net."""

    clusters: Clusters
    wiring: Wiring
    network: Network
    relaxation: Relaxation
    memory: Memory
    holes: Holes
    quotas: Quotas
    unused: Ints
    found: Ints
    log: Flag


def root_path(side: Ints, state: Ints, symmetric: bool) -> Path:
    """The whole search, with some elements placed and some nets whole beforehand."""
    depths = len(side) + len(state) + MOST_NESTED + 2
    counters = np.zeros(_COUNTER_FIELDS, dtype=np.int64)
    counters[[PENDING, SYMMETRIC]] = 1, symmetric
    return Path(
        Decisions(side.copy(), np.zeros_like(side), state.copy(), np.zeros_like(state)),
        np.zeros((depths, _FRAME_FIELDS), dtype=np.int64),
        np.zeros((depths, 3)),
        np.zeros((MOST_NESTED, DEALT_FIELDS, len(state)), dtype=np.int64),
        counters,
        np.ones((len(side), 2)),
    )


def space_for(problem: Selection, log_bytes: int) -> Space:
    size, row_count = problem.rows.shape
    counts = net_count, pin_count = len(problem.net_cost), len(problem.members)
    nodes = size + 2 * net_count
    return Space(
        empty_clusters(size, row_count),
        empty_wiring(size, *counts),
        empty_network(nodes, 4 * pin_count + 2 * net_count + 1),
        empty_relaxation(size, nodes, row_count),
        empty_memory(size, *counts),
        empty_holes(size, *counts),
        empty_quotas(net_count, MOST_NESTED),
        np.zeros(net_count, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.zeros(log_bytes, dtype=np.uint8),
    )

"""A search over a selection, as Python sees it."""

import math
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np

from solverpart.exact.bisection import search
from solverpart.exact.bisection.proof_log import ProofLog, Segment
from solverpart.exact.bisection.rules import SideRules
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.state import (
    CUTOFF,
    DEPTH,
    END,
    NESTING,
    NEXT,
    NODES,
    PENDING,
    WORK,
    WRITTEN,
    Path,
    Policy,
    Space,
    space_for,
)
from solverpart.model.arrays import Flag, Ints

# Where the tree would not be very deep, a ring may gain or lose tenfold: so the summit takes it
# early, and the other rounds late.
# A block's few pins leave no room for pigeonholes to pay, and few nets are worth a branching.
POLICIES = {
    "bisection": Policy(),
    "summit": Policy(net=Policy().net_in_ring, ring_spare=1.0),
    "pricing": Policy(deep=4.0, net=(3.5, 0.5), ring_spare=math.inf),
}
_SECONDS_PER_WORK = 7e-9
_LOG_BYTES, _LOG_BYTES_PER_ITEM = 1 << 20, 80  # the latter holds any one node's steps


def new_space(problem: Selection, recording: bool) -> Space:
    items = len(problem.members) + len(problem.net_cost) + problem.rows.size + len(problem.rows)
    return space_for(problem, (_LOG_BYTES + _LOG_BYTES_PER_ITEM * items) * recording)


@dataclass
class Searcher:
    """With a `proof_log`, its steps go to its own segment there."""

    problem: Selection
    policy: Policy
    path: Path
    proof_log: ProofLog | None = None
    segment: Segment = field(default_factory=Segment)
    finished: bool = False
    nodes: int = 0
    seconds: float = 0.0  # estimated from the work

    def __post_init__(self) -> None:
        if self.proof_log and not self.path.counters[DEPTH]:
            self.segment = self.proof_log.first

    def advance(
        self, space: Space, rules: SideRules, cutoff: int, seconds: float, flag: Flag
    ) -> Ints | None:
        """Search for about that long, or until a set costs less than `cutoff`: its sides are
        returned. The caller must then tighten the cut-off or a limit so as to exclude it."""
        counters = self.path.counters
        counters[[CUTOFF, NODES, WORK, WRITTEN]] = cutoff, 0, 0, 0
        work = int(seconds / _SECONDS_PER_WORK) + 1
        outcome = search.explore(self.problem, rules, self.policy, self.path, space, work, flag)
        if self.proof_log and counters[WRITTEN]:
            self.proof_log.write(self.segment, space.log[: counters[WRITTEN]].tobytes())
        self.finished = outcome == search.FINISHED
        self.nodes += int(counters[NODES])
        self.seconds += (int(counters[WORK]) + 10_000) * _SECONDS_PER_WORK
        return space.found.copy() if outcome == search.FOUND else None

    @property
    def is_in_ring(self) -> bool:
        depth = self.path.counters[DEPTH]
        return bool(depth and self.path.frames[depth - 1, NESTING])

    def give_away(self) -> "Searcher | None":
        """The later half of the shallowest branches not yet begun, as a search of their own."""
        frames = self.path.frames[: self.path.counters[DEPTH]]
        left = frames[:, END] - frames[:, NEXT]
        if not left.any():
            return None
        depth = int(np.flatnonzero(left)[0])
        share = deepcopy(self.path)
        frames[depth, END] -= (left[depth] + 1) // 2
        share.frames[depth, NEXT] = frames[depth, END]
        share.counters[[DEPTH, PENDING]] = depth + 1, 0
        return replace(self, path=share, segment=self.segment.fork(), nodes=0, seconds=0.0)

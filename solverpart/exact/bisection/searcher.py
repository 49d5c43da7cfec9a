"""The Python side of a search: running it in slices, estimating its progress, and splitting it."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Self

from solverpart.exact.bisection.proof_log import ProofLog, Segment
from solverpart.exact.bisection.rules import SideRules
from solverpart.exact.bisection.search import FINISHED, FOUND, explore
from solverpart.exact.bisection.selection import Selection
from solverpart.exact.bisection.state import ON_NET, Path, Space
from solverpart.exact.deepening import parameters as p
from solverpart.model.arrays import Flag, Ints


@dataclass
class Searcher:
    """A subtree. With a `proof_log`, its steps go to its own segment there."""

    problem: Selection
    policy: p.Policy
    path: Path
    proof_log: ProofLog | None = None
    segment: Segment = field(default_factory=Segment)
    finished: bool = False
    nodes: int = 0  # of the last `search`
    seconds: float = 0.0  # its deterministic time

    def __post_init__(self) -> None:
        if self.proof_log and not self.path.status.depth:
            self.segment = self.proof_log.first

    def search(
        self, space: Space, rules: SideRules, cutoff: int, seconds: float, flag: Flag
    ) -> Ints | None:
        """Search for about that long, or until a set costs less than `cutoff`: its sides are
        returned. The caller must then tighten the cutoff or a row so as to exclude it."""
        status, (buffer, length) = self.path.status, space.proof
        status.cutoff, status.nodes, status.work, length[0] = cutoff, 0, 0, 0
        work = int(seconds / p.SECONDS_PER_WORK) + 1
        outcome = explore(self.problem, rules, self.policy, self.path, space, work, flag)
        if self.proof_log and length[0]:
            self.proof_log.write(self.segment, buffer[: length[0]].tobytes())
        self.finished = outcome == FINISHED
        self.nodes = int(status.nodes)
        self.seconds = (int(status.work) + p.WORK_PER_CALL) * p.SECONDS_PER_WORK
        return space.found.copy() if outcome == FOUND else None

    @property
    def is_predictable(self) -> bool:
        """Whether it is within a ring."""
        depth = self.path.status.depth
        return bool(depth and self.path.frames[depth - 1].nesting)

    @property
    def left(self) -> float:
        """The weight of the open branches, if each frame divides its own among its branches."""
        share, left = 1.0, 0.0
        for depth in range(self.path.status.depth):
            frame = self.path.frames[depth]
            power = p.WHOLE_NET_EXPONENT if frame.kind == ON_NET else 1
            marks = max(frame.next - 1, 0), frame.next, frame.end
            begun, reached, last = (float(mark / frame.width) ** power for mark in marks)
            left += share * (last - reached)
            share *= reached - begun
        return left + (share if self.path.status.is_pending else 0.0)

    def give_away(self) -> Self | None:
        """Split off the later half of the shallowest open branches, for work stealing."""
        for depth in range(self.path.status.depth):
            frame = self.path.frames[depth]
            if frame.next < frame.end:
                share = deepcopy(self.path)
                frame.end -= (frame.end - frame.next + 1) // 2
                share.frames[depth].next = frame.end
                share.status.depth, share.status.is_pending = depth + 1, False
                return replace(self, path=share, segment=self.segment.fork())
        return None

"""Random sampling of a family, hill climbing from its worst member, and test-case shrinking."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from solverpart.experiments.generators.plain_circuit import PlainCircuit
from solverpart.experiments.hunting.edits import mutated, simpler
from solverpart.experiments.hunting.trials import GAP, Evaluator, Finding

_SAMPLING_SHARE = 0.25
_FRESH_EVERY = 5


@dataclass
class Hunt:
    """`worst` holds the greatest gap, and the first case of each way to fail. It is valid at any
    moment, so Ctrl-C loses nothing. `draw` gives the family's member for a seed.
    """

    evaluate: Evaluator
    draw: Callable[[int], PlainCircuit]
    tell: Callable[[str], None]
    worst: dict[str, Finding] = field(default_factory=dict)
    tried: int = 0
    judged: int = 0

    def climb(self, tries: int, seconds: float, seed: int) -> None:
        """Hill climbing. It accepts steps that leave the excess as it is, since most do."""
        rng, deadline = np.random.default_rng(seed), time.monotonic() + seconds
        current: Finding | None = None
        while self.tried < tries and (not self.tried or time.monotonic() < deadline):
            plain = self.draw(int(rng.integers(2**62)))
            if current and self.tried > _SAMPLING_SHARE * tries and self.tried % _FRESH_EVERY:
                plain = mutated(current.plain, plain, rng)
            found = self.evaluate(plain)
            self.tried += 1
            self.judged += found is not None
            if found and found.kind != GAP:
                self.worst.setdefault(found.kind, found)
            elif found and found.excess > 0 and (not current or found.excess >= current.excess):
                current = self.worst[GAP] = found
            self.tell(self.progress())

    def shrink(self, seconds: float) -> bool:
        """Simplify each finding while it stays as bad. Returns whether all came to their end."""
        share = seconds / max(1, len(self.worst))
        return all([self._shrink(kind, time.monotonic() + share) for kind in self.worst])

    def progress(self) -> str:
        found = (
            f"{one.record.objective} against {one.optimum}" if kind == GAP else kind
            for kind, one in self.worst.items()
        )
        return "; ".join([f"{self.tried} tried", *found])

    def _shrink(self, kind: str, deadline: float) -> bool:
        """After a success it goes on from the same place in the list, and not from its start."""
        at = failures = 0
        candidates = list(simpler(self.worst[kind].plain))
        while failures < len(candidates):
            if time.monotonic() > deadline:
                return False
            at %= len(candidates)
            found = self.evaluate(candidates[at])
            if found and found.kind == kind and found.excess >= self.worst[kind].excess:
                self.worst[kind], failures = found, 0
                candidates = list(simpler(found.plain))
                self.tell(self.progress())
            else:
                at, failures = at + 1, failures + 1
        return True

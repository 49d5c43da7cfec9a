"""What a run without a solution can still tell: the assignment that came closest to the limits."""

import math
from itertools import islice

from solverpart.model.arrays import Ints
from solverpart.model.checker import is_assignment, violations
from solverpart.model.constraints.base import Violation
from solverpart.model.instance import Instance
from solverpart.model.tally import Tally

_MOST_COUNTED = 10_000  # violations of one assignment


class NearestMiss:
    """Of the invalid assignments that it is shown, it keeps the one with the least total excess."""

    def __init__(self, instance: Instance) -> None:
        self.assignment: Ints | None = None
        self._instance, self._excess = instance, math.inf

    def consider(self, assignment: Ints) -> None:
        if is_assignment(self._instance, assignment):
            excess = sum(one.excess for one in worst_first(self._instance, assignment))
            if 0 < excess < self._excess:
                self.assignment, self._excess = assignment, excess


def worst_first(instance: Instance, assignment: Ints) -> list[Violation]:
    broken = islice(violations(Tally(instance, assignment)), _MOST_COUNTED)
    return sorted(broken, key=lambda violation: -violation.excess)

"""An experiment, and the runs that it consists of."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solverpart.experiments.cases import PLANTED, Case
from solverpart.experiments.digests import digest
from solverpart.experiments.methods.algorithm import Algorithm, RunLimits
from solverpart.model.errors import InputError, suggestion


class Run(NamedTuple):
    key: str
    case: Case
    algorithm: Algorithm
    seed: int
    run_limits: RunLimits
    is_reference: bool


@dataclass(frozen=True)
class Experiment:
    """Each algorithm runs on each case with each seed; the reference once on each case.

    `varied` names the arguments that get a column in the table of runs. `control` names the method
    that the others are tested against.
    """

    title: str
    cases: Sequence[Case]
    algorithms: Sequence[Algorithm]
    seeds: Sequence[int]
    run_limits: RunLimits
    reference: Algorithm | None
    reference_time_limit: float
    varied: Sequence[str] = ()
    control: str | None = None

    def __post_init__(self) -> None:
        if not self.cases:
            raise InputError("there is no instance to run")
        name, times = Counter(case.name for case in self.cases).most_common(1)[0]
        if times > 1:
            raise InputError(f"two instances are named {name!r}")
        names = [algorithm.name for algorithm in self.algorithms]
        if self.control is not None and self.control not in names:
            hint = suggestion(str(self.control), names)
            raise InputError(f"the control, {self.control!r}, is none of the methods{hint}")
        for algorithm in filter(None, [*self.algorithms, self.reference]):
            if all(algorithm.refusal(case) for case in self.cases):
                cause = algorithm.refusal(self.cases[0])
                raise InputError(f"{algorithm.name} can take none of the instances: {cause}")

    def runs(self) -> Iterator[Run]:
        """References first. Then seed by seed, so that a part of the runs is a fair sample."""
        if self.reference:
            # The memory limit is for the methods under comparison, and not for the reference.
            run_limits = RunLimits(self.reference_time_limit, None, self.run_limits.workers)
            content = digest([self.reference.content, run_limits])
            for case in self.cases:
                if not any(claim.origin == PLANTED for claim in case.known):
                    key = digest([case.key, content, 0])
                    yield Run(key, case, self.reference, 0, run_limits, True)
        contents = [digest([algorithm.content, self.run_limits]) for algorithm in self.algorithms]
        for seed in self.seeds:
            for case in self.cases:
                for algorithm, content in zip(self.algorithms, contents, strict=True):
                    if seed == self.seeds[0] or not algorithm.deterministic:
                        key = digest([case.key, content, seed])
                        yield Run(key, case, algorithm, seed, self.run_limits, False)

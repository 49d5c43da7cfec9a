"""An experiment, and the runs that it consists of."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solverpart.experiments.cases import PLANTED, Case
from solverpart.experiments.digests import digest
from solverpart.experiments.methods.algorithm import Allowance, Contender
from solverpart.model.errors import InputError


class Run(NamedTuple):
    key: str
    case: Case
    contender: Contender
    seed: int
    allowance: Allowance
    is_reference: bool


@dataclass(frozen=True)
class Experiment:
    """Each contender runs on each case with each seed; the reference once on each case.

    `varied` names the arguments that get a column in the table of runs.
    """

    title: str
    cases: Sequence[Case]
    contenders: Sequence[Contender]
    seeds: Sequence[int]
    allowance: Allowance
    reference: Contender | None
    reference_time_limit: float
    varied: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.cases:
            raise InputError("there is no instance to run")
        name, times = Counter(case.name for case in self.cases).most_common(1)[0]
        if times > 1:
            raise InputError(f"two instances are named {name!r}")
        for contender in filter(None, [*self.contenders, self.reference]):
            if all(contender.refusal(case) for case in self.cases):
                cause = contender.refusal(self.cases[0])
                raise InputError(f"{contender.name} can take none of the instances: {cause}")

    def runs(self) -> Iterator[Run]:
        """References first. Then seed by seed, so that a part of the runs is a fair sample."""
        if self.reference:
            # A memory limit is a rule of the contest, in which the reference takes no part.
            allowance = Allowance(self.reference_time_limit, None, self.allowance.workers)
            content = digest([self.reference.content, allowance])
            for case in self.cases:
                if not any(claim.origin == PLANTED for claim in case.known):
                    key = digest([case.key, content, 0])
                    yield Run(key, case, self.reference, 0, allowance, True)
        contents = [digest([contender.content, self.allowance]) for contender in self.contenders]
        for seed in self.seeds:
            for case in self.cases:
                for contender, content in zip(self.contenders, contents, strict=True):
                    key = digest([case.key, content, seed])
                    yield Run(key, case, contender, seed, self.allowance, False)

"""What each instance's runs are measured against: the best objective and the best bound."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from solverpart.experiments.cases import PLANTED, Case
from solverpart.experiments.experiment import Run
from solverpart.experiments.records import Record
from solverpart.experiments.runner import Results
from solverpart.model.errors import InputError, SoundnessError


class BestKnown(NamedTuple):
    objective: float | None
    bound: float | None
    bound_by: str | None
    infeasible: bool

    @property
    def is_exact(self) -> bool:
        return self.objective is not None and self.objective == self.bound


class _Claim(NamedTuple):
    value: float
    by: str
    from_user: bool


def best_known(results: Results) -> dict[Case, BestKnown]:
    """From every run and all that is known. A contradiction among them is an error."""
    finished: dict[Case, list[tuple[Run, Record]]] = {case: [] for case in results.experiment.cases}
    for run, record in results.finished:
        finished[run.case].append((run, record))
    return {case: _best_of(case, runs) for case, runs in finished.items()}


def _best_of(case: Case, runs: Sequence[tuple[Run, Record]]) -> BestKnown:
    claims = []
    for run, record in runs:
        bound = math.inf if record.status == "infeasible" else record.bound
        claims.append((record.objective, bound, run.algorithm.name, False))
    claims += [(*known, known.origin != PLANTED) for known in case.known]
    objectives = [_Claim(value, by, user) for value, _, by, user in claims if value is not None]
    bounds = [_Claim(value, by, user) for _, value, by, user in claims if value is not None]
    best = min(objectives, key=lambda claim: claim.value, default=None)
    proof = max(bounds, key=lambda claim: claim.value, default=None)
    infeasible = proof is not None and proof.value == math.inf
    if best and proof and proof.value > best.value:
        claimed = "there is no solution" if infeasible else f"none is below {proof.value:.15g}"
        clash = (
            f"on {case.name}, {best.by} has a solution of {best.value:.15g}, "
            f"but {proof.by} says that {claimed}"
        )
        if best.from_user or proof.from_user:
            raise InputError(f"a known value is wrong, or is for other limits: {clash}")
        raise SoundnessError(clash)
    return BestKnown(
        best.value if best else None,
        proof.value if proof and not infeasible else None,
        proof.by if proof else None,
        infeasible,
    )

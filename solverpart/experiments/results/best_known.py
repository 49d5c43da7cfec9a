"""What each instance's runs are measured against: the best objective and the best bound."""

from collections.abc import Sequence
from typing import NamedTuple

from solverpart.experiments.cases import PLANTED, Case
from solverpart.experiments.experiment import Run
from solverpart.experiments.records import Record
from solverpart.experiments.runner import Results
from solverpart.model.errors import InputError, SoundnessError


class Standard(NamedTuple):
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


def standards(results: Results) -> dict[Case, Standard]:
    """From every run and all that is known. A contradiction among them is an error."""
    finished: dict[Case, list[tuple[Run, Record]]] = {case: [] for case in results.experiment.cases}
    for run, record in results.finished:
        finished[run.case].append((run, record))
    return {case: _standard(case, runs) for case, runs in finished.items()}


def _standard(case: Case, runs: Sequence[tuple[Run, Record]]) -> Standard:
    objectives, bounds = [], []
    claims = [
        (
            r.objective,
            float("inf") if r.status == "infeasible" else r.bound,
            run.contender.name,
            False,
        )
        for run, r in runs
    ]
    claims += [(*known, known.origin != PLANTED) for known in case.known]
    for objective, bound, by, from_user in claims:
        if objective is not None:
            objectives.append(_Claim(objective, by, from_user))
        if bound is not None:
            bounds.append(_Claim(bound, by, from_user))
    best = min(objectives, key=lambda claim: claim.value, default=None)
    proof = max(bounds, key=lambda claim: claim.value, default=None)
    infeasible = proof is not None and proof.value == float("inf")
    if best and proof and proof.value > best.value:
        claimed = "there is no solution" if infeasible else f"none is below {proof.value:.15g}"
        clash = (
            f"on {case.name}, {best.by} has a solution of {best.value:.15g}, "
            f"but {proof.by} says that {claimed}"
        )
        if best.from_user or proof.from_user:
            raise InputError(f"a known value is wrong, or is for other limits: {clash}")
        raise SoundnessError(clash)
    return Standard(
        best.value if best else None,
        proof.value if proof and not infeasible else None,
        proof.by if proof else None,
        infeasible,
    )

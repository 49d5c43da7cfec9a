"""One heuristic against the proven optimum of one small instance."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from solverpart.experiments.cases import Case
from solverpart.experiments.generators.plain_circuit import PlainCircuit
from solverpart.experiments.methods.algorithm import Algorithm, Answer, RunLimits
from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.records import Record, recounted
from solverpart.experiments.running.local import Server
from solverpart.model.circuit import Circuit
from solverpart.model.errors import InputError, InputWarning, SoundnessError
from solverpart.model.problems import Partition
from solverpart.solving.methods import method_named
from solverpart.solving.solve import solve

Blocks = list[list[str]]
GAP = "gap"
_PROOF_SECONDS = 5


class Finding(NamedTuple):
    """An instance that has a solution, on which the heuristic gave `blocks`, if anything."""

    plain: PlainCircuit
    problem: Partition
    record: Record
    blocks: Blocks | None
    optimum: float
    optimal_blocks: Blocks

    @property
    def kind(self) -> str:
        """GAP for any valid answer; otherwise the run's status.

        An answer that falls short in the second objective alone is of the kind "then".
        """
        if self.record.objective is None:
            return self.record.status
        return "then" if self.record.cause else GAP

    @property
    def excess(self) -> float:
        """The excess over the optimum. An optimum of 0 counts as 1, or it would always win."""
        objective = self.optimum if self.record.objective is None else self.record.objective
        return (objective - self.optimum) / (self.optimum or 1)


@dataclass
class Evaluator:
    """`refusal` tells why the last instance that gave no finding gave none.

    `server` is called only for a method that needs a process of its own.
    """

    algorithm: Algorithm
    pose: Callable[[Circuit], Partition]
    run_limits: RunLimits
    seed: int
    server: Callable[[], Server]
    refusal: str = ""
    _is_loaded: bool = False

    def posed(self, plain: PlainCircuit) -> Partition:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            problem = self.pose(plain.circuit())
        if cause := self.algorithm.refusal(Case("", problem)):
            raise InputError(cause)
        return problem

    def __call__(self, plain: PlainCircuit) -> Finding | None:
        try:
            problem = self.posed(plain)
        except InputError as error:
            self.refusal = str(error)
            return None
        # Our own methods answer first, as their start halves the proof. Others may hang where
        # there is no solution, and so wait for the proof.
        ours = (
            self._run_here(self.algorithm, problem) if isinstance(self.algorithm, Builtin) else None
        )
        start = ours.blocks if ours else None
        proof = solve(problem, time_limit=_PROOF_SECONDS, workers=1, start=start, explain=False)
        if proof.interrupted:
            raise KeyboardInterrupt
        if proof.status != "optimal" or proof.objective is None:
            self.refusal = f"no optimum was proved within {_PROOF_SECONDS} s"
            if proof.status == "infeasible":
                self.refusal = proof.reason or "there is no solution"
            return None
        answer = ours or self.server().run(
            self.algorithm.job(Case("", problem), self.seed, self.run_limits)
        )
        record = recounted(problem, answer).under(self.run_limits.time_limit)
        if record.status == "unsupported":
            self.refusal = record.cause or ""
            return None
        if problem.then and record.objective == proof.objective:
            value, known = record.statistics["then"], proof.details["then"]["objective"]
            if value > known:
                record = replace(record, cause=f"{problem.then} {value}, where {known} will do")
        finding = Finding(plain, problem, record, answer.blocks, proof.objective, proof.blocks)
        if finding.excess < 0:
            raise SoundnessError(f"{record.objective} beats the optimum of {plain}")
        return finding

    def _run_here(self, method: Builtin, problem: Partition) -> Answer:
        """Our own methods stop by themselves, and a fork would take far longer than they."""
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                if not self._is_loaded:  # loading must not count against the first instance
                    self._is_loaded = True
                    method_named(method.method).load(Case("", problem).kind)
                    method.run(problem, self.seed, self.run_limits)
                return method.run(problem, self.seed, self.run_limits)
        except Exception as error:
            return Answer("crashed", cause=f"{type(error).__name__}: {error}")

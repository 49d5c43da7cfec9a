"""One run of the CBC program that comes with PuLP.

PuLP's own call cannot be interrupted, reports no bound, and says "Optimal" after a time-out.
"""

import math
import os
import re
import signal
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from solverpart.exact.compact.milp.linear import pulp, to_pulp
from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.errors import UnsupportedError, warn
from solverpart.model.program import Program
from solverpart.runtime.budget import Budget

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.6
_BOUND = re.compile(
    r"^(?:Lower bound:|Continuous objective value is) +(-?[\d.]+(?:e[-+]\d+)?)", re.M
)


class Outcome(NamedTuple):
    """`bound` is `UNLIMITED` if there is no solution."""

    values: Ints | None
    bound: int
    finished: bool


def run_cbc(program: Program, budget: Budget) -> Outcome:
    problem, variables = to_pulp(program)
    with TemporaryDirectory(prefix="solverpart-") as name:
        folder = Path(name)
        _, short_names, _, _ = problem.writeMPS(str(folder / "model.mps"), rename=1)
        number = {short_names[x.name]: v for v, x in enumerate(variables) if x.name in short_names}
        if budget.expired:
            return Outcome(None, 0, False)
        words = ["model.mps", "-ratio", "0", "-timeMode", "elapsed"]
        words += ["-randomCbcSeed", str(budget.seed % (2**31 - 1) + 1)]
        if program.has_start:
            lines = (f"{v} {short} {program.start[v]}\n" for short, v in number.items())
            (folder / "start.txt").write_text("".join(lines))
            words += ["-mips", "start.txt"]
        if budget.workers > 1:
            words += ["-threads", str(min(budget.workers, 64))]
        if budget.remaining < math.inf:  # it then ends by itself even if this process is killed
            words += ["-sec", f"{max(budget.remaining - 0.1, 0.01):.2f}"]
        status = _execute([*words, "-solve", "-solution", "answer.txt"], folder, budget)
        answer = folder / "answer.txt"
        if status != 0 or not answer.exists():
            if not budget.expired and status != -signal.SIGINT:
                warn(f"CBC ended with status {status} and no answer")
            return Outcome(None, 0, False)
        log = (folder / "log.txt").read_text(errors="replace")
        return _outcome(program, answer.read_text(), log, number, timely=budget.remaining > 0.1)


def _execute(words: list[str], folder: Path, budget: Budget) -> int:
    """When the budget ends, ask CBC to write what it has; kill it if it does not."""
    path = os.path.abspath(pulp.PULP_CBC_CMD.pulp_cbc_path)
    with (folder / "log.txt").open("wb") as log:
        try:
            child = subprocess.Popen(
                [path, *words], cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        except OSError as error:
            raise UnsupportedError(f"cannot run CBC: {error.strerror}", path) from error
    try:
        while child.poll() is None and not budget.wait(_POLL_SECONDS):
            pass
        if child.poll() is None and os.name == "posix":
            child.send_signal(signal.SIGINT)
        child.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
    return child.wait()


def _outcome(
    program: Program, answer: str, log: str, number: dict[str, int], timely: bool
) -> Outcome:
    verdict, *lines = answer.splitlines()
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        # CBC also says so when its time runs out in the middle of a linear program.
        return Outcome(None, UNLIMITED if timely else 0, timely)
    values = None
    if "no integer solution" not in verdict:
        values = np.zeros(len(program.names), dtype=np.int64)
        values[0] = 1
        for line in lines:
            _, name, value, _ = line.removeprefix("**").split()
            values[number[name]] = round(float(value))
    cost = (
        UNLIMITED
        if values is None
        else sum(c * int(values[v]) for v, c in program.objective.items())
    )
    if verdict.startswith("Optimal") and timely:
        return Outcome(values, cost, True)
    # The log rounds to three decimals or six digits.
    logged = max(map(float, _BOUND.findall(log)), default=0.0)
    return Outcome(values, min(cost, math.ceil(logged - 0.01 - 1e-5 * abs(logged))), False)

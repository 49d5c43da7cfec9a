"""One run of the CBC program that comes with PuLP.

PuLP's own call cannot be interrupted, reports no bound, and says "Optimal" after a time-out.
When its time limit ends a linear program, CBC may call a feasible problem infeasible. So that
verdict counts only from a run that had no time limit, and that was not stopped.
"""

import math
import os
import re
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
_WRITING_SECONDS = 0.1  # by which CBC's own time limit precedes the deadline
_GRACE_SECONDS = 0.6  # from SIGINT to SIGKILL
_BOUND = re.compile(
    r"^(?:Lower bound:|Continuous objective value is) +(-?[\d.]+(?:e[-+]\d+)?)", re.M
)


class Outcome(NamedTuple):
    """What CBC claims. `bound` is `UNLIMITED` if there is no solution."""

    values: Ints | None = None
    bound: int | None = None


def run_cbc(program: Program, budget: Budget) -> Outcome:
    problem, variables = to_pulp(program)
    with TemporaryDirectory(prefix="solverpart-") as name, _watchdog(name) as group:
        folder = Path(name)
        _, short_names, _, _ = problem.writeMPS(str(folder / "model.mps"), rename=1)
        number = {short_names[x.name]: v for v, x in enumerate(variables) if x.name in short_names}
        if budget.expired:
            return Outcome()
        words = ["model.mps", "-ratio", "0", "-randomCbcSeed", str(budget.seed % (2**31 - 1) + 1)]
        if program.has_start:
            lines = (f"{v} {short} {program.start[v]}\n" for short, v in number.items())
            (folder / "start.txt").write_text("".join(lines))
            words += ["-mips", "start.txt"]
        if budget.workers > 1:
            words += ["-threads", str(min(budget.workers, 64))]

        def attempt(seconds: float) -> Outcome:
            limit = ["-timeMode", "elapsed", "-sec", f"{seconds:.2f}"] if seconds < math.inf else []
            answer = folder / "answer.txt"
            answer.unlink(missing_ok=True)
            command = [*words, *limit, "-solve", "-solution", answer.name]
            status = _execute(command, folder, group, budget)
            if status != 0 or not answer.exists():
                if not budget.expired:
                    warn(f"CBC ended with status {status} and no answer")
                return Outcome()
            log = (folder / "log.txt").read_text(errors="replace")
            is_complete = budget.remaining > 2 * _WRITING_SECONDS
            return _outcome(program, answer.read_text(), log, number, is_complete)

        # A signal alone will not do: CBC ignores it while it cuts, and would lose its solution.
        seconds = max(budget.remaining - _WRITING_SECONDS, 0.01)
        outcome = attempt(seconds)
        return attempt(math.inf) if outcome.bound == UNLIMITED and seconds < math.inf else outcome


@contextmanager
def _watchdog(folder: str) -> Iterator[int | None]:
    """Yield a process group that ends, and takes the folder along, if this process is killed.

    Its leader waits for the end of a pipe from here. Ctrl-C does not reach that group.
    """
    if os.name != "posix":
        yield None
        return
    command = ["/bin/sh", "-c", 'read line; rm -rf -- "$0"; kill -s KILL 0', folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) as leader:
        try:
            yield leader.pid
        finally:
            leader.kill()


def _execute(words: list[str], folder: Path, group: int | None, budget: Budget) -> int:
    """Run CBC. When the budget ends, ask it to write what it has; kill it if it does not."""
    path = os.path.abspath(pulp.PULP_CBC_CMD.pulp_cbc_path)
    with (folder / "log.txt").open("wb") as log:
        try:
            child = subprocess.Popen(
                [path, *words],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                process_group=group,
            )
        except OSError as error:
            raise UnsupportedError(f"cannot run CBC: {error.strerror}", path) from error
    try:
        while child.poll() is None and not budget.wait(_POLL_SECONDS):
            pass
        if os.name == "posix":
            child.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            child.wait(_GRACE_SECONDS)
    finally:
        child.kill()
    return child.wait()


def _outcome(
    program: Program, answer: str, log: str, number: dict[str, int], is_complete: bool
) -> Outcome:
    verdict, *lines = answer.splitlines()
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return Outcome(bound=UNLIMITED if is_complete else None)
    values, cost = None, UNLIMITED
    if "no integer solution" not in verdict:
        values = np.zeros(len(program.names), dtype=np.int64)
        values[0] = 1
        for line in lines:
            _, name, value, _ = line.removeprefix("**").split()
            values[number[name]] = round(float(value))
        cost = sum(c * int(values[v]) for v, c in program.objective.items())
    if verdict.startswith("Optimal") and is_complete:
        return Outcome(values, cost)
    # The log rounds to three decimals or six digits.
    logged = [math.ceil(x - 0.01 - 1e-5 * abs(x)) for x in map(float, _BOUND.findall(log))]
    return Outcome(values, min(cost, max(logged)) if logged else None)

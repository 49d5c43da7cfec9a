"""The way from a problem to a result."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from solverpart.model.arrays import Ints
from solverpart.model.errors import InputError, warn
from solverpart.model.problems import Partition
from solverpart.model.quantities import exact, whole
from solverpart.model.result import Result, Status
from solverpart.model.tproblem import TProblem
from solverpart.runtime.budget import Budget
from solverpart.runtime.driver import Blocks, Driver
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings
from solverpart.solving.methods import method_named
from solverpart.solving.partitions import PartitionDriver
from solverpart.solving.plans.subsolvers import roster_from
from solverpart.solving.tproblems import TProblemDriver

Progress = Callable[[float, int | float | None, int | float], None]

_AGES = Fraction(10**9)
_MOST_WORKERS = 256
_PROGRESS_SECONDS = 0.1
_WIND_DOWN_SECONDS = 1.2


def solve(
    problem: object,
    method: str = "auto",
    *,
    time_limit: float | None = 60,
    workers: int | None = None,
    seed: int = 0,
    start: Blocks | None = None,
    options: Mapping[str, Any] | None = None,
    trace: Callable[[str], None] | None = None,
    progress: Progress | None = None,
    certificate: str | os.PathLike[str] | None = None,
    explain: bool = True,
) -> Result:
    """Solve a problem, and return the best checked solution with the best proven bound.

    `time_limit` is in seconds; None means none. `workers` defaults to the cores available, up to 8.
    `start` is a solution to begin from. `trace` gets a line for each step of a paper's method, and
    `progress` gets (seconds, objective, bound) several times a second. Ctrl-C ends the run early,
    and the result then has `interrupted` set. With a path for a `certificate`, only bounds count
    that come with a proof, and `solverpart verify` can check that file. Unless `explain` is off,
    an infeasible problem is solved again in parts, to find the limits that cause that.
    """
    driver, chosen = _driver_for(problem), method_named(method)
    chosen.require_support(driver.kind, driver.features)
    settings = Settings(chosen.parse_options(options or {}), trace)
    endless = time_limit is None or time_limit == math.inf
    seconds = math.inf if endless else float(min(exact(time_limit, "the time limit"), _AGES))
    workers = default_workers() if workers is None else whole(workers, "workers", least=1)
    workers = min(workers, _MOST_WORKERS)
    roster = roster_from(settings.options)
    certifier = None
    if certificate is not None:
        from solverpart.solving.certify.certifier import Certifier

        certifier = Certifier(problem, driver.kind, chosen.name, certificate)
        start = None if start is None else list(start)  # it is read twice

    with Budget(seconds, whole(seed, "the seed"), workers, roster) as budget:
        best = driver.new_incumbent(budget, start)
        best.observers.append(roster.credit)

        def report() -> None:
            if progress and not best.infeasible:
                _, objective, bound = best.snapshot()
                progress(budget.elapsed, _shown(driver, objective), driver.shown(bound))

        work: Callable[[], None] = partial(driver.run, chosen, budget, best, settings)
        if certifier:
            work = certifier.prepare(budget, best, settings, start)
        interrupted = _supervise(work, budget, best, report)
    if best.infeasible and explain and not interrupted:
        with Budget(seconds - budget.elapsed, budget.seed, workers) as rest:
            explaining = partial(driver.explain, chosen, rest, best, settings, budget.elapsed)
            interrupted = _supervise(explaining, rest, best, report)
    final = best.snapshot()
    written: dict[str, Any] = {"certificate": None} if certifier else {}
    try:
        if certifier:
            written["certificate"] = certifier.write(*final)
        result = _result(problem, driver, best, final, method, budget.elapsed, interrupted)
    except KeyboardInterrupt:  # it may cost the certificate, but not the answer
        result = _result(problem, driver, best, final, method, budget.elapsed, True)
    if result.status == "unknown" and (miss := driver.nearest_miss()):
        written["nearest_miss"] = miss
    statistics = result.statistics | roster.statistics()
    return replace(result, details=result.details | written, statistics=statistics)


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def _driver_for(problem: object) -> Driver:
    if isinstance(problem, Partition):
        return PartitionDriver(problem)
    if isinstance(problem, TProblem):
        return TProblemDriver(problem)

    from solverpart.cover.driver import CoverDriver
    from solverpart.cover.problem import Cover  # loads the readers and the matcher

    if isinstance(problem, Cover):
        return CoverDriver(problem)
    raise InputError(f"expected a problem, such as Pack or Split, not {problem!r}")


def _supervise(
    work: Callable[[], None], budget: Budget, best: Incumbent, report: Callable[[], None]
) -> bool:
    """Run the work in a thread, so that this one stays free for Ctrl-C. Returns whether it came.

    Work that does not wind down in time is left behind: the best so far is valid at any moment.
    For the same reason, running out of memory or disk costs no solution.
    """
    failures: list[BaseException] = []
    finished = threading.Event()

    def guarded() -> None:
        try:
            work()
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    interrupted = False
    try:
        threading.Thread(target=guarded, daemon=True).start()
        while not finished.wait(_PROGRESS_SECONDS) and not budget.expired:
            report()
    except KeyboardInterrupt:
        interrupted = True
    budget.stop()
    try:
        finished.wait(_WIND_DOWN_SECONDS)
    except KeyboardInterrupt:
        interrupted = True
    for failure in failures:
        if not isinstance(failure, MemoryError | OSError) or best.solution is None:
            raise failure
        cause = "there is not enough memory" if isinstance(failure, MemoryError) else failure
        warn(f"the search ended early: {cause}")
    return interrupted


def _shown(driver: Driver, objective: int | None) -> int | float | None:
    return None if objective is None else driver.shown(objective)


def _result(
    problem: object,
    driver: Driver,
    best: Incumbent,
    final: tuple[Ints | None, int | None, int],
    method: str,
    seconds: float,
    interrupted: bool,
) -> Result:
    solution, objective, bound = final
    status: Status
    if objective is not None:
        status = "optimal" if objective == bound else "feasible"
    else:
        status = "infeasible" if best.infeasible and bound == best.bound else "unknown"
    return Result(
        problem=problem,
        status=status,
        objective=_shown(driver, objective),
        bound=None if status == "infeasible" else driver.shown(bound),
        method=method,
        found_by=best.found_by,
        bound_by=best.bound_by,
        seconds=round(seconds, 3),
        reason=best.reason,
        interrupted=interrupted,
        history=[
            (round(moment.seconds, 3), _shown(driver, moment.objective), driver.shown(moment.bound))
            for moment in list(best.history)
        ],
        statistics=dict(best.statistics),
        **driver.describe(solution),
    )

"""Carry out the runs of an experiment that its store does not have yet."""

from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from typing import Any, NamedTuple

from solverpart.experiments.experiment import Experiment, Run
from solverpart.experiments.records import FAILURES, Record, recounted
from solverpart.experiments.running.cluster import run_on_cluster
from solverpart.experiments.running.jobs import Outcome, job_for
from solverpart.experiments.running.local import run_locally
from solverpart.experiments.store import Store
from solverpart.model.errors import counted, warn

Progress = Callable[[int, int, Run, Record], None]


class Results(NamedTuple):
    """`missing` counts the runs that Ctrl-C left undone, and `resumed` those from the store."""

    experiment: Experiment
    finished: list[tuple[Run, Record]]
    resumed: int
    missing: int


def run_experiment(
    experiment: Experiment,
    store: Store | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Progress | None = None,
) -> Results:
    """`progress` gets the count of runs done and to do, and the last. `retry` redoes failures."""
    runs = list(experiment.runs())
    records: dict[str, Record] = {}
    pending: dict[str, Run] = {}
    resumed = 0
    for key, run in {run.key: run for run in runs}.items():
        stored = store.get(key, run.case.problem) if store else None
        if stored and not (retry and stored.status in FAILURES):
            records[key] = stored
            resumed += 1
        elif cause := run.algorithm.refusal(run.case):
            records[key] = Record("unsupported", cause=cause)
        else:
            pending[key] = run
    if store and pending:
        if outdated := store.count_outdated(pending.values()):
            warn(
                f"{store.folder} holds {counted(outdated, 'run')} made by other source of "
                "solverpart: the files stay, but the built-in methods run again"
            )
        store.require_writable()

    work = (
        (key, job_for(run.case, run.algorithm, run.seed, run.run_limits))
        for key, run in pending.items()
    )
    outcomes = (
        run_on_cluster(work, scheduler)
        if scheduler and pending
        else run_locally(work, min(jobs, len(pending)))
    )
    try:
        with closing(outcomes):
            for done, (key, outcome) in enumerate(outcomes, 1):
                run = pending[key]
                record = recounted(run.case.problem, outcome)
                if store:
                    store.put(key, record, _details(run, outcome))
                records[key] = record
                if progress:
                    progress(done, len(pending), run, record)
    except KeyboardInterrupt:
        pass
    finished = [(run, records[run.key]) for run in runs if run.key in records]
    for run, record in finished:
        if run.is_reference and record.status in (*FAILURES, "unsupported"):
            warn(f"the reference run on {run.case.name} failed: {record.cause}")
    return Results(experiment, finished, resumed, len(runs) - len(finished))


def _details(run: Run, outcome: Outcome) -> dict[str, Any]:
    return {
        "instance": {"name": run.case.name, "digest": run.case.key},
        "method": {"name": run.algorithm.name, **run.algorithm.content},
        "seed": run.seed,
        **run.run_limits._asdict(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "output": outcome.output,
        "blocks": outcome.answer.blocks,
    }

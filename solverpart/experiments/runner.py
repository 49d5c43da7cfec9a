"""Carry out the runs of an experiment that its store does not have yet."""

from collections.abc import Callable
from contextlib import closing
from datetime import UTC, datetime
from typing import Any

from solverpart.experiments.experiment import Experiment, Run
from solverpart.experiments.methods.algorithm import Answer
from solverpart.experiments.records import FAILURES, Record, recounted
from solverpart.experiments.results.runs import Results
from solverpart.experiments.running.cluster import run_on_cluster
from solverpart.experiments.running.local import run_locally
from solverpart.experiments.store import Store
from solverpart.model.errors import counted, warn


def run_experiment(
    experiment: Experiment,
    store: Store | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    retry: bool = False,
    progress: Callable[[str, bool], None] | None = None,
) -> Results:
    """`progress` gets a line for each run, and whether it went well. `retry` redoes failures."""
    runs = list(experiment.runs())
    records: dict[str, Record] = {}
    pending: dict[str, Run] = {}
    resumed = 0
    for key, run in {run.key: run for run in runs}.items():
        stored = store.get(key, run.case.problem) if store else None
        stored = stored and stored.under(run.run_limits.time_limit)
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
        (key, run.algorithm.job(run.case, run.seed, run.run_limits)) for key, run in pending.items()
    )
    answers = (
        run_on_cluster(work, scheduler)
        if scheduler and pending
        else run_locally(work, min(jobs, len(pending)))
    )
    try:
        with closing(answers):
            for done, (key, answer) in enumerate(answers, 1):
                run = pending[key]
                record = recounted(run.case.problem, answer).under(run.run_limits.time_limit)
                if store:
                    store.put(key, record, _details(run, answer))
                records[key] = record
                if progress:
                    line = f"[{done}/{len(pending)}] {_in_words(run, record)}"
                    progress(line, record.status not in FAILURES)
    except KeyboardInterrupt:
        pass
    finished = [(run, records[run.key]) for run in runs if run.key in records]
    for run, record in finished:
        if run.is_reference and record.status in (*FAILURES, "unsupported"):
            warn(f"the reference run on {run.case.name} failed: {record.cause}")
    return Results(experiment, finished, resumed, len(runs) - len(finished))


def _in_words(run: Run, record: Record) -> str:
    text = f"{run.algorithm.name} on {run.case.name}, seed {run.seed}: {record.status}"
    if record.status in FAILURES:
        return f"{text}: {record.cause}"
    return text if record.objective is None else f"{text} {record.objective}"


def _details(run: Run, answer: Answer) -> dict[str, Any]:
    return {
        "instance": {"name": run.case.name, "digest": run.case.key},
        "method": {"name": run.algorithm.name, **run.algorithm.content},
        "seed": run.seed,
        **run.run_limits._asdict(),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "output": answer.output,
        "blocks": answer.blocks,
    } | ({"copies": answer.copies} if answer.copies else {})

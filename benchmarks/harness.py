"""What the comparison harness itself costs: `scripts/benchmark harness`."""

import json
import os
import tempfile
import time
from pathlib import Path

from solverpart import Circuit, Split
from solverpart.experiments.cases import Case
from solverpart.experiments.comparing import compare
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.methods.algorithm import RunLimits
from solverpart.experiments.methods.listing import algorithms_of

TINY_RUNS = 1_000
STORED_RUNS = 10_000
INSTANCES = 100


def deal(problem, rng):
    return [problem.circuit.elements[block :: problem.k] for block in range(problem.k)]


def rings(size):
    """They differ in the weight of one net, so that no two share their runs."""
    nets = [(v, (v + 1) % size) for v in range(size)]
    return [Split(Circuit(nets, net_weights={1: n + 1}), k=2) for n in range(INSTANCES)]


def timed(problems, method, runs, store):
    start = time.perf_counter()
    table = compare(problems, [method], seeds=runs // INSTANCES, reference=None, store=store)
    seconds = time.perf_counter() - start
    assert table.objective.count() == runs
    return seconds, table.seconds.sum()


def tiny_runs(method, folder):
    """Milliseconds a run: all of them, and those for start-up, forks, checks, files and table."""
    wall, own = timed(rings(8), method, TINY_RUNS, folder)
    return 1000 * wall / TINY_RUNS, 1000 * (wall - own) / TINY_RUNS


def stored_runs(folder):
    """Resume a finished experiment. Its first seed really ran; the other files are copies."""
    problems, seeds = rings(200), range(STORED_RUNS // INSTANCES)
    timed(problems, deal, INSTANCES, folder)
    cases = [Case(str(number), problem) for number, problem in enumerate(problems)]
    whole = Experiment("", cases, algorithms_of([deal], folder), seeds, RunLimits(10.0), None, 0)
    firsts = {}
    for run in whole.runs():
        path = folder / f"{run.key}.json"
        if run.seed == 0:
            firsts[run.case] = json.loads(path.read_text())
        path.write_text(json.dumps(firsts[run.case] | {"key": run.key, "seed": run.seed}))
    seconds, _ = timed(problems, deal, STORED_RUNS, folder)
    assert len(os.listdir(folder)) == STORED_RUNS
    return seconds


def main() -> None:
    print("| harness | measured | bar |")
    print("|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, method in {"a Python function": deal, "`greedy`": "greedy"}.items():
            each, overhead = tiny_runs(method, Path(folder, "tiny"))
            cells = f"{overhead:.0f} ms, of {each:.0f} ms in all | 50 ms"
            print(
                f"| overhead of each of {TINY_RUNS:,} tiny runs of {name} | {cells} |", flush=True
            )
        seconds = stored_runs(Path(folder, "stored"))
        print(f"| from a store of {STORED_RUNS:,} runs to the table | {seconds:.2f} s | 5 s |")


if __name__ == "__main__":
    main()

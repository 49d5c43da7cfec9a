import ctypes
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import solverpart as sp
from solverpart.experiments.cases import Case
from solverpart.experiments.methods.algorithm import RunLimits
from solverpart.experiments.methods.listing import algorithms_of
from solverpart.experiments.records import recounted
from solverpart.experiments.running.local import Server
from solverpart.model.problems import instance_of
from solverpart.runtime import clock
from tests.experiments.examples import chain, deal, is_gone, wait_until


@pytest.fixture(scope="module")
def run():
    with closing(Server()) as server:

        def run(method, seed=0, time_limit=30, memory_limit=None, problem=None):
            (algorithm,), case = algorithms_of([method], Path.cwd()), Case("", problem or chain())
            answer = server.run(algorithm.job(case, seed, RunLimits(time_limit, memory_limit)))
            run.answer = answer
            return recounted(case.problem, answer)

        yield run


def test_a_valid_answer_is_recounted_and_records_where_it_ran(run):
    record = run(deal)
    assert (record.status, record.objective, record.bound) == ("feasible", 3, None)
    assert record.versions["solverpart"] == sp.__version__
    assert record.machine["cores"] == os.cpu_count()


@pytest.mark.parametrize(
    ("heuristic", "status", "cause"),
    [
        (lambda p, rng: 1 / 0, "crashed", "ZeroDivisionError: division by zero ("),
        (lambda p, rng: sys.exit(3), "crashed", "SystemExit: 3"),
        (lambda p, rng: os._exit(4), "crashed", "exited with status 4"),
        (lambda p, rng: ctypes.string_at(0), "crashed", "signal 11"),
        (lambda p, rng: input(), "crashed", "EOFError"),
        (lambda p, rng: None, "unknown", "returned None"),
        (lambda p, rng: [[1, 2, 3], [4]], "invalid", "block 0 has weight 3, over the limit of 2"),
        (lambda p, rng: [[1, 2], [3]], "invalid", "elements in no block: 4"),
        (lambda p, rng: [0, 0, 1], "invalid", "3 labels for 4 elements"),
        (lambda p, rng: 7.5, "invalid", "it returned a float"),
    ],
)
def test_each_failure_has_its_cause(run, heuristic, status, cause):
    record = run(heuristic)
    assert (record.status, record.objective) == (status, None)
    assert cause in record.cause


def test_a_heuristic_cannot_loosen_the_limits_that_it_is_checked_against(run):
    def cheat(problem, rng):
        instance_of(problem).max_weight[:] = 4
        return [problem.circuit.elements, []]

    assert run(cheat).status == "invalid"


@pytest.mark.parametrize("own_session", [False, True])
def test_a_hang_is_killed_with_all_that_it_started(run, own_session):
    def hang(problem, rng):
        sleeper = subprocess.Popen(["sleep", "100"], start_new_session=own_session)
        print(sleeper.pid, flush=True)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        time.sleep(100)

    assert run(hang, time_limit=0.3).status == "timeout"
    wait_until(lambda: is_gone(int(run.answer.output)))


def test_endless_printing_neither_blocks_nor_piles_up(run):
    def chatter(problem, rng):
        while True:
            print("x" * 10_000)

    assert run(chatter, time_limit=0.05).status == "timeout"
    assert 0 < len(run.answer.output) <= 2000


def test_time_spent_compiling_is_no_timeout(run):
    def compiling(problem, rng):
        clock.pause()
        time.sleep(1.2)
        clock.resume()
        return deal(problem, rng)

    record = run(compiling, time_limit=0.5)
    assert record.status == "feasible"
    assert record.seconds < 1.2


def test_cpu_time_counts_programs_and_not_sleep(run):
    def waiting(problem, rng):
        work = "import time\nwhile time.process_time() < 0.1: pass\nprint(flush=True)"
        subprocess.run([sys.executable, "-S", "-c", work])
        living = [sys.executable, "-S", "-c", f"{work}; time.sleep(100)"]
        subprocess.Popen(living, stdout=subprocess.PIPE).stdout.readline()
        time.sleep(0.3)

    record = run(waiting)
    assert 0.17 < record.cpu_seconds < record.seconds - 0.2


def test_memory_is_limited_in_the_run_and_in_its_programs(run, folder):
    def hog(problem, rng):
        return b"x" * 90_000_000 and deal(problem, rng)

    eating = "import time; kept = b'x' * 90_000_000; time.sleep(100)"
    for method in (hog, {"name": "hog", "command": [sys.executable, "-c", eating, "{hgr}"]}):
        assert run(method, memory_limit=50).cause == "it exceeded the memory limit of 50 MB"
    assert run(deal, memory_limit=50).status == "feasible"


def test_the_runs_go_on_after_their_server_dies(run):
    assert run(lambda p, rng: os.kill(os.getppid(), 9) or time.sleep(100)).status == "crashed"
    assert run(deal).status == "feasible"


def test_a_seed_repeats_and_no_run_sees_the_last(run):
    seen = []

    def drawn(problem, rng):
        import random

        seen.append(1)
        print(len(seen), rng.random(), random.random(), hash("a"))

    outputs = [run(drawn, seed) and run.answer.output for seed in (1, 2, 1)]
    assert outputs[0] == outputs[2] != outputs[1]


def test_a_kernel_that_one_run_loaded_is_in_place_for_the_next(run):
    def loading(problem, rng):
        from solverpart.runtime.kernel_cache import KernelCache

        load = KernelCache.load_overload
        KernelCache.load_overload = lambda *given: print("load", flush=True) or load(*given)
        return sp.solve(problem, "greedy", workers=1).blocks

    problem = chain(3000)
    outputs = [run(loading, problem=problem) and run.answer.output for _ in range(2)]
    assert "load" in outputs[0] and outputs[1] == ""


def test_a_file_gets_its_options_and_its_neighbours(run, folder):
    Path("helper.py").write_text("FIRST = ['1', '2']")
    Path("two.py").write_text(
        "from helper import FIRST\n"
        "def f(problem, rng, rest): return [FIRST, rest.split()]\n"
        "if __name__ == '__main__': raise SystemExit"
    )
    assert run({"name": "two", "python": "two.py:f", "options": {"rest": "3 4"}}).objective == 1


@pytest.mark.parametrize(
    ("script", "more", "status", "detail"),
    [
        (r"printf '0\n0\n1\n1\n'", {}, "feasible", 1),
        (
            r"echo chatter; printf '0\n1\n1\n0\n' >$1.part.$2",
            {"solution": "{hgr}.part.{k}"},
            "feasible",
            2,
        ),
        ("echo 0", {}, "invalid", "the file has 1 block numbers, but the circuit 4 elements"),
        ("true", {}, "unknown", "it wrote no solution"),
        ("exit 7", {}, "crashed", "it exited with status 7"),
    ],
)
def test_a_program_answers_on_standard_output_or_in_a_file(
    run, folder, script, more, status, detail
):
    Path("theirs").write_text(f"#!/bin/sh\n{script}\n")
    Path("theirs").chmod(0o755)
    record = run({"name": "theirs", "command": ["./theirs", "{hgr}", "{k}"], **more})
    assert (record.status, record.objective or record.cause) == (status, detail)


@pytest.mark.parametrize(
    ("field", "answer"), [("{hgr}", "[[2, 3], [1]]"), ("{json}", '[["1", "b"], ["3"]]')]
)
def test_a_program_answers_in_the_terms_of_its_input(run, field, answer):
    problem = sp.Split(sp.Circuit([["1", "b"]], elements=["3", "b", "1"]), k=2)
    method = {"name": "echo", "command": ["sh", "-c", 'echo "$0"', answer, field]}
    assert run(method, problem=problem).objective == 0


def test_a_program_gets_its_words_as_they_are(run, folder):
    Path("echo.sh").write_text('cat "$1" "$2"; echo "$1"; shift 3; printf "<%s>" "$@"')
    words = [
        "{hgr}",
        "{limits}",
        "{solution}",
        "$(touch x); *",
        "{{k}}={k}",
        "{seed}",
        "{imbalance}",
    ]
    run({"name": "echo", "command": ["sh", "echo.sh", *words]}, seed=5)
    given, _, rest = run.answer.output.partition("}")
    path, arguments = rest.split("\n")
    assert given == '3 4\n1 2\n2 3\n3 4\n{"k": 2, "objective": "cut", "max_weight": 2'
    assert arguments == "<$(touch x); *><{k}=2><5><0.25>"
    assert not Path("x").exists() and not Path(path).parent.exists()

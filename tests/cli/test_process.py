"""What only a process of its own can show."""

import json
import os
import signal
import subprocess
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from tests.cli.running import launch, run


@pytest.mark.parametrize("words", [["--help"], ["info", "path.hgr"]])
def test_looking_loads_no_heavy_library(folder, words):
    process = launch(*words, python_flags=["-v"])
    loaded = process.communicate()[1]
    assert process.returncode == 0 and "import 'typer'" in loaded
    for library in ("numba", "ortools", "pandas", "matplotlib", "scipy", "networkx", "pulp"):
        assert f"import '{library}'" not in loaded


@pytest.fixture
def endless(folder):
    """Launches a search that CBC does not finish, and waits until it has saved its start."""
    rows = [{i, (7 * i + 1) % 200, (13 * i + 2) % 200} for i in range(200)]
    nets = "".join(" ".join(str(v + 1) for v in row) + "\n" for row in rows)
    (folder / "hard.hgr").write_text(f"200 200\n{nets}")
    (folder / "start.part").write_text("0\n1\n2\n3\n" * 50)
    (folder / "temporary").mkdir()
    words = "split hard.hgr -k 4 --start start.part --method milp --option r0=no --workers 1"
    with ExitStack() as stack:

        def started(**options):
            env = os.environ | {"TMPDIR": str(folder / "temporary")}
            process = launch(*words.split(), "-o", "best.json", "--json", env=env, **options)
            stack.enter_context(process)
            stack.callback(process.kill)
            children = psutil.Process(process.pid).children
            wait_until(lambda: "cbc" in [child.name() for child in children()])
            wait_until((folder / "best.json").exists)
            return process, children()

        yield started


def wait_until(condition):
    for _ in range(2000):
        with suppress(psutil.NoSuchProcess):
            if condition():
                return
        time.sleep(0.03)
    pytest.fail("it never happened")


def has_ended(process):
    return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_prints_and_saves_the_best_and_leaves_no_child(folder, endless, number):
    process, children = endless(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    progress = next(line for line in process.stderr if " s  objective " in line)
    process.send_signal(number)
    out, err = process.communicate(timeout=30)
    result = json.loads(out)
    assert "bound" in progress and "gap" in progress and "Traceback" not in err
    assert (process.returncode, result["status"], result["interrupted"]) == (130, "feasible", True)
    assert json.loads((folder / "best.json").read_text()) == result
    wait_until(lambda: all(map(has_ended, children)))


def test_nohup_is_respected(endless):
    process, _ = endless(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    process.send_signal(signal.SIGHUP)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(1.5)


def test_a_killed_run_leaves_its_solution_and_nothing_else(folder, endless):
    process, children = endless()
    assert list((folder / "temporary").iterdir())
    process.kill()
    wait_until(lambda: all(map(has_ended, children)))
    saved = json.loads((folder / "best.json").read_text())
    assert (saved["status"], saved["interrupted"]) == ("feasible", True)
    assert run("check", "hard.hgr", "best.json", "-k", 4).status == 0
    assert not list((folder / "temporary").iterdir())


def test_a_pipe_in_and_a_reader_that_leaves(folder):
    with launch("info", "-", "--format", "hgr", stdin=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write((folder / "path.hgr").read_text())
        process.stdin.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_a_signal_does_not_cut_a_long_result_short(folder):
    (folder / "many.hgr").write_text("0 30000\n")
    with launch("info", "many.hgr", "--json", python_flags=["-u"]) as process:
        beginning = process.stdout.read(1)  # the rest does not fit the pipe
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        process.send_signal(signal.SIGCONT)
        assert len(json.loads(beginning + process.stdout.read())["unconnected"]) == 30000


def test_one_worker_and_seed_give_the_same_blocks_in_every_process(folder):
    (folder / "ring.hgr").write_text("4 4\n1 2\n2 3\n3 4\n4 1\n")
    answers = []
    for hash_seed in "12":
        words = "split ring.hgr -k 2 --allowed 1,2,3 --allowed 1,3,4 --workers 1 --json"
        process = launch(*words.split(), env=os.environ | {"PYTHONHASHSEED": hash_seed})
        answers.append(json.loads(process.communicate()[0]))
    assert answers[0]["objective"] == 2 and answers[0]["blocks"] == answers[1]["blocks"]

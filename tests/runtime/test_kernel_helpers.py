import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from solverpart.runtime import kernel_helpers


def job(folder, name):
    """Writes its process number to the file `name`, and then waits for the file "go"."""
    code = f"""
import os, pathlib, time
folder = pathlib.Path({str(folder)!r})
(folder / "draft{name}").write_text(str(os.getpid()))
(folder / "draft{name}").rename(folder / {name!r})
while not (folder / "go").exists():
    time.sleep(0.01)
(folder / "{name} done").touch()
"""
    return partial(exec, code)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def helper_of(path):
    eventually(path.exists)
    return int(path.read_text())


def has_ended(number):
    try:
        return psutil.Process(number).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


CLIENT = """
import sys, threading
from functools import partial
from solverpart.runtime import kernel_helpers

threading.Thread(target=kernel_helpers.run, args=[partial(exec, sys.argv[1])], daemon=True).start()
sys.stdin.read()
"""


@pytest.mark.parametrize("is_killed", [True, False])
def test_a_helper_finishes_after_a_normal_exit_but_not_after_a_kill(tmp_path, is_killed):
    command = [sys.executable, "-c", CLIENT, *job(tmp_path, "a").args]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as client:
        helper = helper_of(tmp_path / "a")
        if is_killed:
            client.kill()
    if not is_killed:
        (tmp_path / "go").touch()
    eventually(lambda: has_ended(helper))
    assert (tmp_path / "a done").exists() != is_killed


def test_work_ahead_starts_with_the_first_need_and_ends_with_the_block(tmp_path):
    with kernel_helpers.working_ahead([job(tmp_path, "unneeded")]):
        pass
    with kernel_helpers.working_ahead([job(tmp_path, "ahead")]):
        kernel_helpers.run(int)
        helper = helper_of(tmp_path / "ahead")
    eventually(lambda: has_ended(helper))
    assert [path.name for path in tmp_path.iterdir()] == ["ahead"]


def test_a_helper_is_used_again_and_one_that_has_ended_is_replaced(tmp_path):
    (tmp_path / "go").touch()
    for one in (job(tmp_path, "a"), job(tmp_path, "b"), partial(os._exit, 1), job(tmp_path, "c")):
        kernel_helpers.run(one)
    a, b, c = (helper_of(tmp_path / name) for name in "abc")
    assert os.getpid() != a == b != c


def test_jobs_are_shared_out_and_a_failure_is_reported(tmp_path):
    (tmp_path / "go").touch()
    assert len(list(kernel_helpers.run_all([job(tmp_path, name) for name in "abc"], 2))) == 3
    assert len({helper_of(tmp_path / name) for name in "abc"}) == 2
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        list(kernel_helpers.run_all([partial(divmod, 1, 0)], 2))

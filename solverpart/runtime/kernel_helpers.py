"""Helper processes that compile kernels into the cache.

Numba compiles one function at a time in a process, and loses that work when the process ends. So
a thread that lacks a kernel has a helper compile it, while other helpers work ahead. No run
depends on them: what they fail to deliver, it compiles itself.

A helper ends as soon as its connection closes, as it does on kill -9. Only after a normal exit
does one go on, to finish the kernel that a thread was waiting for.
"""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import NoReturn, cast
from weakref import WeakSet

Job = Callable[[], object]  # it must pickle

_IDLE_SECONDS = 30
_FINISH = b""

may_start = hasattr(os, "fork") and not hasattr(sys, "frozen")
_all: WeakSet[Connection] = WeakSet()
_idle: list[Connection] = []
_awaited: set[Connection] = set()
_planned: list[tuple[Job, list[Connection]]] = []


def run(job: Job) -> None:
    """Have a helper do the job, and wait for it. Any failure is silent."""
    with suppress(OSError, EOFError, pickle.PicklingError):
        with suppress(IndexError):
            while True:
                planned, team = _planned.pop()
                team.append(_start(planned))
        try:
            while (helper := _idle.pop()).poll():  # it has ended
                helper.close()
            helper.send(job)
        except IndexError:
            helper = _start(job)
        _awaited.add(helper)
        helper.recv()
        _awaited.remove(helper)
        _idle.append(helper)


@contextmanager
def working_ahead(jobs: Sequence[Job]) -> Iterator[None]:
    """If a kernel is lacking within the block, each job gets a helper until the block ends."""
    team: list[Connection] = []
    _planned.extend((job, team) for job in jobs)
    try:
        yield
    finally:
        _planned[:] = [plan for plan in _planned if plan[1] is not team]
        for helper in team:
            helper.close()


def run_all(jobs: Sequence[Job], processes: int) -> Iterator[None]:
    """Yields as each job is done, and raises if one fails."""
    waiting = deque(jobs)
    with ExitStack() as team:
        count = min(processes, len(jobs)) if may_start else 0
        busy = [team.enter_context(_start(waiting.popleft())) for _ in range(count)]
        while busy:
            helper = cast(Connection, wait(busy)[0])
            try:
                failure = helper.recv()
            except EOFError:
                raise OSError(
                    "a compiling process was killed, perhaps for lack of memory"
                ) from None
            if failure:
                raise RuntimeError(failure)
            if waiting:
                helper.send(waiting.popleft())
            else:
                busy.remove(helper)
            yield
    for job in waiting:
        job()
        yield


def _start(job: Job) -> Connection:
    """A new interpreter: `multiprocessing` would fork our threads or import the user's script."""
    ours, theirs = Pipe()
    _all.add(ours)
    paths = os.pathsep.join(map(str, sys.path))
    with theirs:
        subprocess.run(
            [sys.executable, "-P", "-c", f"import {__name__} as helpers; helpers._serve()"],
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of the reach of Ctrl-C
        )
    ours.send(job)
    return ours


def _serve() -> NoReturn:
    """The helper: it does jobs in a thread, while this one watches the connection."""
    global may_start
    if os.fork():  # so that the client has no child to wait for, or to kill as it leaves
        os._exit(0)
    may_start = False
    gc.set_threshold(200_000)  # the compiler makes millions of objects
    client, thread = Connection(0), ThreadPoolExecutor(1)

    def do(job: bytes) -> None:
        try:
            pickle.loads(job)()
            client.send(None)
        except BaseException:
            client.send(traceback.format_exc())

    try:
        while (job := client.recv_bytes()) != _FINISH:
            doing = thread.submit(do, job)
            while not client.poll(_IDLE_SECONDS):
                if doing.done():
                    sys.exit()
        thread.shutdown()
    finally:
        os._exit(0)


@atexit.register
def _let_finish() -> None:
    for helper in list(_awaited):
        with suppress(OSError):
            helper.send_bytes(_FINISH)


def _disown() -> None:
    """A forked process must neither use its parent's helpers nor keep them alive."""
    for helper in _all:
        helper.close()
    for collection in (_idle, _awaited, _planned):
        collection.clear()


if may_start:
    os.register_at_fork(after_in_child=_disown)

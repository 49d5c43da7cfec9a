"""The inside of a run's process. It tells its parent of each event as (kind, value)."""

import os
import resource
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

import psutil

from solverpart.experiments.methods.algorithm import Answer, Job
from solverpart.experiments.running.preload import loaded_since
from solverpart.runtime import clock

_HEARTBEAT_SECONDS = 0.05
_LONGEST_CAUSE = 500


def run(job: Job, folder: Path, parent: Connection) -> NoReturn:
    lock, modules, own_id = threading.Lock(), len(sys.modules), os.getpid()

    def tell(kind: str, value: object = None) -> None:
        with lock:
            parent.send((kind, value))

    def heartbeat(started: float, server: int) -> None:
        """While kernels compile, the clock stands still, and so must the deadline."""
        offset = time.monotonic() - clock.now()
        while os.getppid() == server:
            time.sleep(_HEARTBEAT_SECONDS)
            if (paused := time.monotonic() - clock.now()) > offset + 0.01:
                offset = paused
                with suppress(OSError):
                    tell("clock", clock.now() - started)
        os.killpg(0, signal.SIGKILL)  # nobody is left to enforce the limits

    server, baseline, started = os.getppid(), _peak_memory(), _Stopwatch()
    try:
        call = job.algorithm.prepare(job, folder)
        threading.Thread(target=heartbeat, args=(clock.now(), server), daemon=True).start()
        tell("clock", 0.0)
        started = _Stopwatch()
        answer = call()
    except BaseException as error:
        traceback.print_exc()
        answer = Answer("crashed", cause=_cause(error))
    seconds, cpu_seconds = started.read()
    answer = replace(answer, seconds=seconds, cpu_seconds=cpu_seconds)
    with suppress(OSError, ValueError, AttributeError):
        sys.stdout.flush()
    if os.getpid() == own_id:  # and not a process that the heuristic forked
        tell("done", (answer, _peak_memory() - baseline, loaded_since(modules)))
    os._exit(0)


class _Stopwatch:
    def __init__(self) -> None:
        self._cpu, self._charged, self._wall = _cpu_seconds(), clock.now(), time.monotonic()

    def read(self) -> tuple[float, float]:
        """Wall and CPU seconds. Both leave out the share in which kernels were compiled."""
        charged, wall = clock.now() - self._charged, time.monotonic() - self._wall
        return charged, (_cpu_seconds() - self._cpu) * (charged / wall if charged < wall else 1)


def _cpu_seconds() -> float:
    """Of this process and those that it started, whether or not they have been waited for."""
    living = 0.0
    with suppress(ChildProcessError, psutil.Error):
        os.waitpid(-1, os.WNOHANG)  # raises if there is none, which spares the slow listing
        for child in psutil.Process().children(recursive=True):
            living += sum(child.cpu_times()[:4])
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime + living


def _cause(error: BaseException) -> str:
    """The error, and the last line of the user's own that it came through."""
    what = traceback.format_exception_only(error)[-1].strip()[:_LONGEST_CAUSE]
    frames = traceback.extract_tb(error.__traceback__)
    homes = os.path.dirname(os.__file__), str(Path(__file__).parents[2])
    foreign = "site-packages", "<frozen", *homes
    own = [frame for frame in frames if not any(part in frame.filename for part in foreign)]
    if not own:
        return what
    file = Path(own[-1].filename).name  # a function that came by value has lost its file
    return f"{what} ({own[-1].name if file.startswith('<') else file}, line {own[-1].lineno})"


def _peak_memory() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit

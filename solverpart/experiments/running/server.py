"""A fork server: a process with the solvers loaded, from which runs are forked one at a time.

It never runs a method itself, so it has one thread and no state that a run could spoil. It lives
in a session of its own, and ends its run and itself when the client goes away, however that came.

It differs from the forkserver of `multiprocessing` in that it goes on preloading between runs.
Which kernels a run needs is known only afterwards, and that one takes its list once, at its start.
Milliseconds of CPU time a run, on splits of 12 to 40 elements:

                                           a function   greedy   auto
    this server                                    16       37    175
    forkserver, with all modules                   15      116    317
    and with the kernels, listed by hindsight       -       32    155

So forking here gains nothing, and preloading a factor of 2 to 3, which would also count in a run's
seconds. That one also imports the user's script in each run, and kills none if the client dies.
"""

import gc
import os
import platform
import signal
import sys
import traceback
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import psutil

from solverpart import __version__
from solverpart.experiments.methods.algorithm import Job
from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.running.preload import Loaded, preload
from solverpart.experiments.running.supervisor import supervise
from solverpart.solving.methods import method_named

_WARM_UP_RUNS = 3
_WARM_UP_SECONDS = 0.3
_LIBRARIES = ("numpy", "numba", "ortools", "pulp", "mtkahypar")


def serve(descriptor: int) -> NoReturn:
    signal.signal(signal.SIGTERM, _leave)
    try:
        with suppress(EOFError, ConnectionError, SystemExit):
            _answer_jobs(descriptor)
    except Exception:
        traceback.print_exc()
        os._exit(1)
    finally:
        os._exit(0)  # unloading the solvers would take longer than most runs


def _leave(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one must not break the clean-up
    sys.exit()


def _answer_jobs(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)
    client, environment = Connection(descriptor), _environment()
    warmed_up: set[tuple[str, str]] = set()
    gc.freeze()
    while True:
        try:
            job: Job = client.recv()
        except EOFError:
            _leave()  # before the client's SIGTERM can strike in a finaliser
        if (role := (job.algorithm.name, job.kind)) not in warmed_up:
            warmed_up.add(role)
            _warm_up(job, client)
        answer, loaded = supervise(job, client)
        client.send(replace(answer, environment=environment))
        preload(loaded)


def _warm_up(job: Job, client: Connection) -> None:
    """Load what one of our methods needs, so that its first run is timed like the others."""
    if not isinstance(job.algorithm, Builtin):
        return
    module = method_named(job.algorithm.method).entries[job.kind].partition(":")[0]
    preload(Loaded((f"solverpart.{module}", "solverpart.runtime.kernel")))
    brief = job.run_limits._replace(time_limit=_WARM_UP_SECONDS, memory_limit=None)
    for _ in range(_WARM_UP_RUNS):
        if not preload(supervise(replace(job, run_limits=brief), client)[1]):
            return


def _environment() -> dict[str, Any]:
    versions = {"solverpart": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    machine = {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory_mb": psutil.virtual_memory().total // 2**20,
    }
    return {"versions": versions, "machine": machine}


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()

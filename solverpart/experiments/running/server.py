"""The warm process from which runs are forked, one at a time.

It never runs a method itself, so it has one thread and no state that a run could spoil. It lives
in a session of its own, and ends its run and itself when the client goes away, however that came.
"""

import gc
import os
import platform
import signal
import sys
import traceback
from contextlib import suppress
from importlib import metadata
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import psutil

from solverpart import __version__
from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.running import preload as warmth
from solverpart.experiments.running.jobs import Job
from solverpart.experiments.running.supervisor import supervise
from solverpart.solving.methods import method_named

_REHEARSALS = 3
_REHEARSAL_SECONDS = 0.3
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
    rehearsed: set[tuple[str, str]] = set()
    gc.freeze()
    while True:
        job: Job = client.recv()
        if (role := (job.contender.name, job.kind)) not in rehearsed:
            rehearsed.add(role)
            _rehearse(job, client)
        outcome, gained = supervise(job, client)
        client.send(outcome._replace(environment=environment))
        warmth.absorb(gained)


def _rehearse(job: Job, client: Connection) -> None:
    """Load what one of our methods needs, so that its first run is timed like the others."""
    if not isinstance(job.contender, Builtin):
        return
    module = method_named(job.contender.method).entries[job.kind].partition(":")[0]
    warmth.absorb(warmth.Warmth((f"solverpart.{module}", "solverpart.runtime.kernel")))
    brief = job.allowance._replace(time_limit=_REHEARSAL_SECONDS, memory_limit=None)
    for _ in range(_REHEARSALS):
        if not warmth.absorb(supervise(job._replace(allowance=brief), client)[1]):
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

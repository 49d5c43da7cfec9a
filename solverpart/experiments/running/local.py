"""Runs on this machine: a server for each job at a time."""

import os
import subprocess
import sys
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Self

from solverpart.experiments.methods.contender import Answer
from solverpart.experiments.methods.program import ending
from solverpart.experiments.running.jobs import Job, Outcome
from solverpart.model.errors import InputError

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from solverpart.experiments.running.server import serve; serve(int(sys.argv[1]))"
)
# One thread, so that forking is safe; one order of sets, so that a seed repeats.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


class Server:
    """The client's side of `server.py`. The process starts when needed, and again if it dies."""

    def __init__(self) -> None:
        if not hasattr(os, "fork"):
            raise InputError("experiments need Linux or macOS; on Windows, run them under WSL")
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._stopped = False

    def run(self, job: Job) -> Outcome:
        process, connection = self._running = self._running or _start()
        started = time.monotonic()
        if self._stopped:
            process.terminate()
        try:
            connection.send(job)
            outcome: Outcome = connection.recv()
        except (EOFError, ConnectionError):
            self.close()
            cause = f"the process that watched the run died: {ending(process.returncode)}"
            return Outcome(Answer("crashed", cause=cause), time.monotonic() - started)
        return outcome

    def stop(self) -> None:
        """From any thread: end the run in flight, and all later ones."""
        self._stopped = True
        if running := self._running:
            running[0].terminate()

    def close(self) -> None:
        if self._running:
            (process, connection), self._running = self._running, None
            connection.close()
            process.terminate()
            process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def run_locally(jobs: Iterable[tuple[str, Job]], count: int) -> Generator[tuple[str, Outcome]]:
    """Each job's key and outcome, as they end. Closing the generator kills the runs in flight."""
    waiting, servers = iter(jobs), [Server() for _ in range(count)]
    idle: SimpleQueue[Server] = SimpleQueue()
    for server in servers:
        idle.put(server)

    def run(key: str, job: Job) -> tuple[str, Outcome]:
        server = idle.get()
        try:
            return key, server.run(job)
        finally:
            idle.put(server)

    threads = ThreadPoolExecutor(count)
    flying: set[Future[tuple[str, Outcome]]] = set()
    try:
        while flying := flying | {
            threads.submit(run, *entry) for entry in islice(waiting, count - len(flying))
        }:
            landed, flying = wait(flying, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in landed)
    finally:
        for server in servers:
            server.stop()
        threads.shutdown()
        for server in servers:
            server.close()


def _start() -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = Pipe()
    with theirs:
        paths = [os.path.abspath(path) for path in sys.path]
        process = subprocess.Popen(
            [sys.executable, "-c", _START, str(theirs.fileno()), *paths],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,
        )
    return process, ours

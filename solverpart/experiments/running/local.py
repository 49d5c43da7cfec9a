"""Runs on this machine, with one fork server for each run at a time."""

import os
import subprocess
import sys
import time
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing, suppress
from multiprocessing import Pipe
from multiprocessing.connection import wait

from solverpart.experiments.methods.algorithm import Answer, Job
from solverpart.experiments.methods.program import ending
from solverpart.model.errors import InputError

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from solverpart.experiments.running.server import serve; serve(int(sys.argv[1]))"
)
# One thread, so that forking is safe; one order of sets, so that a seed repeats.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


class Server:
    """The client's side of `server.py`. If the process dies, another takes its place."""

    def __init__(self) -> None:
        if not hasattr(os, "fork"):
            raise InputError("experiments need Linux or macOS; on Windows, run them under WSL")
        self._start()

    def run(self, job: Job) -> Answer:
        self.submit(job)
        return self.answer()

    def submit(self, job: Job) -> None:
        self._submitted = time.monotonic()
        with suppress(ConnectionError):  # `answer` will tell
            self.connection.send(job)

    def answer(self) -> Answer:
        try:
            answer: Answer = self.connection.recv()
        except (EOFError, OSError):
            self.close()
            cause = f"the process that watched the run died: {ending(self._process.returncode)}"
            answer = Answer("crashed", cause=cause, seconds=time.monotonic() - self._submitted)
            self._start()
        return answer

    def close(self) -> None:
        """End the process, which first kills its run."""
        self.connection.close()
        self._process.terminate()
        self._process.wait()

    def _start(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            paths = [os.path.abspath(path) for path in sys.path]
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *paths],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,
            )


def run_locally(jobs: Iterable[tuple[str, Job]], count: int) -> Generator[tuple[str, Answer]]:
    """Each job's key and answer, as they end. Closing the generator kills the runs in flight."""
    waiting = iter(jobs)
    busy: dict[Server, str] = {}
    with ExitStack() as stack:
        idle = [stack.enter_context(closing(Server())) for _ in range(count)]
        while True:
            for server, (key, job) in zip(idle, waiting, strict=False):
                server.submit(job)
                busy[server] = key
            if not busy:
                return
            ready = wait([server.connection for server in busy])
            idle = [server for server in busy if server.connection in ready]
            for server in idle:
                yield busy.pop(server), server.answer()

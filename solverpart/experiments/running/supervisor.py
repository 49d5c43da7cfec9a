"""Fork one run, hold it to its limits, and leave nothing of it behind."""

import os
import signal
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from pathlib import Path

import psutil

from solverpart.experiments.methods.algorithm import Answer, Job
from solverpart.experiments.methods.program import ending
from solverpart.experiments.running import child
from solverpart.experiments.running.preload import Loaded

_POLL_SECONDS = 0.05
_LOADING_SECONDS = 60  # for the imports of a user's file, which are not charged
_KEPT_OUTPUT = 2000
_MB = 2**20


def supervise(job: Job, client: Connection) -> tuple[Answer, Loaded]:
    """Raises EOFError if the client goes away meanwhile."""
    # The last run was killed but not waited for, so that it was freed while the client worked.
    with suppress(ChildProcessError):
        os.wait()
    events, childs_end = Pipe(duplex=False)
    output, childs_output = os.pipe()
    with (
        events,
        tempfile.TemporaryDirectory(prefix="solverpart-", ignore_cleanup_errors=True) as folder,
    ):
        if not (process := os.fork()):
            try:
                os.setsid()
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                client.close()
                events.close()
                for stream in (1, 2):
                    os.dup2(childs_output, stream)
                child.run(job, Path(folder), childs_end)
            finally:
                os._exit(1)
        run = _Run(job, process, events, output)
        try:
            childs_end.close()
            os.close(childs_output)
            answer = run.follow(client)
        finally:
            run.end()
        printed = run.printed.decode(errors="replace")
        return replace(answer, seconds=run.seconds, output=printed), run.loaded


class _Run:
    def __init__(self, job: Job, process: int, events: Connection, output: int) -> None:
        self.seconds, self.printed, self.loaded = 0.0, b"", Loaded()
        self._process, self._events, self._output = process, events, output
        self._limit, self._memory_limit = job.run_limits.time_limit, job.run_limits.memory_limit
        self._allowed = 1.1 * self._limit + job.algorithm.grace_seconds
        self._status: int | None = None
        self._answered = False
        self._baseline: int | None = None
        os.set_blocking(output, False)

    def follow(self, client: Connection) -> Answer:
        started = measured = time.monotonic()
        allowed = max(self._allowed, _LOADING_SECONDS)
        sources: list[Connection | int] = [client, self._events, self._output]
        while True:
            ready = wait(sources, _POLL_SECONDS if self._events in sources else 0.002)
            if client in ready:
                raise EOFError
            if self._output in ready and not self._read_output():
                sources.remove(self._output)
            now = time.monotonic()
            self.seconds = now - started
            if self._events in ready:
                try:
                    kind, value = self._events.recv()
                except (EOFError, OSError):
                    sources.remove(self._events)
                    continue
                if kind == "done":
                    return self._within_limits(*value)
                started, allowed = now - value, self._allowed
            elif self._has_ended():
                if self._events not in sources or not self._events.poll():
                    return Answer("crashed", cause=ending(self._status or 0))
            elif self.seconds > allowed:
                return self._timeout()
            if self._memory_limit and (self._baseline is None or now > measured + _POLL_SECONDS):
                measured = now
                if self._memory() > self._memory_limit * _MB:
                    return self._out_of_memory()

    def end(self) -> None:
        """Kill its process group; and if it was cut short, descendants that left the group."""
        strays = [] if self._answered else self._process_tree()
        with suppress(OSError):
            os.killpg(self._process, signal.SIGKILL)
        for stray in strays:
            with suppress(psutil.Error):
                stray.kill()
        if self._status is None and not self._answered:
            os.waitpid(self._process, 0)
        self._read_output()
        os.close(self._output)

    def _within_limits(self, answer: Answer, memory: int, loaded: Loaded) -> Answer:
        self.seconds, self.loaded, self._answered = answer.seconds, loaded, True
        if self._memory_limit and memory > self._memory_limit * _MB:
            return self._out_of_memory()
        return self._timeout() if self.seconds > self._allowed and not answer.status else answer

    def _timeout(self) -> Answer:
        return Answer("timeout", cause=f"it gave no answer within the limit of {self._limit:g} s")

    def _out_of_memory(self) -> Answer:
        return Answer("crashed", cause=f"it exceeded the memory limit of {self._memory_limit:g} MB")

    def _read_output(self) -> bool:
        """Returns whether more may come."""
        try:
            chunk = os.read(self._output, _MB)
        except BlockingIOError:
            return True
        self.printed = (self.printed + chunk)[-_KEPT_OUTPUT:]
        return bool(chunk)

    def _has_ended(self) -> bool:
        if self._status is None and (ended := os.waitpid(self._process, os.WNOHANG))[0]:
            self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status is not None

    def _process_tree(self) -> list[psutil.Process]:
        if self._status is None:
            with suppress(psutil.Error):
                process = psutil.Process(self._process)
                return [process, *process.children(recursive=True)]
        return []

    def _memory(self) -> int:
        """Resident bytes of the run and its descendants, beyond what it was forked with."""
        if self._baseline is None:
            self._baseline = psutil.Process().memory_info().rss
            return 0
        total = 0
        for process in self._process_tree():
            with suppress(psutil.Error):
                forked = process.cmdline() == psutil.Process().cmdline()
                total += max(0, process.memory_info().rss - (self._baseline if forked else 0))
        return total

"""A process for Mt-KaHyPar, which holds the GIL and ignores deadlines."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from solverpart.runtime.budget import Budget

_POLL_SECONDS = 0.02


class Child:
    """Runs `worker.py`, and sends it `hypergraph` first.

    One thread starts the process and does all the talking, since a pipe can block. Linux kills
    the process when that thread ends, however it ends.
    """

    def __init__(self, hypergraph: object, threads: int) -> None:
        self.alive = True
        self.process: subprocess.Popen[bytes] | None = None
        self._requests: SimpleQueue[object] = SimpleQueue()
        self._answers: SimpleQueue[Any] = SimpleQueue()
        self._thread = threading.Thread(target=self._talk, args=(hypergraph, threads), daemon=True)
        self._thread.start()

    def ask(self, request: object, budget: Budget) -> Any:
        """The answer; or None, for good, once the budget has ended or the process has died."""
        self._requests.put(request)
        while self.alive and not budget.expired:
            with suppress(Empty):
                return self._answers.get(timeout=_POLL_SECONDS)
        self.close()
        return None

    def close(self) -> None:
        self.alive = False
        self._requests.put(None)
        if self.process:
            self.process.kill()

    def _talk(self, hypergraph: object, threads: int) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), str(threads)]
        try:
            with (
                suppress(OSError, EOFError, pickle.UnpicklingError),
                subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,  # Ctrl-C is for the parent to handle
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                ) as self.process,
            ):
                assert self.process.stdin and self.process.stdout
                pickle.dump(hypergraph, self.process.stdin)
                while (request := self._requests.get()) is not None and self.alive:
                    pickle.dump(request, self.process.stdin)
                    self.process.stdin.flush()
                    self._answers.put(pickle.load(self.process.stdout))
                self.process.kill()
        finally:
            self.alive = False

"""The entry point: the process, its exit status, and what becomes of errors."""

import atexit
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import psutil

from solverpart.cli import console
from solverpart.cli.console import Exit
from solverpart.model.errors import InputError
from solverpart.runtime import clock


def main() -> NoReturn:
    # Starting a pool of BLAS threads takes longer than many solves, and nothing here gains by it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    console.interrupt_on_signals()
    console.prepare_streams()
    inherited = set(psutil.Process().children())  # a shell hands some down, as with >(tee log)
    try:
        status = run(sys.argv[1:])
    except Exception:
        console.tell(f"{traceback.format_exc()}internal error: this is a bug in solverpart")
        status = Exit.INTERNAL_ERROR
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A method that did not wind down in time cannot end its own children.
    for child in set(psutil.Process().children()) - inherited:
        with suppress(psutil.Error):
            child.kill()
    _leave(status)


def run(arguments: Sequence[str]) -> int:
    """Carry out one command line, and return its exit status."""
    started = clock.now()
    try:
        with console.messages():
            from solverpart.cli.commands import dispatch

            return dispatch(arguments, started)
    except (InputError, OSError) as error:
        console.tell_error(error)
        return Exit.BAD_INPUT
    except MemoryError:
        console.tell("error: there is not enough memory for this input")
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        console.tell("interrupted")
        return Exit.INTERRUPTED


def _leave(status: int) -> NoReturn:
    """End at once. A solver's thread may still be running, and a normal exit could crash on it."""
    atexit._run_exitfuncs()  # these remove temporary folders
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    os._exit(status)

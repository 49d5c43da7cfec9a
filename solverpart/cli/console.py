"""Results go to standard output, and everything else to standard error."""

import io
import json
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

from solverpart.model.errors import InputError, InputWarning
from solverpart.views.text import one_line, printable

LOG = logging.getLogger("solverpart")
_WIPE_LINE = "\r\x1b[K"
_SIGHUP = getattr(signal, "SIGHUP", None)  # Windows has none


class Exit(IntEnum):
    SUCCESS = 0
    FAILURE = 1  # no solution, or a failed check
    BAD_INPUT = 2
    INTERNAL_ERROR = 70  # a script must not take a bug for "no solution"
    INTERRUPTED = 130


def prepare_streams() -> None:
    """Buffer standard output, and escape any character that a stream's encoding lacks."""
    if isinstance(getattr(sys.stdout, "buffer", None), io.RawIOBase):
        # Unbuffered, as under PYTHONUNBUFFERED, a write that a signal cuts short loses its rest.
        buffered = io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffered, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(result: str | Mapping[str, Any]) -> None:
    """Print text, or a dict as JSON. A reader that has left, as `head` does, is no error."""
    try:
        print(printable(result if isinstance(result, str) else json.dumps(result)), flush=True)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", "standard output") from error


def is_live() -> bool:
    """Whether standard error is a terminal on which a line can be rewritten."""
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def tell(text: str, passing: bool = False) -> None:
    """Print a message that is no part of the result. The next overwrites a `passing` one."""
    if sys.stderr is not None:
        wipe, end = (_WIPE_LINE, "" if passing else "\n") if is_live() else ("", "\n")
        with suppress(OSError):
            print(wipe + printable(text) + end, end="", file=sys.stderr, flush=True)


def tell_live(text: str) -> None:
    """Print a passing message, on a terminal only. An empty one wipes the last."""
    if is_live():
        tell(text, passing=True)


def tell_error(error: Exception) -> None:
    tell(one_line(f"error: {error}"))


class _LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextmanager
def messages() -> Iterator[None]:
    """Within the block, warnings and log records are plain lines, and no warning comes twice."""
    seen: set[str] = set()

    def show_warning(message: Warning | str, *place: object, **more: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            tell(one_line(f"warning: {message}"))

    handler, level = _LogHandler(), LOG.level
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show_warning
            yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)


def interrupt_on_signals() -> None:
    """Make SIGTERM and SIGHUP act as Ctrl-C does. Under nohup, SIGHUP stays ignored."""

    def hang_up(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # the terminal and the shell may each send one
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if _SIGHUP and signal.getsignal(_SIGHUP) != signal.SIG_IGN:
        signal.signal(_SIGHUP, hang_up)


@contextmanager
def interrupts_held() -> Iterator[list[int]]:
    """Within the block, signals only land in the list. A second Ctrl-C or SIGTERM breaks in."""
    arrived: list[int] = []

    def note(number: int, frame: object) -> None:
        if arrived and number != _SIGHUP:
            raise KeyboardInterrupt
        arrived.append(number)

    handlers = {
        number: signal.signal(number, note)
        for number in (signal.SIGINT, signal.SIGTERM, _SIGHUP)
        if number and signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield arrived
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)

"""A clock that stands still while kernels compile, so that no time limit pays for that."""

import threading
import time
from collections.abc import Callable

_lock = threading.Lock()
_depth = 0
_paused_at = 0.0
_paused_total = 0.0
_reason: Callable[[], str] = str


def now() -> float:
    with _lock:
        return (_paused_at if _depth else time.monotonic()) - _paused_total


def wait_while_paused() -> None:
    """Search in that time would be free of charge, and would take a core from the compiler."""
    while _depth:
        time.sleep(0.02)


def why_paused() -> str:
    """For a display of progress. It is empty while the clock runs."""
    return _reason() if _depth else ""


def pause(reason: Callable[[], str] = str) -> None:
    global _depth, _paused_at, _reason
    with _lock:
        _reason = reason
        if not _depth:
            _paused_at = time.monotonic()
        _depth += 1


def resume() -> None:
    global _depth, _paused_total
    with _lock:
        _depth -= 1
        if not _depth:
            _paused_total += time.monotonic() - _paused_at

"""A clock that stands still while kernels compile, so that no time limit pays for that."""

import threading
import time

_lock = threading.Lock()
_depth = 0
_paused_at = 0.0
_paused_total = 0.0


def now() -> float:
    with _lock:
        return (_paused_at if _depth else time.monotonic()) - _paused_total


def pause() -> None:
    global _depth, _paused_at
    with _lock:
        if not _depth:
            _paused_at = time.monotonic()
        _depth += 1


def resume() -> None:
    global _depth, _paused_total
    with _lock:
        _depth -= 1
        if not _depth:
            _paused_total += time.monotonic() - _paused_at

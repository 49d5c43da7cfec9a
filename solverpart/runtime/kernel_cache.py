"""Compiled kernels on disk: one file each, named by a digest of all that went into it.

Numba's own cache misses an edit to a callee in another file, and two processes can race on its
index. A content-addressed file is never stale, and writing it twice does no harm.
"""

import hashlib
import os
import pickle
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from solverpart.model.errors import InputError
from solverpart.model.files import write_atomically
from solverpart.runtime.kernel_digest import kernel_digest, type_description

_UNUSED_DAYS = 30


class KernelCache(NullCache):
    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            path = self._path(sig, target_context.codegen())
            payload = pickle.loads(path.read_bytes())
        except (OSError, RuntimeError, EOFError, pickle.UnpicklingError):
            return None
        with suppress(OSError):
            path.touch()
        return CompileResult._rebuild(target_context, *payload)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            return
        # Without a writable cache, each run just compiles again.
        with suppress(OSError, RuntimeError, InputError):
            _prepare_folder()
            content = dumps(cres._reduce())  # type: ignore[no-untyped-call]
            write_atomically(self._path(sig, cres.codegen), content)

    def _path(self, signature: Any, codegen: Any) -> Path:
        versions = (sys.version, numba.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
        types = [type_description(argument) for argument in signature]
        key = (kernel_digest(self._dispatcher), types, codegen.magic_tuple(), versions)
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return cache_folder() / f"{self._dispatcher.__name__}-{digest}.kernel"


def cache_folder() -> Path:
    if chosen := os.environ.get("SOLVERPART_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "solverpart"


@cache
def _prepare_folder() -> None:
    cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    for path in cache_folder().glob("*.kernel"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _UNUSED_DAYS * 86400:
                path.unlink()

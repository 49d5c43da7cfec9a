"""Compiled kernels on disk: one file each, named by a digest of all that went into it.

Numba's own cache misses an edit to a callee in another file, and two processes can race on its
index. A content-addressed file is never stale, and writing it twice does no harm.
"""

import hashlib
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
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

_UNUSED_DAYS = 30
_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from (solverpart[\w.]*) import ([\w, ]*)", re.MULTILINE)


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__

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
        types = [str(argument) for argument in signature]
        key = (self._module, _sources_digest(self._module), types, codegen.magic_tuple(), versions)
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return cache_folder() / f"{self._name}-{digest}.kernel"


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


@cache
def _sources_digest(module: str) -> str:
    """Covers the module and every module of ours that it imports, however indirectly."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _ROOT.joinpath(*name.split(".")).with_suffix(".py")
        if name not in sources and (name == module or path.is_file()):
            sources[name] = path.read_bytes()
            for package, names in _IMPORT.findall(sources[name]):
                waiting.append(package.decode())
                waiting += [
                    f"{package.decode()}.{word}" for word in re.findall(r"\w+", names.decode())
                ]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()

"""Compiled kernels on disk: one file each, named by a digest of all that went into it.

Numba's own cache misses an edit to a callee in another file, and two processes can race on its
index. A content-addressed file is never stale, and writing it twice does no harm. It starts with
a checksum, since damaged machine code would crash. A wheel carries such files too.
"""

import hashlib
import json
import os
import pickle
import sysconfig
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from solverpart.model.errors import InputError
from solverpart.model.files import write_atomically
from solverpart.runtime import kernel_compiler
from solverpart.runtime.kernel_digest import kernel_digest, type_description

Target = tuple[str, str, str]  # in LLVM's words: the platform, the CPU, and its features

BUNDLED = Path(__file__).parents[1] / "compiled"
_UNUSED_DAYS = 30
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (content := self.read(sig)) is None:
            return None
        target_context.refresh()
        rebuild: Any = CompileResult._rebuild
        return rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:
            return
        # Without a writable cache, each run just compiles again.
        with suppress(OSError, RuntimeError, InputError):
            _prepare_folder()
            content = dumps(cres._reduce())  # type: ignore[no-untyped-call]
            write_atomically(self._path(sig), hashlib.sha256(content).digest() + content)

    def read(self, signature: Any) -> bytes | None:
        """The kernel as compiled for this very CPU, or else from the wheel, if it is intact."""
        paths = []
        with suppress(RuntimeError):  # there is no home folder
            paths.append(self._path(signature))
        if target := bundled_target(self._host()):
            paths.append(BUNDLED / self._name(signature, target))
        for path in paths:
            with suppress(OSError):
                stored = path.read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == hashlib.sha256(content).digest():
                    with suppress(OSError):
                        path.touch()
                    return content
        return None

    @contextmanager
    def claimed(self, signature: Any) -> Iterator[None]:
        """Wait for any other process that is compiling this kernel, and keep the next waiting."""
        with ExitStack() as claim:
            with suppress(OSError, RuntimeError, ImportError):  # without a lock it only costs time
                import fcntl

                _prepare_folder()
                path = self._path(signature).with_suffix(".lock")
                fcntl.lockf(claim.enter_context(path.open("wb")), fcntl.LOCK_EX)
                claim.callback(path.unlink, missing_ok=True)
            yield

    def _path(self, signature: Any) -> Path:
        return cache_folder() / self._name(signature, self._host())

    def _host(self) -> Target:
        target: Target = self._dispatcher.targetctx.codegen().magic_tuple()
        return target

    def _name(self, signature: Any, target: Target) -> str:
        python = sysconfig.get_config_var("EXT_SUFFIX")  # names the version and its ABI
        versions = (python, numba.__version__, llvmlite.__version__, kernel_compiler.VERSION)
        types = [type_description(argument) for argument in signature]
        checks = os.environ.get("NUMBA_BOUNDSCHECK")
        key = (kernel_digest(self._dispatcher), types, target, versions, checks)
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
        return f"{self._dispatcher.__name__}-{digest}.kernel"


def cache_folder() -> Path:
    if chosen := os.environ.get("SOLVERPART_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "solverpart"


def is_writable() -> bool:
    try:
        _prepare_folder()
    except (OSError, RuntimeError):
        return False
    return os.access(cache_folder(), os.W_OK)


@cache
def bundled_target(host: Target) -> Target | None:
    """What the wheel's kernels were compiled for, if there are any and the host can run them."""
    try:
        platform, cpu, features = json.loads((BUNDLED / "target.json").read_bytes())
    except (OSError, ValueError):
        return None
    lacking = set(filter(None, features.split(","))) - set(host[2].split(","))
    return (platform, cpu, features) if platform == host[0] and not lacking else None


@cache
def _prepare_folder() -> None:
    cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    for path in cache_folder().glob("*.kernel"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _UNUSED_DAYS * 86400:
                path.unlink()

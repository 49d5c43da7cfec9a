"""Preloading on demand: the server loads what a run had to, so that later runs start with it."""

import gc
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

# Importing these starts no thread, so it is still safe to fork afterwards.
_SAFE = frozenset({"solverpart", "numpy", "numba", "scipy", "networkx", "pandas", "ortools"})

_tried: set[str] = set()
_preloaded: dict[int, int] = {}  # by a kernel's id, how many of its signatures the server has


class Loaded(NamedTuple):
    modules: tuple[str, ...] = ()
    kernels: tuple[tuple[str, str, Any], ...] = ()  # module, name and signature


def loaded_since(module_count: int) -> Loaded:
    """In a run's process: what it has loaded since it had so many modules."""
    new = list(sys.modules)[module_count:]
    modules = (name for name in new if name.partition(".")[0] in _SAFE and name not in _tried)
    kernels = (
        (kernel.py_func.__module__, kernel.__name__, signature)
        for kernel in _kernels()
        for signature in list(kernel.overloads)[_preloaded.get(id(kernel), 0) :]
    )
    return Loaded(tuple(modules), tuple(kernels))


def preload(loaded: Loaded) -> bool:
    """In the server. Returns whether there was anything to load.

    Whatever fails here, each run just loads for itself, and reports if it fails there too.
    """
    if not any(loaded):
        return False
    _tried.update(loaded.modules)
    for module in sorted(loaded.modules, key=lambda name: not name.startswith("solverpart")):
        with suppress(Exception):
            import_module(module)
    for module, name, signature in loaded.kernels:
        with suppress(Exception):
            getattr(import_module(module), name).compile(signature)
            _register_tuples(signature)
    _preloaded.update({id(kernel): len(kernel.overloads) for kernel in _kernels()})
    gc.freeze()  # a collection in a child would copy every page
    return True


def _register_tuples(types: Any) -> None:
    """Numba takes milliseconds to classify a class of named tuple when it first meets one."""
    from numba.core.typing.typeof import typeof_impl

    for one in types:
        if hasattr(one, "instance_class"):
            typeof_impl.dispatch(one.instance_class)
            _register_tuples(one)


def _kernels() -> list[Any]:
    """Our cached kernels, without importing Numba for a run that needs none."""
    return getattr(sys.modules.get("solverpart.runtime.kernel"), "KERNELS", [])

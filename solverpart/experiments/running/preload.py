"""What one run had to load, the server loads too: so later runs are forked with it in place."""

import gc
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

# Importing these starts no thread, so it is still safe to fork afterwards.
_SAFE = frozenset({"solverpart", "numpy", "numba", "scipy", "networkx", "pandas", "ortools"})

Kernel = tuple[str, str, Any]  # module, name and argument types
_loaded: dict[tuple[str, str], int] = {}
_tried: set[str] = set()
_loads: list[Any] = []  # Numba's record of its loading and compiling, once the server has Numba


class Warmth(NamedTuple):
    modules: tuple[str, ...] = ()
    kernels: tuple[Kernel, ...] = ()


def gained(module_count: int) -> Warmth:
    """In a run's process: what it has loaded since it had so many modules."""
    new = list(sys.modules)[module_count:]
    modules = (name for name in new if name.partition(".")[0] in _SAFE and name not in _tried)
    kernels = (
        (module, name, signature)
        for module, name, signatures in (_kernels() if _may_have_loaded() else ())
        if len(signatures) > _loaded.get((module, name), 0)
        for signature in signatures
    )
    return Warmth(tuple(modules), tuple(kernels))


def absorb(warmth: Warmth) -> bool:
    """In the server. Returns whether there was anything to load.

    Whatever fails here, each run just loads for itself, and reports if it fails there too.
    """
    if not any(warmth):
        return False
    _tried.update(warmth.modules)
    for module in sorted(warmth.modules, key=lambda name: not name.startswith("solverpart")):
        with suppress(Exception):
            import_module(module)
    for module, name, signature in warmth.kernels:
        with suppress(Exception):
            getattr(import_module(module), name).compile(signature)
            _learn_tuples(signature)
    _loaded.update({(module, name): len(signatures) for module, name, signatures in _kernels()})
    _watch_loads()
    gc.freeze()  # a collection in a child would copy every page
    return True


def _watch_loads() -> None:
    if "numba" not in sys.modules:
        return
    if not _loads:
        events: Any = import_module("numba.core.event")
        _loads.append(events.RecordingListener())
        events.register("numba:compiler_lock", _loads[0])
    _loads[0].buffer.clear()


def _may_have_loaded() -> bool:
    """A look at every module would make a forked process copy hundreds of pages."""
    return not _loads or bool(_loads[0].buffer)


def _learn_tuples(types: Any) -> None:
    """Numba takes milliseconds to classify a class of named tuple when it first meets one."""
    from numba.core.typing.typeof import typeof_impl

    for one in types:
        if hasattr(one, "instance_class"):
            typeof_impl.dispatch(one.instance_class)
            _learn_tuples(one)


def _kernels() -> Iterator[tuple[str, str, list[Any]]]:
    """Our cached kernels, each with the types for which it is loaded."""
    if "solverpart.runtime.kernel" not in sys.modules:
        return
    from numba.core.registry import CPUDispatcher

    from solverpart.runtime.kernel_cache import KernelCache

    for module in [name for name in list(sys.modules) if name.startswith("solverpart.")]:
        for name, value in list(vars(sys.modules[module]).items()):
            if type(value) is CPUDispatcher and isinstance(vars(value)["_cache"], KernelCache):
                yield module, name, list(value.overloads)

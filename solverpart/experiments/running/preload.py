"""Preloading on demand: the server loads what a run had to, so that later runs start with it."""

import gc
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

# Importing these starts no thread, so it is still safe to fork afterwards.
_SAFE = frozenset({"solverpart", "numpy", "numba", "scipy", "networkx", "pandas", "ortools"})

_tried: set[str] = set()
# The server's kernels by module and name, each with the number of its loaded signatures.
_preloaded: dict[tuple[str, str], tuple[Any, int]] = {}


class Loaded(NamedTuple):
    modules: tuple[str, ...] = ()
    kernels: tuple[tuple[str, str, Any], ...] = ()  # module, name and signature


def loaded_since(module_count: int) -> Loaded:
    """In a run's process: what it has loaded since it had so many modules."""
    new = list(sys.modules)[module_count:]
    modules = (name for name in new if name.partition(".")[0] in _SAFE and name not in _tried)
    # A look into the old modules too would make the forked process copy hundreds of pages.
    known = _preloaded | {place: (kernel, 0) for place, kernel in _kernels_in(new)}
    kernels = (
        (*place, signature)
        for place, (kernel, count) in known.items()
        for signature in list(kernel.overloads)[count:]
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
    for place, kernel in _kernels_in(list(sys.modules)):
        _preloaded[place] = kernel, len(kernel.overloads)
    gc.freeze()  # a collection in a child would copy every page
    return True


def _register_tuples(types: Any) -> None:
    """Numba takes milliseconds to classify a class of named tuple when it first meets one."""
    from numba.core.typing.typeof import typeof_impl

    for one in types:
        if hasattr(one, "instance_class"):
            typeof_impl.dispatch(one.instance_class)
            _register_tuples(one)


def _kernels_in(modules: Iterable[str]) -> Iterator[tuple[tuple[str, str], Any]]:
    """Our cached kernels, each with its module and name."""
    if "solverpart.runtime.kernel" not in sys.modules:
        return
    from numba.core.registry import CPUDispatcher

    from solverpart.runtime.kernel_cache import KernelCache

    for module in (name for name in modules if name.startswith("solverpart.")):
        for name, value in list(vars(sys.modules[module]).items()):
            if type(value) is CPUDispatcher and isinstance(vars(value)["_cache"], KernelCache):
                yield (module, name), value

"""A digest of all that a kernel's machine code depends on.

That is its bytecode, and the value of each global that it reads, through all the functions that
it calls. Comments, line numbers and the rest of a module are left out, so an edit compiles only
the kernels that it changes.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


@cache
def kernel_digest(function: Callable[..., Any]) -> str:
    return hashlib.sha256(repr(list(_parts(function, set()))).encode()).hexdigest()


def type_description(numba_type: Any) -> object:
    """The name of an argument's type, with the fields of named tuples, which Numba's name omits."""
    if not hasattr(numba_type, "fields") or not hasattr(numba_type, "instance_class"):
        return str(numba_type)
    members = [type_description(member) for member in numba_type.types]
    return _class_description(numba_type.instance_class), members


def _class_description(named_tuple: Any) -> object:
    return named_tuple.__module__, named_tuple.__qualname__, named_tuple._fields


def _parts(value: Any, seen: set[int]) -> Iterator[object]:
    if hasattr(value, "py_func"):  # a kernel or a subroutine
        yield sorted(value.targetoptions.items())
        value = value.py_func
    value = getattr(value, "_defn", value)  # an intrinsic
    if isinstance(value, FunctionType):
        yield value.__module__, value.__qualname__
        if id(value) not in seen and value.__module__.startswith("solverpart."):
            seen.add(id(value))
            yield from _function_parts(value, seen)
    elif isinstance(value, type) and hasattr(value, "_fields"):
        yield _class_description(value)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for member in value:
            yield from _parts(member, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    else:
        yield getattr(value, "__name__", None) or repr(value)


def _function_parts(function: FunctionType, seen: set[int]) -> Iterator[object]:
    codes = [function.__code__]
    names: list[str] = []
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        names += code.co_names
        yield code.co_code, code.co_names, code.co_argcount
        for constant in code.co_consts:
            is_unused = isinstance(constant, CodeType) or constant is function.__doc__
            yield from [None] if is_unused else _parts(constant, seen)
    read = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [one for one in read if isinstance(one, ModuleType)]:
        if module.__name__.startswith("solverpart."):
            read += [vars(module)[name] for name in names if name in vars(module)]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (*read, *cells, function.__defaults__):
        yield from _parts(value, seen)

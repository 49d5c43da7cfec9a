"""A user's heuristic in Python: from a problem and a NumPy generator to blocks."""

import inspect
import os
import pickle
import random
import symtable
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from modulefinder import ModuleFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from solverpart.experiments.cases import Problem, named_blocks
from solverpart.experiments.digests import digest, file_digest, is_users
from solverpart.experiments.methods.algorithm import Algorithm, Answer, Job
from solverpart.formats.text import load
from solverpart.model.copies import copies_in
from solverpart.model.errors import InputError, suggestion
from solverpart.model.result import Result
from solverpart.model.solutions import blocks_from

Heuristic = Callable[..., Any]


@dataclass(frozen=True)
class Function(Algorithm):
    """`load` gives the heuristic in the run's process. `options` are keyword arguments for it."""

    load: Callable[[], Heuristic]
    options: Mapping[str, Any]

    def prepare(self, job: Job, folder: Path) -> Callable[[], Answer]:
        problem = job.problem
        # A heuristic that ignores its generator should still repeat, and differ by seed.
        random.seed(job.seed)
        np.random.seed(job.seed % 2**32)
        heuristic, rng = self.load(), np.random.default_rng(job.seed)
        return lambda: _answer(problem, heuristic(problem, rng, **self.options))


def from_callable(name: str, heuristic: Heuristic, options: Mapping[str, Any]) -> Function:
    try:
        with suppress(ValueError):  # it has no signature
            inspect.signature(heuristic).bind(None, None, **options)
    except TypeError as error:
        raise InputError(f"{name} must take a problem and a generator: {error}") from None
    try:
        packed, content = _pickled(heuristic), digest(heuristic)
    except (TypeError, ValueError, RecursionError, pickle.PicklingError) as error:
        raise InputError(f"{name} cannot be sent to another process: {error}") from error
    described = {"python": content, "options": digest(options)}
    return Function(name, described, partial(pickle.loads, packed), options)


def from_file(name: str, place: str, folder: Path, options: Mapping[str, Any]) -> Function:
    """`place` is "file.py:function". The file is read and checked now, but does not run yet."""
    file, _, function = place.rpartition(":")
    if not file or not function.isidentifier():
        raise InputError(f'python takes "file.py:function", not {place!r}')
    path = folder / file
    source = load(path)
    try:
        scope = symtable.symtable(source.text, source.name, "exec")
    except SyntaxError as error:
        raise source.error(f"this is not valid Python: {error.msg}", error.lineno) from None
    defined = [symbol.get_name() for symbol in scope.get_symbols() if symbol.is_local()]
    if function not in defined and "import *" not in source.text:
        raise source.error(f"the file defines no {function!r}{suggestion(function, defined)}")
    code = digest([source.text, function, _neighbours(path)])
    loader = partial(_defined_in, source.text, path.absolute(), function)
    return Function(name, {"python": code, "options": digest(options)}, loader, options)


def _neighbours(path: Path) -> list[tuple[str, str]]:
    """The digests of the modules beside the file that it imports, however indirectly."""
    finder = ModuleFinder([os.fspath(path.parent)], excludes=["solverpart"])
    with suppress(SyntaxError, ValueError, ImportError, AttributeError):  # the run will tell
        finder.run_script(os.fspath(path))
    files = {name: vars(module)["__file__"] for name, module in finder.modules.items()}
    return sorted((name, file_digest(Path(file))) for name, file in files.items() if file)


def _defined_in(text: str, path: Path, function: str) -> Heuristic:
    module = ModuleType(path.stem if path.stem not in sys.modules else f"users_{path.stem}")
    module.__file__ = os.fspath(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.fspath(path.parent))
    exec(compile(text, path, "exec"), vars(module))
    heuristic: Heuristic = getattr(module, function)
    return heuristic


def _pickled(heuristic: Heuristic) -> bytes:
    """By value if possible: the file may have changed since, or be absent on a cluster."""
    home = getattr(getattr(heuristic, "func", heuristic), "__module__", None)
    if home not in sys.modules or not is_users(home):
        return bytes(cloudpickle.dumps(heuristic))
    cloudpickle.register_pickle_by_value(sys.modules[home])
    try:
        return bytes(cloudpickle.dumps(heuristic))
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[home])


def _answer(problem: Problem, returned: object) -> Answer:
    if returned is None:
        return Answer("unknown", cause="it returned None")
    if isinstance(returned, str) or not isinstance(returned, Iterable | Result):
        kind = type(returned).__name__
        return Answer("invalid", cause=f"expected a list of blocks, but it returned a {kind}")
    try:
        blocks = blocks_from(returned, problem)
        copies = named_blocks(problem, copies_in(blocks))
        return Answer(blocks=named_blocks(problem, blocks), copies=copies)
    except InputError as error:
        return Answer("invalid", cause=str(error))

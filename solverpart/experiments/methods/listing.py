"""The algorithms of an experiment, from the names, functions and tables that users give."""

import glob
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from solverpart.experiments.digests import digest, file_digest
from solverpart.experiments.fields import combinations, written
from solverpart.experiments.methods.algorithm import Algorithm
from solverpart.experiments.methods.builtin import builtin
from solverpart.experiments.methods.function import from_callable, from_file
from solverpart.experiments.methods.program import program
from solverpart.experiments.methods.rivals import RIVALS, rival
from solverpart.formats.schema import Many, Table, Text, expecting, validated
from solverpart.model.circuit import Namer
from solverpart.model.errors import InputError, suggestion
from solverpart.solving.methods import METHODS

_UNFIT = {"method": ("solution", "depends"), "python": ("solution",), "command": ()}
_Command = Annotated[
    list[object],
    Field(strict=False, min_length=1),  # from Python, a tuple will do
    expecting('a list of words, such as ["./mine", "{hgr}"] (no shell runs)'),
]


class _Method(Table):
    name: Text | None = None
    method: Text | None = None
    python: Annotated[Callable[..., Any] | Text, expecting('"FILE.py:FUNCTION"')] | None = None
    command: _Command = []
    options: dict[Any, Any] = Field({}, strict=False)
    solution: Text | None = None
    depends: Many[Text] = []
    deterministic: bool | None = None


def algorithms_of(methods: Iterable[object], folder: Path) -> list[Algorithm]:
    """Each entry is a method's name, a function or a table. Files are found from `folder`."""
    namer = Namer()
    algorithms: list[Algorithm] = []
    for index, entry in enumerate(methods):
        if callable(entry):
            entry = {"name": namer(_name_of(entry)), "python": entry}
        elif isinstance(entry, str):
            entry = {"name": entry}
        algorithms += _from_table(validated(_Method, entry, "methods", index), folder)
    if not algorithms:
        raise InputError("there is no method to run")
    name, times = Counter(algorithm.name for algorithm in algorithms).most_common(1)[0]
    if times > 1:
        raise InputError(f"two methods are named {name!r}: give each its own name, and `method`")
    return algorithms


def matching_files(pattern: str, folder: Path) -> list[str]:
    """The files of a glob, as paths from `folder`. A file's own name is never taken for one."""
    if (folder / pattern).is_file():
        return [pattern]
    inside = f"{glob.escape(pattern)}/*" if (folder / pattern).is_dir() else pattern
    found = glob.glob(inside, root_dir=folder, recursive=True)
    if files := sorted(name for name in found if (folder / name).is_file()):
        return files
    raise InputError(f"no file matches {pattern!r} in {folder.absolute()}")


def _from_table(table: _Method, folder: Path) -> Iterator[Algorithm]:
    kinds = [kind for kind in _UNFIT if getattr(table, kind)] or ["method"]
    if len(kinds) > 1:
        raise InputError(f"a method has one of {', '.join(_UNFIT)}, not {' and '.join(kinds)}")
    if not (name := table.name or table.method):
        raise InputError("each method needs a name")
    for key in sorted(table.model_fields_set.intersection(_UNFIT[kinds[0]])):
        raise InputError(f"method {name}: {key} does not go with {kinds[0]}")
    for options, label in combinations(table.options):
        if kinds == ["method"]:
            made = _ready(name + label, table.method or name, options)
        else:
            made = _users(name + label, table, _with_floats(options), folder)
        if table.deterministic is not None:
            made = replace(made, deterministic=table.deterministic)
        files = [folder / file for one in table.depends for file in matching_files(one, folder)]
        depends = {"depends": digest(list(map(file_digest, files)))} if files else {}
        yield replace(made, content={**made.content, **depends})


def _ready(name: str, method: str, options: Mapping[str, Any]) -> Algorithm:
    if method not in (names := [*METHODS, *RIVALS]):
        hint = suggestion(method, names)
        raise InputError(f"unknown method {method!r}{hint}; the methods are: {', '.join(names)}")
    return (rival if method in RIVALS else builtin)(name, method, options)


def _users(name: str, table: _Method, options: Mapping[str, Any], folder: Path) -> Algorithm:
    if callable(table.python):
        return from_callable(name, table.python, options)
    if table.python:
        return from_file(name, table.python, folder, options)
    words = [
        word and validated(Text, word, "a command's word") for word in map(written, table.command)
    ]
    return program(name, words, table.solution, options, folder)


def _name_of(heuristic: object) -> str:
    named = getattr(heuristic, "func", heuristic)
    return str(getattr(named, "__name__", type(named).__name__))


def _with_floats(value: Any) -> Any:
    """The file's decimals are read exactly, but a function expects floats."""
    if isinstance(value, dict):
        return {key: _with_floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_floats, value))
    return float(value) if isinstance(value, Decimal) else value

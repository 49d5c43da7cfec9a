"""From the ways in which users name methods to contenders."""

import glob
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from solverpart.experiments.digests import digest, file_digest
from solverpart.experiments.fields import combinations, one_or_many, table_of, text_of, written
from solverpart.experiments.methods.builtin import builtin
from solverpart.experiments.methods.contender import Contender
from solverpart.experiments.methods.function import Function, from_callable, from_file
from solverpart.experiments.methods.program import Program, program
from solverpart.model.circuit import Namer
from solverpart.model.errors import InputError

_KINDS = ("method", "python", "command")
_KEYS = ("name", *_KINDS, "options", "solution", "depends")


def contenders_of(methods: Iterable[object], folder: Path) -> list[Contender]:
    """Each entry is a method's name, a function or a table. Files are found from `folder`."""
    namer = Namer()
    contenders: list[Contender] = []
    for number, entry in enumerate(methods, 1):
        if callable(entry):
            entry = {"name": namer(_name_of(entry)), "python": entry}
        elif isinstance(entry, str):
            entry = {"name": entry}
        contenders += _from_table(table_of(entry, f"method number {number}", _KEYS), folder)
    if not contenders:
        raise InputError("there is no method to run")
    name, times = Counter(contender.name for contender in contenders).most_common(1)[0]
    if times > 1:
        raise InputError(f"two methods are named {name!r}: give each its own name, and `method`")
    return contenders


def matching_files(pattern: str, folder: Path) -> list[str]:
    """The files of a glob, as paths from `folder`. A file's own name is never taken for one."""
    if (folder / pattern).is_file():
        return [pattern]
    inside = f"{glob.escape(pattern)}/*" if (folder / pattern).is_dir() else pattern
    found = glob.glob(inside, root_dir=folder, recursive=True)
    if files := sorted(name for name in found if (folder / name).is_file()):
        return files
    raise InputError(f"no file matches {pattern!r} in {folder.absolute()}")


def _from_table(table: Mapping[str, Any], folder: Path) -> Iterator[Contender]:
    kinds = [kind for kind in _KINDS if kind in table]
    if len(kinds) > 1:
        raise InputError(f"a method has one of {', '.join(_KINDS)}, not {' and '.join(kinds)}")
    kind = kinds[0] if kinds else "method"
    if "name" not in table and "method" not in table:
        raise InputError("each method needs a name")
    name = text_of(table.get("name", table.get("method")), "a method's name")
    unfit = {"method": ("solution", "depends"), "python": ("solution",), "command": ("options",)}
    for key in (key for key in unfit[kind] if key in table):
        raise InputError(f"method {name}: {key} does not go with {kind}")
    for options, label in combinations(table_of(table.get("options", {}), "options")):
        if kind == "method":
            yield builtin(name + label, text_of(table.get("method", name), "method"), options)
            continue
        made = _users(name + label, table, _with_floats(options), folder)
        patterns = [text_of(one, "depends") for one in one_or_many(table.get("depends", []))]
        files = [folder / file for one in patterns for file in matching_files(one, folder)]
        depends = {"depends": digest(list(map(file_digest, files)))} if files else {}
        yield replace(made, content={**made.content, **depends})


def _users(
    name: str, table: Mapping[str, Any], options: Mapping[str, Any], folder: Path
) -> Function | Program:
    if callable(table.get("python")):
        return from_callable(name, table["python"], options)
    if "python" in table:
        return from_file(name, text_of(table["python"], "python"), folder, options)
    words = table["command"]
    if not isinstance(words, list | tuple) or not words:
        raise InputError(
            'command must be a list of words, such as ["./mine", "{hgr}"]: no shell runs'
        )
    words = [word and text_of(word, "a command's word") for word in map(written, words)]
    solution = text_of(table["solution"], "solution") if "solution" in table else None
    return program(name, words, solution, folder)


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

"""The files that a solving command writes. None that fails may cost the answer."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from solverpart.cli import console
from solverpart.model.errors import InputError, warn
from solverpart.model.result import Result


class Output(NamedTuple):
    """A file to write. One that `tells_failure` can also hold a result without a solution."""

    flag: str
    path: str
    write: Callable[[Result, str], object]
    tells_failure: bool = False


def refuse_overwriting(path: str, inputs: Iterable[str | None]) -> None:
    for name in filter(None, inputs):
        if os.path.isfile(path) and os.path.isfile(name) and os.path.samefile(path, name):
            raise InputError("this is an input of the command, and is not overwritten", path)


def _is_stream(path: str) -> bool:
    """A pipe or device, which is written in place and cannot be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def vet(outputs: Iterable[tuple[str, str]], inputs: Sequence[str | None]) -> None:
    """Check each (flag, path) before the search, while there is still time to mend a fault."""
    flags: dict[str, str] = {}
    for flag, path in outputs:
        refuse_overwriting(path, inputs)
        target = os.path.realpath(path)
        if flags.setdefault(target, flag) != flag:
            raise InputError(f"{flags[target]} and {flag} name the same file", path)
        folder = os.path.dirname(target)
        if not os.path.isdir(folder) and flag == "--certificate":
            raise InputError("cannot write: its folder does not exist", path)
        if not os.path.isdir(folder):
            warn(f"{flag} will fail unless the folder {os.path.dirname(path)} is made meanwhile")
        elif not _is_stream(path) and not os.access(folder, os.W_OK):
            warn(f"{flag} will fail unless the folder of {path} is made writable meanwhile")


def save(outputs: Iterable[Output], result: Result) -> list[Output]:
    """Write all that can be written, and return those that failed.

    A run without a solution replaces no file: that may hold the best solution known.
    """
    failed = []
    for output in outputs:
        if result.objective is None and (not output.tells_failure or os.path.isfile(output.path)):
            warn(f"there is no solution, so {output.path} is not written")
            continue
        try:
            output.write(result, output.path)
        except InputError as error:
            console.tell_error(error)
            failed.append(output)
    return failed


def save_meanwhile(output: Output, result: Result) -> None:
    """Write a result that a later one will replace. A failure does not end the search."""
    if not _is_stream(output.path):
        try:
            output.write(result, output.path)
        except InputError as error:
            warn(f"the best solution so far is not saved: {error}")

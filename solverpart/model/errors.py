"""What can go wrong, and how it is told."""

import os
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

MOST_TO_SUGGEST_FROM = 20_000


class InputError(ValueError):
    """A file, argument or flag that cannot be used. Its text gives the place and the cause.

    >>> import solverpart as sp
    >>> try:
    ...     sp.Circuit([["a", "b"]], weights={"a": -1})
    ... except sp.InputError as error:
    ...     print(error.cause)
    the weight of element a must not be negative, but is -1
    """

    def __init__(
        self, cause: str, file: str | os.PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.cause, self.file, self.line = cause, file, line
        place = [os.fspath(file)] if file is not None else []
        place += [f"line {line}"] if line is not None else []
        super().__init__(f"{', '.join(place)}: {cause}" if place else cause)


class UnsupportedError(InputError):
    """A method cannot take this problem: a limit that it cannot honour, or sheer size."""


class InputWarning(UserWarning):
    """Input that was usable, though perhaps not what its author meant.

    >>> import warnings, solverpart as sp
    >>> with warnings.catch_warnings(action="error", category=sp.InputWarning):
    ...     sp.Circuit([["a", "b", "a"]])
    Traceback (most recent call last):
    solverpart.model.errors.InputWarning: an element counts once on a net, but is repeated on: 1
    """


class SoundnessError(RuntimeError):
    """A bound contradicts a checked solution. No result is better than a false one."""


class OutOfTime(Exception):
    """Unwinds a search or a model, so that one cut short is never taken for a complete one."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The tail of a message about an unknown word; empty when no choice is near."""
    near = get_close_matches(word, list(islice(choices, MOST_TO_SUGGEST_FROM)), n=1)
    return f" (did you mean {near[0]!r}?)" if near else ""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def some_of(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest

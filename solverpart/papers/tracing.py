"""How the papers' methods tell their steps."""

from collections.abc import Callable, Iterable

from solverpart.model.errors import some_of

Trace = Callable[[str], None] | None

_MOST_NAMES = 24


def braced(names: Iterable[str]) -> str:
    return f"{{{some_of(names, _MOST_NAMES)}}}"

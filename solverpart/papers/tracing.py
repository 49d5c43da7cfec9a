"""How the papers' methods tell their steps."""

from collections.abc import Callable, Iterable, Sequence

from solverpart.model.errors import some_of

Trace = Callable[[str], None] | None

_MOST_NAMES = 24


def braced(names: Sequence[str], elements: Iterable[int]) -> str:
    return f"{{{some_of((names[v] for v in sorted(elements)), _MOST_NAMES)}}}"

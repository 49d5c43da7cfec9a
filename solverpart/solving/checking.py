"""`check` for users: each kind of problem goes to its own checker."""

from collections.abc import Iterable
from typing import Any

from solverpart.cover.checking import check_cover
from solverpart.cover.problem import Cover
from solverpart.model import checker
from solverpart.model.errors import InputError
from solverpart.model.problems import Partition
from solverpart.model.tproblem import TProblem, check_blocks


def check(problem: Partition | Cover | TProblem, blocks: Iterable[Iterable[Any]]) -> checker.Check:
    """Recount blocks (lists of elements), and name each limit that they break."""
    if isinstance(problem, Partition):
        return checker.check(problem, blocks)
    if isinstance(problem, TProblem):
        return check_blocks(problem, blocks)
    if isinstance(problem, Cover):
        return check_cover(problem, blocks)
    raise InputError(f"check takes a Pack, a Split, a Cover or a TProblem, not {problem!r}")

"""The three algorithms by name. All find the same minimal groups."""

from collections.abc import Iterator, Sequence
from importlib import import_module

from solverpart.model.arrays import Hypergraph
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import Trace
from solverpart.runtime.budget import Budget

# Only the first needs Numba, so each is imported when asked for.
ALGORITHMS = {"polynomial": "extreme_sets", "main": "enumerative", "basic": "basic"}


def groups_by(
    algorithm: str,
    graph: Hypergraph,
    budget: Budget,
    trace: Trace = None,
    names: Sequence[str] = (),
) -> Iterator[Group]:
    """Raises `OutOfTime` if the budget ends first; the groups until then stand."""
    module = import_module(f"solverpart.papers.minimal_groups.{ALGORITHMS[algorithm]}")
    yield from module.minimal_groups(graph, budget, trace, names)

"""The three algorithms by name. All find the same minimal groups."""

from collections.abc import Iterator, Sequence

from solverpart.model.arrays import Hypergraph
from solverpart.papers.minimal_groups import enumerative
from solverpart.papers.minimal_groups.group import Group
from solverpart.papers.tracing import Trace
from solverpart.runtime.budget import Budget

ALGORITHMS = ("polynomial", "main", "basic")


def groups_by(
    algorithm: str,
    graph: Hypergraph,
    budget: Budget,
    trace: Trace = None,
    names: Sequence[str] = (),
) -> Iterator[Group]:
    """List the groups. Raises `OutOfTime` if the budget ends first; those until then stand."""
    if algorithm == "polynomial":
        from solverpart.papers.minimal_groups.extreme_sets import minimal_groups  # loads Numba

        return minimal_groups(graph, budget, trace, names)
    search = enumerative.main if algorithm == "main" else enumerative.basic
    return search(enumerative.Contracted(graph, names), budget, trace)

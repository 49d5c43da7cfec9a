"""The commands that describe a circuit: `info` and `groups`."""

import math
from typing import Annotated

import numpy as np

from solverpart.cli import console
from solverpart.cli.circuit_flags import CircuitFlags
from solverpart.cli.console import Exit
from solverpart.cli.flags import Json, option
from solverpart.model.circuit import netlist_of
from solverpart.model.errors import InputError, OutOfTime, warn
from solverpart.model.quantities import exact
from solverpart.papers.minimal_groups.group import Group
from solverpart.runtime.budget import Budget
from solverpart.views.group_tree import outline, tree_in_words
from solverpart.views.overview import overview, overview_in_words


def info(source: CircuitFlags, json: Json = False) -> None:
    """Describe a circuit: its size, weights, types, and largest and external nets."""
    facts = overview(source.read(groups_matter=False))
    console.show(facts if json else overview_in_words(facts))


def groups(
    source: CircuitFlags,
    algorithm: Annotated[
        str, option("NAME", "polynomial, or the paper's main or basic.")
    ] = "polynomial",
    quasi: Annotated[
        bool, option(None, "Add the quasi-minimal groups met on the way.", "--quasi")
    ] = False,
    ignore_external: Annotated[
        bool, option(None, "Treat no net as external, as the paper does.", "--ignore-external")
    ] = False,
    time_limit: Annotated[float, option("SECONDS", "inf for none.")] = 60,
    trace: Annotated[bool, option(None, "Tell each step.", "--trace")] = False,
    json: Json = False,
) -> int:
    """List the minimal groups as a tree: the sets with fewer pins than any of their parts."""
    from solverpart.papers.minimal_groups.finding import ALGORITHMS, groups_by

    if algorithm not in ALGORITHMS:
        choices = ", ".join(ALGORITHMS)
        raise InputError(f"unknown algorithm {algorithm!r}; the choices are: {choices}")
    if quasi and algorithm == "basic":
        raise InputError("the basic algorithm finds no quasi-minimal groups")
    if time_limit != math.inf:
        exact(time_limit, "--time-limit")
    budget, netlist = Budget(time_limit), netlist_of(source.read())
    graph = netlist.graph
    if ignore_external:
        graph = graph._replace(external=np.zeros_like(graph.external))

    found: list[Group] = []
    status, tell = Exit.SUCCESS, console.tell if trace else None
    try:
        for group in groups_by(algorithm, graph, budget, tell, netlist.elements):
            if quasi or not group.quasi:
                found.append(group)
    except (OutOfTime, KeyboardInterrupt) as stop:
        status = Exit.FAILURE if isinstance(stop, OutOfTime) else Exit.INTERRUPTED
        cause = "the time ran out" if isinstance(stop, OutOfTime) else "interrupted"
        warn(f"{cause}: the groups listed are right, but there may be more")
    records = outline(netlist, found)
    facts = {"format": 1, "algorithm": algorithm, "complete": status == Exit.SUCCESS}
    console.show(facts | {"groups": records} if json else tree_in_words(records))
    return status

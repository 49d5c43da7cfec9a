"""Items that a file lists once, with a quantity."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.text import Source
from solverpart.model.arrays import hypergraph, ints, row_numbers, starts_of
from solverpart.model.circuit import Namer
from solverpart.model.errors import InputError, some_of
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Scaled


def repeated(source: Source, netlist: Netlist, given: Mapping[int, int]) -> Netlist:
    """With so many of each element in a row: "a", "a~2", "a~3". Only one on no net can repeat."""
    if set(given.values()) <= {1}:
        return netlist
    sizes.require_at_most(max(given.values()), sizes.MAX_ELEMENTS, "items")
    quantities = ints([given.get(v, 1) for v in range(len(netlist.elements))])
    graph, names = netlist.graph, netlist.elements
    tied = np.concatenate([graph.members, netlist.conflicts.ravel()])
    if len(wrong := tied[quantities[tied] != 1]):
        cause = f"{names[wrong[0]]} has a quantity of {quantities[wrong[0]]}"
        raise InputError(f"{cause}, but an element with nets or conflicts is listed one by one")
    total = int(quantities.sum())
    sizes.require_at_most(total, sizes.MAX_ELEMENTS, "items")
    sizes.require_at_most(total * len(netlist.weights), sizes.MAX_CONNECTIONS, "weights")
    if absent := [names[v] for v in np.flatnonzero(quantities == 0)]:
        source.warn(f"items with a quantity of 0 are left out: {some_of(absent)}")
    first, namer = starts_of(quantities), Namer()
    original = row_numbers(first)
    for name in names:
        namer(name)

    def spread(texts: tuple[str, ...]) -> tuple[str, ...]:
        return texts and tuple(texts[v] for v in original.tolist())

    is_first = (first[original] == np.arange(total)).tolist()
    nets = row_numbers(graph.net_start), first[graph.members], graph.net_weight, graph.external
    return replace(
        netlist,
        elements=tuple(
            n if own else namer(n) for n, own in zip(spread(names), is_first, strict=True)
        ),
        graph=hypergraph(total, *nets, np.where(graph.driver < 0, -1, first[graph.driver])),
        weights={name: Scaled(w[original], scale) for name, (w, scale) in netlist.weights.items()},
        types=spread(netlist.types),
        footprints=spread(netlist.footprints),
        paths=spread(netlist.paths),
        conflicts=first[netlist.conflicts],
    )

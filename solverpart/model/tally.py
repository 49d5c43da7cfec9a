"""What the blocks of a partition hold, counted from nothing but the instance."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from solverpart.model.arrays import (
    Bools,
    Ints,
    arcs_of,
    distinct,
    drivers_under,
    grouped,
    is_directed,
    row_numbers,
    sums_by,
)
from solverpart.model.catalogue import cheapest_types
from solverpart.model.copies import copies_of, entries_of, holdings
from solverpart.model.net_measures import INPUTS, NETS, OUTPUTS, PINS, NetMeasure
from solverpart.model.quantities import unscaled

if TYPE_CHECKING:
    from solverpart.model.instance import Instance, Objective


class Tally:
    """All figures are scaled, with an entry or a row for each block. `assignment` has the homes.

    In a catalogue the blocks have the cheapest `types`, unless those are given.
    """

    def __init__(self, instance: Instance, solution: Ints, types: Ints | None = None) -> None:
        assignment, self.solution = solution[: instance.size], solution
        self.instance, self.assignment = instance, assignment
        self.has_copies = len(solution) > instance.size
        self.block_count = count = instance.k or int(assignment.max()) + 1
        graph = instance.graph
        touches = row_numbers(graph.net_start) * count + assignment[graph.members]
        if self.has_copies:
            elements, blocks = copies_of(solution, instance.size)
            copy, nets = entries_of(graph.element_start, graph.nets, elements)
            touches = np.concatenate([touches, nets * count + blocks[copy]])
        self._net, self._block = np.divmod(distinct(touches), count)
        # The touches of blocks in which a copy of the driver serves the net.
        self._is_served = self.holds_copy(graph.driver[self._net], self._block)
        self._spread = np.bincount(self._net[~self._is_served], minlength=instance.net_count)
        self.is_cut: Bools = self._spread > 1
        if types is None:
            types = cheapest_types(self) if instance.is_catalogue else instance.types.of(count)
        self.types: Ints = types[:count]

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.assignment, minlength=self.block_count)

    @cached_property
    def mix(self) -> Ints:
        """For each type, how many blocks of it hold anything."""
        return np.bincount(self.types[self.sizes > 0], minlength=len(self.instance.types.cost))

    @cached_property
    def holdings(self) -> tuple[Ints, Ints]:
        """The element and the block of each original, and then of each copy."""
        return holdings(self.solution, self.instance.size)

    def holds_copy(self, elements: Ints, blocks: Ints) -> Bools:
        """For each pair, whether the block has a copy of the element, which may be -1."""
        if not self.has_copies:
            return np.zeros(len(elements), dtype=np.bool_)
        size = self.instance.size
        return np.isin(blocks * size + elements, self.solution[size:]) & (elements >= 0)

    def label(self, block: int) -> str:
        names = self.instance.types.names
        return f"block {block}" + (f" ({names[self.types[block]]})" if names else "")

    @cached_property
    def weights(self) -> Ints:
        elements, blocks = self.holdings if self.has_copies else (slice(None), self.assignment)
        return sums_by(blocks, self.instance.weights[elements], self.block_count)

    def of(self, measure: NetMeasure) -> Ints:
        graph, net = self.instance.graph, self._net
        holds_driver = drivers_under(graph, self.assignment)[net] == self._block
        leaves = (self.is_cut | graph.external)[net] & ~self._is_served
        counts = measure.counts(leaves, holds_driver)
        return sums_by(self._block, graph.net_weight[net] * counts, self.block_count)

    @cached_property
    def crossing_arcs(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The driver and sink of each connection between two blocks, and then their blocks."""
        drivers, sinks = arcs_of(self.instance.graph)
        sources, targets = self.assignment[drivers], self.assignment[sinks]
        if self.has_copies:
            start, blocks = grouped(*self.holdings, self.instance.size)
            arc, targets = entries_of(start, blocks, sinks)
            drivers, sinks, sources = drivers[arc], sinks[arc], sources[arc]
        crosses = (sources != targets) & ~self.holds_copy(drivers, targets)
        return drivers[crosses], sinks[crosses], sources[crosses], targets[crosses]

    @cached_property
    def crossings(self) -> tuple[Ints, Ints, Ints]:
        """A net, its source and a receiver, for each way that a net takes.

        The source is its driver's home, or else the first block that it touches.
        """
        first = self._block[np.searchsorted(self._net, np.arange(self.instance.net_count))]
        homes = drivers_under(self.instance.graph, self.assignment)
        sources = np.where(homes < 0, first, homes)[self._net]
        crosses = (sources != self._block) & ~self._is_served
        return self._net[crosses], sources[crosses], self._block[crosses]

    @cached_property
    def link_loads(self) -> Ints:
        board = self.instance.ways
        nets, links = board.uses(*self.crossings)
        return sums_by(links, self.instance.graph.net_weight[nets], len(board.links))

    def by_block(self) -> list[dict[str, Any]]:
        """A result's `block_stats`, in the user's units."""
        instance, sizes = self.instance, self.sizes
        measures = [NETS, PINS, *([INPUTS, OUTPUTS] if is_directed(instance.graph) else [])]
        used = {measure.name: self.of(measure) for measure in measures}
        rows = [
            {
                "elements": int(size),
                "weights": {
                    resource: unscaled(weight, scale)
                    for resource, weight, scale in zip(
                        instance.resources, row, instance.scales, strict=True
                    )
                },
                **{name: unscaled(of[block], instance.net_scale) for name, of in used.items()},
            }
            for block, (size, row) in enumerate(zip(sizes, self.weights, strict=True))
        ]
        if instance.copiable is not None:
            copies = np.bincount(self.holdings[1], minlength=self.block_count) - sizes
            for row, count in zip(rows, copies.tolist(), strict=True):
                row["copies"] = count
        if instance.is_catalogue:
            for row, kind in zip(rows, self.types, strict=True):
                row["device"] = instance.types.names[kind]
        if is_directed(instance.graph):
            start, fed = grouped(*self.crossing_arcs[2:], self.block_count)
            for row, blocks in zip(rows, np.split(fed, start[1:-1]), strict=True):
                row["feeds"] = blocks.tolist()
        return rows

    @cached_property
    def objective(self) -> int:
        return self.value(self.instance.objective)

    def value(self, objective: Objective) -> int:
        instance, net_weight = self.instance, self.instance.graph.net_weight
        match objective:
            case "blocks":
                return int(instance.types.cost @ self.mix)
            case "cut":
                return int(net_weight[self.is_cut].sum())
            case "km1":
                return int((net_weight * (self._spread - 1)).sum())
            case "pins":
                return int(self.of(PINS).sum())
            case "max-pins":
                return int(self.of(PINS).max())
            case "hops":
                nets, sources, targets = self.crossings
                return int((net_weight[nets] * instance.ways.distance[sources, targets]).sum())

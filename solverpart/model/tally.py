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
from solverpart.model.net_measures import INPUTS, NETS, OUTPUTS, PINS, NetMeasure
from solverpart.model.quantities import unscaled

if TYPE_CHECKING:
    from solverpart.model.instance import Instance, Objective


class Tally:
    """All figures are scaled, and have an entry or a row for each block."""

    def __init__(self, instance: Instance, assignment: Ints) -> None:
        self.instance, self.assignment = instance, assignment
        self.block_count = count = instance.k or int(assignment.max()) + 1
        self.types = instance.types.of(count)
        graph = instance.graph
        touches = distinct(row_numbers(graph.net_start) * count + assignment[graph.members])
        self._net, self._block = np.divmod(touches, count)
        self._spread = np.bincount(self._net, minlength=instance.net_count)
        self.is_cut: Bools = self._spread > 1

    @cached_property
    def weights(self) -> Ints:
        return sums_by(self.assignment, self.instance.weights, self.block_count)

    def of(self, measure: NetMeasure) -> Ints:
        graph, net = self.instance.graph, self._net
        holds_driver = drivers_under(graph, self.assignment)[net] == self._block
        counts = measure.counts((self.is_cut | graph.external)[net], holds_driver)
        return sums_by(self._block, graph.net_weight[net] * counts, self.block_count)

    @cached_property
    def crossing_arcs(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The driver and sink of each connection between two blocks, and then their blocks."""
        drivers, sinks = arcs_of(self.instance.graph)
        sources, targets = self.assignment[drivers], self.assignment[sinks]
        crosses = sources != targets
        return drivers[crosses], sinks[crosses], sources[crosses], targets[crosses]

    def by_block(self) -> list[dict[str, Any]]:
        """A result's `block_stats`, in the user's units."""
        instance, sizes = self.instance, np.bincount(self.assignment, minlength=self.block_count)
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
                is_used = np.bincount(self.assignment) > 0
                return int(instance.types.cost[self.types[is_used]].sum())
            case "cut":
                return int(net_weight[self.is_cut].sum())
            case "km1":
                return int((net_weight * (self._spread - 1)).sum())
            case "pins":
                return int(self.of(PINS).sum())
            case "max-pins":
                return int(self.of(PINS).max())

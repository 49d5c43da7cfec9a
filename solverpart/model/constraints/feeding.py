"""Limits on which blocks feed which. A feeds B if a net that is driven in A has an element in B.

A net counts whatever its weight. One without a driver feeds nothing.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Self

import numpy as np

from solverpart.model.arrays import Bools, Ints, arcs_of, distinct, members_of, renumbered
from solverpart.model.constraints.base import CompactModel, Constraint, Violation
from solverpart.model.copies import with_blocks_numbered
from solverpart.model.digraphs import mutual, mutual_classes, strong_components, topological_ranks
from solverpart.model.errors import some_of
from solverpart.model.net_measures import INPUTS, NETS
from solverpart.model.tally import Tally

if TYPE_CHECKING:
    from solverpart.model.instance import Instance


class FeedingLimit(Constraint):
    directed = contracts = survives_deletion = True

    @abstractmethod
    def on_cycle(self, count: int, tails: Ints, heads: Ints) -> Bools:
        """For each arc between so many blocks, whether it lies on a cycle that is forbidden."""

    @abstractmethod
    def merged(self, count: int, tails: Ints, heads: Ints) -> Ints:
        """A label for each of so many nodes, after merging forbidden cycles until none is left."""

    def closure(self, instance: Instance, label: Ints) -> Ints:
        """The classes on a forbidden cycle must share a block."""
        drivers, sinks = arcs_of(instance.graph)
        return renumbered(self.merged(int(label.max()) + 1, label[drivers], label[sinks])[label])

    def stated(self, instance: Instance) -> bool:
        return True

    def contracted(self, label: Ints) -> Self:
        return self

    def restricted(self, elements: Ints, number: Ints) -> Self:
        return self


class OneWay(FeedingLimit):
    """No two blocks feed each other."""

    name = "one-way"

    def violations(self, tally: Tally) -> Iterator[Violation]:
        drivers, sinks, sources, targets = tally.crossing_arcs
        names, is_mutual = tally.instance.names, mutual(sources, targets)
        first: dict[tuple[int, int], str] = {}
        for arc in np.flatnonzero(is_mutual).tolist():
            way = int(sources[arc]), int(targets[arc])
            first.setdefault(way, f"{names[drivers[arc]]} drives {names[sinks[arc]]}")
        for a, b in sorted(way for way in first if way[0] < way[1]):
            yield Violation(f"blocks {a} and {b} feed each other: {first[a, b]}, {first[b, a]}")

    def summary(self, instance: Instance) -> str:
        return "no two blocks feed each other"

    def block_traits(self, types: Ints) -> None:
        return None

    def on_cycle(self, count: int, tails: Ints, heads: Ints) -> Bools:
        return mutual(tails, heads)

    def merged(self, count: int, tails: Ints, heads: Ints) -> Ints:
        return mutual_classes(count, tails, heads)

    def add_to(self, model: CompactModel) -> None:
        """A variable for each pair of blocks says which of the two may feed the other."""
        program, graph = model.program, model.instance.graph
        columns = [model.homes(block) for block in model.blocks]
        fed = NETS if model.instance.copiable is None else INPUTS
        touches = [[touch for touch, _ in model.net_terms(fed, block)] for block in model.blocks]
        driven = [
            (net, driver)
            for net, driver in enumerate(graph.driver.tolist())
            if driver >= 0 and len(members_of(graph, net)) > 1
        ]
        for a, b in combinations(model.blocks, 2):
            forth = [(columns[a][driver], touches[b][net]) for net, driver in driven]
            back = [(columns[b][driver], touches[a][net]) for net, driver in driven]
            at_first = any(all(map(program.starts_true, both)) for both in forth)
            feeds = program.variable(f"feeds_{a}_{b}", at_first)
            for way, permits in ((forth, feeds), (back, ~feeds)):
                for home, touch in way:
                    program.any_of(~home, ~touch, permits)

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return 3 * instance.net_count * block_count + 2 * len(instance.graph.members)


class Acyclic(FeedingLimit):
    """A block feeds only later blocks. In a pack it is enough that some order does."""

    name = "acyclic"

    def violations(self, tally: Tally) -> Iterator[Violation]:
        drivers, sinks, sources, targets = tally.crossing_arcs
        if tally.instance.k is None:
            component = strong_components(tally.block_count, sources, targets)
            for cyclic in np.flatnonzero(np.bincount(component) > 1):
                blocks = np.flatnonzero(component == cyclic)
                listed = some_of(map(str, blocks))
                yield Violation(f"these blocks feed one another in a cycle: {listed}", len(blocks))
            return
        names, backward = tally.instance.names, np.flatnonzero(sources > targets)
        ways = sources[backward] * tally.block_count + targets[backward]
        for arc in backward[np.unique(ways, return_index=True)[1]]:
            text = f"block {sources[arc]} feeds the earlier block {targets[arc]}"
            yield Violation(f"{text}: {names[drivers[arc]]} drives {names[sinks[arc]]}")

    def summary(self, instance: Instance) -> str:
        return "blocks feed only later ones"

    def on_cycle(self, count: int, tails: Ints, heads: Ints) -> Bools:
        component = strong_components(count, tails, heads)
        return np.asarray((component[tails] == component[heads]) & (tails != heads))

    def merged(self, count: int, tails: Ints, heads: Ints) -> Ints:
        return strong_components(count, tails, heads)

    def ordered(self, instance: Instance, assignment: Ints) -> Ints:
        if len(assignment) > instance.size:
            tally = Tally(instance, assignment)
            ranks = topological_ranks(tally.block_count, *tally.crossing_arcs[2:])
            return with_blocks_numbered(assignment, instance.size, ranks)
        drivers, sinks = arcs_of(instance.graph)
        count = int(assignment.max()) + 1
        return topological_ranks(count, assignment[drivers], assignment[sinks])[assignment]

    def add_to(self, model: CompactModel) -> None:
        """In the order encoding: a sink is in block b or later if its driver is."""
        program, size = model.program, model.instance.size
        if model.instance.copiable is not None:  # a copy of the driver lets a sink be earlier
            for net in np.flatnonzero(model.instance.graph.driver >= 0).tolist():
                for source, target, conditions in model.crossings(net):
                    if target < source:
                        program.any_of(*(~one for one in conditions))
            return
        drivers, sinks = arcs_of(model.instance.graph)
        arcs = np.column_stack(np.divmod(distinct(drivers * size + sinks), size)).tolist()
        later = model.column(model.blocks[-1])
        for block, earlier in pairwise(reversed(model.blocks)):
            for driver, sink in arcs:
                program.any_of(~later[driver], later[sink])
            for v, here in enumerate(model.column(earlier) if earlier else []):
                at_first = program.starts_true(here) or program.starts_true(later[v])
                either = program.variable(f"from_{v}_{block - 1}", at_first)
                program.exactly_one([here, later[v], ~either])
                later[v] = either

    def model_terms(self, instance: Instance, block_count: int) -> int:
        if instance.copiable is not None:
            return instance.net_count * block_count
        return 2 * len(instance.graph.members) + 3 * instance.size

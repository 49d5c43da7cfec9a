"""The limits of a block that are not linear in its elements."""

from typing import NamedTuple

from solverpart.model.arrays import Hypergraph, Ints
from solverpart.model.tables import Tables
from solverpart.runtime.kernel import subroutine


class SideRules(NamedTuple):
    """The blocks from `first` to before `end` must obey the tables; no others need to."""

    graph: Hypergraph
    tables: Tables
    first: int
    end: int


@subroutine
def obeys(rules: SideRules, block_of: Ints) -> bool:
    """False if the placed elements break a limit wherever the rest (those below 0) go."""
    graph, tables = rules.graph, rules.tables
    for block in range(rules.first, rules.end):
        nets = pins = 0
        for net in range(len(graph.net_weight)):
            touches, leaves = False, graph.external[net]
            for pin in range(graph.net_start[net], graph.net_start[net + 1]):
                where = block_of[graph.members[pin]]
                touches |= where == block
                leaves |= where >= 0 and where != block
            nets += graph.net_weight[net] * touches
            pins += graph.net_weight[net] * (touches and leaves)
        if nets > tables.max_nets[block] or pins > tables.max_pins[block]:
            return False
        for element in range(len(block_of)):
            if block_of[element] == block:
                for place in range(
                    tables.conflict_start[element], tables.conflict_start[element + 1]
                ):
                    if block_of[tables.conflicts[place]] == block:
                        return False
        misfits = 0
        for allowed_set in range(tables.forbidden.shape[1]):
            for element in range(len(block_of)):
                if block_of[element] == block and tables.forbidden[element, allowed_set]:
                    misfits += 1
                    break
        if misfits and misfits == tables.forbidden.shape[1]:
            return False
    return True


@subroutine
def part_conflicts(rules: SideRules, side: Ints, side_depth: Ints, depth: int) -> bool:
    """With two sides, send the free conflicts of placed elements across. Returns whether any
    went."""
    tables, changed = rules.tables, False
    for element in range(len(side)):
        if rules.first <= side[element] < rules.end:
            for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
                conflicting = tables.conflicts[place]
                if side[conflicting] < 0:
                    side[conflicting], side_depth[conflicting], changed = (
                        1 - side[element],
                        depth,
                        True,
                    )
    return changed

"""The limits that are not linear rows. They are checked and propagated, but not priced."""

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
    """Whether the placed elements keep the limits. If not, no placing of the free ones helps."""
    graph, tables, start = rules.graph, rules.tables, rules.tables.conflict_start
    for block in range(rules.first, rules.end):
        nets = pins = 0
        for net in range(len(graph.net_weight)):
            touches, leaves = False, graph.external[net]
            for connection in range(graph.net_start[net], graph.net_start[net + 1]):
                where = block_of[graph.members[connection]]
                touches |= where == block
                leaves |= where >= 0 and where != block
            if touches:
                nets += graph.net_weight[net]
                pins += graph.net_weight[net] if leaves else 0
        if nets > tables.max_nets[block] or pins > tables.max_pins[block]:
            return False
        for element in range(len(block_of)):
            if block_of[element] == block:
                for place in range(start[element], start[element + 1]):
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
def propagate_conflicts(rules: SideRules, side: Ints, side_depth: Ints, depth: int) -> bool:
    """Put what conflicts with a placed element on the other side. Returns whether any was free."""
    tables, changed = rules.tables, False
    for element in range(len(side)):
        if rules.first <= side[element] < rules.end:
            for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
                other = tables.conflicts[place]
                if side[other] < 0:
                    side[other], side_depth[other] = 1 - side[element], depth
                    changed = True
    return changed

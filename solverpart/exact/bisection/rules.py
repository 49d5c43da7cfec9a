"""The limits that are not linear rows. They are checked and propagated, but not priced."""

from typing import NamedTuple

from solverpart.exact.bisection.selection import IN, OUT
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
        nets = pins = inputs = outputs = 0
        for net in range(len(graph.net_weight)):
            touches, leaves = False, graph.external[net]
            for connection in range(graph.net_start[net], graph.net_start[net + 1]):
                where = block_of[graph.members[connection]]
                touches |= where == block
                leaves |= where >= 0 and where != block
            if touches:
                driver, weight = graph.driver[net], graph.net_weight[net]
                nets, pins = nets + weight, pins + weight * leaves
                inputs += weight * (leaves and (driver < 0 or block_of[driver] == 1 - block))
                outputs += weight * (leaves and driver >= 0 and block_of[driver] == block)
        if nets > tables.max_nets[block] or pins > tables.max_pins[block]:
            return False
        if inputs > tables.max_inputs[block] or outputs > tables.max_outputs[block]:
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
    if rules.first == IN and (tables.one_way or tables.acyclic):
        for element in range(len(block_of)):
            if block_of[element] == OUT and _is_detour(graph, block_of, element):
                return False
    return not (_may_not_feed(rules, block_of, IN) and _feeds(graph, block_of, IN))


@subroutine
def _is_detour(graph: Hypergraph, side: Ints, element: int) -> bool:
    """Whether the set feeds the element and is fed by it. In no other block could it then be."""
    is_fed = feeds = False
    for net in graph.nets[graph.element_start[element] : graph.element_start[element + 1]]:
        driver = graph.driver[net]
        is_fed |= driver >= 0 and side[driver] == IN
        for connection in range(
            graph.net_start[net], graph.net_start[net + 1] * (driver == element)
        ):
            feeds |= side[graph.members[connection]] == IN
    return is_fed and feeds


@subroutine
def _feeds(graph: Hypergraph, side: Ints, source: int) -> bool:
    """Whether an element on that side drives one on the other."""
    for net, driver in enumerate(graph.driver):
        if driver >= 0 and side[driver] == source:
            for connection in range(graph.net_start[net], graph.net_start[net + 1]):
                if side[graph.members[connection]] == 1 - source:
                    return True
    return False


@subroutine
def _may_not_feed(rules: SideRules, side: Ints, source: int) -> bool:
    """Whether a side of a bisection may not feed the other. Outside a set lie many blocks."""
    if rules.first == IN:
        return False
    if rules.tables.acyclic:
        return source == IN
    return rules.tables.one_way and _feeds(rules.graph, side, 1 - source)


@subroutine
def propagate_rules(rules: SideRules, side: Ints, side_depth: Ints, depth: int) -> bool:
    """Place the free elements that a rule leaves no choice. Returns whether there were any."""
    graph, tables, changed = rules.graph, rules.tables, False
    for element in range(
        len(side) if rules.first == IN and (tables.one_way or tables.acyclic) else 0
    ):
        if side[element] < 0 and _is_detour(graph, side, element):
            side[element], side_depth[element], changed = IN, depth, True
    for source in range(2):
        goes_on = _may_not_feed(rules, side, source)
        while goes_on:  # that side holds the sinks of its drivers, and the other their drivers
            goes_on = False
            for net, driver in enumerate(graph.driver):
                for sink in graph.members[graph.net_start[net] : graph.net_start[net + 1]]:
                    if driver >= 0 and side[driver] == source and side[sink] < 0:
                        side[sink], side_depth[sink], goes_on = source, depth, True
                    elif driver >= 0 and side[driver] < 0 and side[sink] == 1 - source:
                        side[driver], side_depth[driver], goes_on = 1 - source, depth, True
            changed |= goes_on
    for element in range(len(side)):
        if rules.first <= side[element] < rules.end:
            for place in range(tables.conflict_start[element], tables.conflict_start[element + 1]):
                other = tables.conflicts[place]
                if side[other] < 0:
                    side[other], side_depth[other] = 1 - side[element], depth
                    changed = True
    return changed

"""The variables of the assignment model that say what becomes of a net.

Each is forced only in the direction that costs, which is enough as limits and objectives only
ever push the other way.
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations

from solverpart.model.arrays import Hypergraph, Ints, members_of
from solverpart.model.program import FALSE, TRUE, Program

# Up to here a net's blocks are also counted in clauses, from which a solver learns more.
_FEW_BLOCKS = 4


class NetVariables:
    """Each method gives literals, and makes them when first asked.

    By element and block, `place` has the literals for it or a copy, and `homes` for it alone.
    """

    def __init__(
        self, program: Program, graph: Hypergraph, place: list[list[int]], homes: list[list[int]]
    ) -> None:
        self._program, self._graph, self._place, self._homes = program, graph, place, homes
        self._blocks = range(len(place[0]))
        self.touches, self.inside = cache(self._touches), cache(self._inside)
        self.pin, self.cut = cache(self._pin), cache(self._cut)
        self.further_blocks = cache(self._further_blocks)
        self.input, self.output = cache(self._input), cache(self._output)
        self.crossings = cache(self._crossings)

    def _input(self, net: int, block: int) -> int:
        if (driver := self._graph.driver[net]) < 0:
            return self.pin(net, block)
        sinks = [v for v in members_of(self._graph, net).tolist() if v != driver]
        reads = self._place[sinks[0]][block] if len(sinks) == 1 else self.touches(net, block)
        return (
            self._both(reads, ~self._place[driver][block], f"in_{net}_{block}") if sinks else FALSE
        )

    def _output(self, net: int, block: int) -> int:
        if (driver := self._graph.driver[net]) < 0:
            return FALSE
        leaves = TRUE if self._graph.external[net] else ~self.inside(net, block)
        return self._both(self._place[driver][block], leaves, f"out_{net}_{block}")

    def _leaves(self, net: int) -> int:
        return TRUE if self._graph.external[net] else self.cut(net)

    def _crossings(self, net: int) -> list[tuple[int, int, list[int]]]:
        """Each source and receiver that the net may have, with literals that are then all true."""
        if (driver := self._graph.driver[net]) >= 0:
            sources = [[home] for home in self._homes[driver]]
            receives = [self.input(net, block) for block in self._blocks]
        else:
            # A false touch could move the source, so here it is forced in both directions.
            receives = [self.touches(net, block) for block in self._blocks]
            for block, touch in enumerate(receives):
                self._program.any_of(~touch, *self._column(net, block))
            sources = [[receives[a], *(~one for one in receives[:a])] for a in self._blocks]
        pairs = (permutations if driver >= 0 else combinations)(self._blocks, 2)
        ways = ((a, b, [*sources[a], receives[b]]) for a, b in pairs)
        return [way for way in ways if FALSE not in way[2]]

    def hops(self, net: int, distance: Ints) -> Iterator[int]:
        """In the order encoding: for each receiver, a literal for each link of its way."""
        causes: dict[tuple[int, int], list[list[int]]] = {}
        for source, target, conditions in self.crossings(net):
            causes.setdefault((target, distance[source, target]), []).append(conditions)
        for block in self._blocks:
            further: list[list[int]] = []
            for links in range(distance[block].max(), 0, -1):
                ways = further + causes.get((block, links), [])
                if ways and links == 1 and self._graph.driver[net] >= 0:
                    yield self.input(net, block)
                elif ways:
                    further = [[self._program.implied(f"far_{net}_{block}_{links}", ways)]]
                    yield further[0][0]

    def _cut(self, net: int) -> int:
        program = self._program
        columns = [self._column(net, block) for block in self._blocks]
        if len(columns[0]) == 1:
            return FALSE
        whole = any(all(map(program.starts_true, column)) for column in columns)
        cut = program.variable(f"cut_{net}", not whole)
        if len(columns[0]) == 2:
            for a, b in columns:
                program.any_of(~a, b, cut)
        else:
            program.any_of(cut, *(self.inside(net, block) for block in self._blocks))
        return cut

    def _further_blocks(self, net: int) -> list[int]:
        """Literal j is true if the net touches more than j + 1 blocks."""
        program = self._program
        most = min(len(members_of(self._graph, net)), len(self._blocks))
        if most <= 2:
            return [self.cut(net)]
        touches = [self.touches(net, block) for block in self._blocks]
        spread = sum(map(program.starts_true, touches))
        further = [program.variable(f"over_{net}_{j}", spread > j) for j in range(1, most)]
        for fewer, more in zip(further, further[1:], strict=False):
            program.any_of(~more, fewer)
        program.at_most([*((one, 1) for one in touches), *((one, -1) for one in further)], 1)
        for count, over in enumerate(further if len(touches) <= _FEW_BLOCKS else [], 2):
            for some in combinations(touches, count):
                program.any_of(over, *(~touch for touch in some))
        return further

    def _column(self, net: int, block: int) -> list[int]:
        return [self._place[v][block] for v in members_of(self._graph, net).tolist()]

    def _touches(self, net: int, block: int) -> int:
        return self._implied_by(self._column(net, block), f"touch_{net}_{block}")

    def _inside(self, net: int, block: int) -> int:
        return ~self._implied_by([~x for x in self._column(net, block)], f"leave_{net}_{block}")

    def _pin(self, net: int, block: int) -> int:
        program, column = self._program, self._column(net, block)
        if self._graph.external[net] or FALSE in column:
            return self.touches(net, block)
        if len(column) == 1:
            return FALSE
        held = sum(map(program.starts_true, column))
        pin = program.variable(f"pin_{net}_{block}", 0 < held < len(column))
        if len(column) == 2:
            program.any_of(~column[0], column[1], pin)
            program.any_of(~column[1], column[0], pin)
        else:
            program.any_of(~self.touches(net, block), self.inside(net, block), pin)
        return pin

    def _both(self, one: int, other: int, name: str) -> int:
        if FALSE in (one, other) or one == ~other:
            return FALSE
        if TRUE in (one, other):
            return other if one == TRUE else one
        program = self._program
        both = program.variable(name, program.starts_true(one) and program.starts_true(other))
        program.any_of(~one, ~other, both)
        return both

    def _implied_by(self, literals: list[int], name: str) -> int:
        live = [literal for literal in literals if literal != FALSE]
        if TRUE in live:
            return TRUE
        if len(live) <= 1:
            return live[0] if live else FALSE
        implied = self._program.variable(name, any(map(self._program.starts_true, live)))
        for literal in live:
            self._program.any_of(~literal, implied)
        return implied

"""Graph colouring as SAT, in the partial-order encoding of Jabrayilov and Mutzel (2018).

A pack with no limit but `apart` is a colouring. A variable says that a vertex's colour is above c.
Here low-degree and dominated vertices are removed first, and a clique's colours are fixed.
"""

import numpy as np

from solverpart.bounds.bit_graphs import (
    BitGraph,
    everyone,
    graph_of_pairs,
    members,
    stand_ins,
)
from solverpart.bounds.cliques import largest_clique
from solverpart.exact.compact.cpsat.parameters import FIXED_CLIQUE_EFFORT, ORDERED_VERTICES
from solverpart.model.arrays import Ints, distinct, ints
from solverpart.model.instance import Instance
from solverpart.model.program import FALSE, TRUE, Program, require_room, truth
from solverpart.runtime.budget import Budget


class ConflictGraph:
    """The elements that have conflicts, as vertices by falling degree."""

    def __init__(self, instance: Instance) -> None:
        self.size = instance.size
        elements = distinct(instance.apart.ravel())
        degree = np.diff(instance.conflicts[0])[elements]
        self.elements = elements[np.argsort(-degree, kind="stable")]
        number = np.zeros(instance.size, dtype=np.int64)
        number[self.elements] = np.arange(len(elements))
        self.graph = graph_of_pairs(number[instance.apart], len(elements))


def reduced_vertices(graph: BitGraph, colours: int) -> tuple[int, list[int]]:
    """Remove vertices that can be coloured last. Returns the rest, and the removed ones in order.

    That is so if a vertex has fewer neighbours than there are colours, or if
    another vertex is adjacent to all of its neighbours.
    """
    core = waiting = everyone(graph)
    removed = []
    while waiting:
        vertex = waiting.bit_length() - 1
        waiting ^= 1 << vertex
        neighbours, others = graph[vertex] & core, core ^ (1 << vertex)
        if neighbours.bit_count() < colours or stand_ins(graph, neighbours, others):
            core = others
            removed.append(vertex)
            waiting |= neighbours
    return core, removed


class ColouringModel:
    """`program` has a solution exactly if the graph can be coloured with so many colours."""

    def __init__(self, conflicts: ConflictGraph, colours: int, budget: Budget) -> None:
        self._conflicts, self._colours, graph = conflicts, colours, conflicts.graph
        core, self._removed = reduced_vertices(graph, colours)
        degrees = sum((graph[v] & core).bit_count() for v in members(core))
        require_room(degrees * colours, "use another method")
        self.program = Program(budget)
        clique = largest_clique(graph, core, FIXED_CLIQUE_EFFORT)
        self._has: dict[int, list[int]] = {}
        if len(clique) > colours:
            self.program.any_of(FALSE)
            return
        order = _connected_order(graph, core, clique)
        for rank, vertex in enumerate(order):
            taken = {c for c, member in enumerate(clique) if graph[vertex] >> member & 1}
            free = [c for c in range(min(colours, rank + 1)) if c not in taken]
            self._add_vertex(vertex, [rank] if rank < len(clique) else free)
        for vertex in order:
            for other in members(graph[vertex] & core & ((1 << vertex) - 1)):
                for a, b in zip(self._has[vertex], self._has[other], strict=True):
                    if a != FALSE and b != FALSE:
                        self.program.any_of(~a, ~b)
        self._order_spare_colours(order[len(clique) :][:ORDERED_VERTICES], len(clique))

    def assignment(self, values: Ints) -> Ints:
        """Decode a colouring. Removed vertices return in reverse, in the lowest free colour."""
        conflicts = self._conflicts
        classes = [0] * self._colours
        colour = np.zeros(len(conflicts.graph), dtype=np.int64)
        for vertex, literals in self._has.items():
            colour[vertex] = truth(ints(literals), values).argmax()
            classes[colour[vertex]] |= 1 << vertex
        for vertex in reversed(self._removed):
            neighbours = conflicts.graph[vertex]
            colour[vertex] = next(c for c, held in enumerate(classes) if not held & neighbours)
            classes[colour[vertex]] |= 1 << vertex
        assignment = np.zeros(conflicts.size, dtype=np.int64)
        assignment[conflicts.elements] = colour
        return assignment

    def _add_vertex(self, vertex: int, free: list[int]) -> None:
        """Encode a vertex. It has colour c if it is above the free colour before, but not c."""
        program, has = self.program, [FALSE] * self._colours
        above = [TRUE, *(program.variable(f"above_{vertex}_{c}") for c in free[:-1]), FALSE]
        if not free:
            program.any_of(FALSE)
        for colour, reached, passed in zip(free, above, above[1:], strict=False):
            program.any_of(~passed, reached)
            if reached == TRUE or passed == FALSE:
                has[colour] = ~passed if reached == TRUE else reached
                continue
            has[colour] = program.variable(f"has_{vertex}_{colour}")
            program.any_of(~has[colour], reached)
            program.any_of(~has[colour], ~passed)
            program.any_of(has[colour], ~reached, passed)
        self._has[vertex] = has

    def _order_spare_colours(self, order: list[int], first: int) -> None:
        """Break symmetry: the colours that the clique leaves first appear in rising order."""
        rows = [self._has[vertex] for vertex in order]
        for rank, row in enumerate(rows):
            for colour in range(first + 1, self._colours):
                self.program.any_of(~row[colour], *(seen[colour - 1] for seen in rows[:rank]))


def _connected_order(graph: BitGraph, core: int, clique: list[int]) -> list[int]:
    """Order the vertices: the clique, some by maximum cardinality search, and then the rest."""
    order, placed = clique.copy(), sum(1 << vertex for vertex in clique)
    while core != placed and len(order) < len(clique) + ORDERED_VERTICES:
        order.append(max(members(core ^ placed), key=lambda v: (graph[v] & placed).bit_count()))
        placed |= 1 << order[-1]
    return [*order, *members(core ^ placed)]

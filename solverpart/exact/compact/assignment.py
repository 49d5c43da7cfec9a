"""The assignment model of pack and split: one variable for each element and block.

`models/cpsat.md` has the mathematics.
"""

import numpy as np

from solverpart.exact.compact.conflicts import clique_cover
from solverpart.exact.compact.net_variables import NetVariables
from solverpart.exact.compact.symmetry import symmetry_of
from solverpart.model.arrays import UNLIMITED, Bools, Ints, ints
from solverpart.model.instance import Instance
from solverpart.model.program import FALSE, MAX_TERMS, TRUE, Program, Terms, require_room, truth
from solverpart.runtime.budget import Budget

_MOST_PAIRS = MAX_TERMS // 2


def term_count(instance: Instance, count: int, conflict_terms: int | None = None) -> int:
    """About how many terms the model has with `count` blocks. It builds nothing."""
    features, graph = instance.features, instance.graph
    pins_count = "max-pins" in features or instance.objective == "max-pins"
    nets_count = pins_count or "max-nets" in features or instance.k is not None
    a_block = (
        instance.size * (3 + len(instance.limited))
        + (2 * len(graph.members) + 2 * instance.net_count) * (nets_count + pins_count)
        + (2 * len(instance.apart) if conflict_terms is None else conflict_terms)
        + int(instance.allowed.sum())
    )
    return a_block * count


class AssignmentModel:
    """`place[v][b]` is the literal that puts element v into block b, one of `count` blocks.

    `floor` is a proven bound. Unless `break_symmetry` is off, like blocks are renumbered, and
    the start with them.
    """

    def __init__(
        self,
        instance: Instance,
        count: int,
        *,
        floor: int = 0,
        start: Ints | None = None,
        budget: Budget | None = None,
        break_symmetry: bool = True,
        advice: str = "use another method",
    ) -> None:
        require_room(
            term_count(instance, count, 0 if len(instance.apart) < _MOST_PAIRS else None), advice
        )
        cliques = clique_cover(instance.apart, budget or Budget())
        require_room(term_count(instance, count, sum(map(len, cliques))), advice)
        self.instance, self.program = instance, Program(budget)
        self._blocks = range(count)
        self.program.floor = floor

        possible = (instance.fixed[:, None] < 0) | (instance.fixed[:, None] == np.arange(count))
        start = None if start is None or start.max() >= count else start
        symmetry = symmetry_of(instance, count) if break_symmetry else None
        if symmetry:
            symmetry.narrow(possible)
            start = None if start is None else symmetry.canonical(start, count)
        self.program.has_start = start is not None
        self.place = self._add_places(
            possible, np.full(instance.size, -1) if start is None else start
        )
        if symmetry:
            symmetry.add_precedence(self.program, self.place)
        self._nets = NetVariables(self.program, instance.graph, self.place)
        self._used = self._add_use(floor, ordered=break_symmetry)
        for block in self._blocks:
            self._limit_weights(block)
            self._limit_nets_and_pins(block)
            self._keep_apart(block, cliques)
            self._keep_together(block)
            self._keep_inside_allowed_sets(block)
        self.program.minimise(self._objective())

    def assignment(self, values: Ints) -> Ints:
        """The block of each element, from the value of each variable."""
        return ints(truth(ints(self.place), values).argmax(axis=1))

    def _add_places(self, possible: Bools, start: Ints) -> list[list[int]]:
        place = []
        for v, (row, first) in enumerate(zip(possible.tolist(), start.tolist(), strict=True)):
            place.append(
                [
                    self.program.variable(f"x_{v}_{block}", block == first) if free else FALSE
                    for block, free in enumerate(row)
                ]
            )
            self.program.exactly_one(place[-1])
        return place

    def _column(self, block: int) -> list[int]:
        return [row[block] for row in self.place]

    def _add_use(self, floor: int, ordered: bool) -> list[int]:
        if self.instance.k is not None:
            return [TRUE for _ in self._blocks]
        program, used = self.program, []
        for block in self._blocks:
            if ordered and block < floor:
                used.append(TRUE)
                continue
            column = self._column(block)
            used.append(program.variable(f"used_{block}", any(map(program.starts_true, column))))
            for literal in column:
                program.any_of(~literal, used[block])
            if ordered and block:
                program.any_of(~used[block], used[block - 1])
        return used

    def _limit(self, block: int, terms: Terms, limits: Ints) -> None:
        terms, most = list(terms), int(limits[block % len(limits)])
        if sum(weight for _, weight in terms) > most:
            self.program.at_most([*terms, (self._used[block], -most)], 0)

    def _limit_weights(self, block: int) -> None:
        instance = self.instance
        for r in instance.limited:
            terms = list(zip(self._column(block), instance.weights[:, r].tolist(), strict=True))
            self._limit(block, terms, instance.max_weight[:, r])
            # What the other blocks cannot hold is implied, but a solver is slow to see it.
            caps = np.resize(instance.max_weight[:, r], len(self._blocks)).tolist()
            overflow = int(instance.weights[:, r].sum()) - sum(caps) + caps[block]
            least = int(instance.min_weight[block % len(instance.min_weight), r])
            self.program.at_least(terms, max(least, overflow))

    def _limit_nets_and_pins(self, block: int) -> None:
        instance = self.instance
        if instance.max_nets[block % len(instance.max_nets)] < UNLIMITED:
            touches = [(self._nets.touches(net, block), w) for net, w in self._net_weights()]
            self._limit(block, touches, instance.max_nets)
        if instance.max_pins[block % len(instance.max_pins)] < UNLIMITED:
            self._limit(block, self._pins(block), instance.max_pins)

    def _keep_apart(self, block: int, cliques: list[list[int]]) -> None:
        for clique in cliques:
            self.program.at_most_one([~self._used[block], *(self.place[v][block] for v in clique)])

    def _keep_together(self, block: int) -> None:
        for group in self.instance.together:
            for v in group[1:]:
                self.program.any_of(~self.place[group[0]][block], self.place[v][block])

    def _keep_inside_allowed_sets(self, block: int) -> None:
        program, allowed, column = self.program, self.instance.allowed, self._column(block)
        if not len(allowed):
            return
        first = allowed[:, list(map(program.starts_true, column))].all(axis=1).argmax()
        sets = [program.variable(f"set_{s}_{block}", s == first) for s in range(len(allowed))]
        program.at_most_one(sets)
        for literal, homes in zip(column, allowed.T, strict=True):
            program.any_of(~literal, *(sets[s] for s in np.flatnonzero(homes)))

    def _net_weights(self) -> Terms:
        return enumerate(self.instance.graph.net_weight.tolist())

    def _pins(self, block: int) -> list[tuple[int, int]]:
        return [(self._nets.pin(net, block), weight) for net, weight in self._net_weights()]

    def _objective(self) -> Terms:
        objective, program = self.instance.objective, self.program
        if objective == "blocks":
            return [(used, 1) for used in self._used]
        if objective == "cut":
            return [(self._nets.cut(net), weight) for net, weight in self._net_weights()]
        if objective == "max-pins":
            pins = [self._pins(block) for block in self._blocks]
            first = max(sum(w for pin, w in terms if program.starts_true(pin)) for terms in pins)
            most = program.variable("most_pins", first, upper=self.instance.ceiling)
            for terms in pins:
                program.at_most([*terms, (most, -1)], 0)
            return [(most, 1)]
        summed = []
        for net, weight in self._net_weights():
            further = self._nets.further_blocks(net)
            summed += [(literal, weight) for literal in further]
            if objective == "pins":  # a net's first block has a pin once the net has any
                summed.append((TRUE if self.instance.graph.external[net] else further[0], weight))
        return summed

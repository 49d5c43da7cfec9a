"""The assignment model of pack and split: one variable for each element and block.

`models/cpsat.md` has the mathematics.
"""

import numpy as np

from solverpart.exact.compact.conflicts import clique_cover
from solverpart.exact.compact.net_variables import NetVariables
from solverpart.exact.compact.symmetry import symmetry_of
from solverpart.model.arrays import Bools, Ints, ints
from solverpart.model.constraints.apart import NO_PAIRS, Apart
from solverpart.model.errors import InputError
from solverpart.model.instance import Instance, Objective
from solverpart.model.net_measures import NETS, PINS, NetMeasure
from solverpart.model.problems import Partition
from solverpart.model.program import FALSE, MAX_TERMS, TRUE, Program, Terms, require_room, truth
from solverpart.runtime.budget import Budget


def term_count(instance: Instance, count: int) -> int:
    """About how many terms the model has with `count` blocks. It builds nothing."""
    measures = {limit.measure for limit in instance.constraints} - {None}
    counts_pins = len(measures - {NETS}) or instance.objective == "max-pins"
    counts_nets = counts_pins or bool(measures) or instance.k is not None
    for_nets = (
        2 * (len(instance.graph.members) + instance.net_count) * (bool(counts_nets) + counts_pins)
    )
    for_limits = sum(limit.model_terms(instance, count) for limit in instance.constraints)
    return (3 * instance.size + for_nets + for_limits) * count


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
        # Cliques take far fewer terms than the pairs that they hold, so `cliques` counts those.
        self._terms = term_count(instance.having(Apart(NO_PAIRS)), count)
        require_room(self._terms, advice)
        self.instance, self.program, self.blocks = instance, Program(budget), range(count)
        self._budget, self._advice = budget or Budget(), advice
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
        self.used = self._add_use(floor, ordered=break_symmetry and instance.interchangeable)
        for limit in instance.constraints:
            limit.add_to(self)
        self.program.minimise(self.objective_terms(instance.objective))

    def assignment(self, values: Ints) -> Ints:
        """The block of each element, from the value of each variable."""
        return ints(truth(ints(self.place), values).argmax(axis=1))

    def column(self, block: int) -> list[int]:
        return [row[block] for row in self.place]

    def net_terms(self, measure: NetMeasure, block: int) -> list[tuple[int, int]]:
        nets = self._nets
        if measure.is_directed:
            literal = nets.input if measure.incoming else nets.output
        else:
            literal = nets.touches if measure.enclosed else nets.pin
        return [(literal(net, block), weight) for net, weight in self._net_weights()]

    def limit(self, block: int, terms: Terms, most: Ints) -> None:
        terms, cap = list(terms), int(most[block % len(most)])
        if sum(weight for _, weight in terms) > cap:
            self.program.at_most([*terms, (self.used[block], -cap)], 0)

    def cliques(self, pairs: Ints) -> list[list[int]]:
        if len(pairs) >= MAX_TERMS // 2:
            require_room(2 * len(pairs) * len(self.blocks), self._advice)
        cliques = clique_cover(pairs, self._budget)
        require_room(self._terms + sum(map(len, cliques)) * len(self.blocks), self._advice)
        return cliques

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

    def _add_use(self, floor: int, ordered: bool) -> list[int]:
        if self.instance.k is not None:
            return [TRUE for _ in self.blocks]
        program, used = self.program, []
        for block in self.blocks:
            if ordered and block < floor:
                used.append(TRUE)
                continue
            column = self.column(block)
            used.append(program.variable(f"used_{block}", any(map(program.starts_true, column))))
            for literal in column:
                program.any_of(~literal, used[block])
            if ordered and block:
                program.any_of(~used[block], used[block - 1])
        return used

    def _net_weights(self) -> Terms:
        return enumerate(self.instance.graph.net_weight.tolist())

    def objective_terms(self, objective: Objective) -> Terms:
        program = self.program
        if objective == "blocks":
            return [(used, 1) for used in self.used]
        if objective == "cut":
            return [(self._nets.cut(net), weight) for net, weight in self._net_weights()]
        if objective == "max-pins":
            pins = [self.net_terms(PINS, block) for block in self.blocks]
            first = max(sum(w for pin, w in terms if program.starts_true(pin)) for terms in pins)
            most = program.variable(
                "most_pins", first, upper=sum(w for _, w in self._net_weights())
            )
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


def refuse_second_objective(problem: Partition) -> None:
    """For those who hand the model to a user."""
    if problem.then:
        advice = "solve without it, and then " + (
            f"limit the {problem.objective} to its optimum in the model for {problem.then}"
            if problem.k
            else f"split into that many blocks, with {problem.then} as the objective"
        )
        raise InputError(f"a model has one objective, and so cannot hold `then`: {advice}")

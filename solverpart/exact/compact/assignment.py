"""The assignment model of pack and split: one variable for each element and block.

`models/cpsat.md` has the mathematics.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from solverpart.exact.compact.conflicts import clique_cover
from solverpart.exact.compact.copied_nets import CopiedNets
from solverpart.exact.compact.net_variables import NetVariables
from solverpart.exact.compact.symmetry import symmetry_of
from solverpart.model.arrays import Bools, Ints, blocks_of, ints, renumbered
from solverpart.model.checker import evaluate
from solverpart.model.constraints.apart import NO_PAIRS, Apart
from solverpart.model.contraction import classes
from solverpart.model.copies import copies_of, holdings, with_copies, without_idle_copies
from solverpart.model.errors import InputError
from solverpart.model.instance import Instance, Objective
from solverpart.model.net_measures import NETS, PINS, NetMeasure
from solverpart.model.problems import Partition
from solverpart.model.program import FALSE, MAX_TERMS, TRUE, Program, Terms, require_room, truth
from solverpart.model.tally import Tally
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
    if instance.objective == "hops":
        for_nets += 3 * instance.net_count * count
    return (3 * instance.size + for_nets + for_limits) * count


class AssignmentModel:
    """`place[v][b]` is the literal that puts element v into block b, one of `count` blocks.

    `holds[v][b]` puts it or a copy there. `floor` is a proven bound. Unless `break_symmetry` is
    off, like blocks are renumbered, and the start with them. In a catalogue, `device[b][t]` is
    the literal that gives block b type t.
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
        start = None if start is None or start[: instance.size].max() >= count else start
        symmetry = symmetry_of(instance, count) if break_symmetry else None
        if symmetry:
            symmetry.narrow(possible)
            start = None if start is None else symmetry.canonical(start, count)
        self.program.has_start = start is not None
        self.place = self._add_places(
            possible, np.full(instance.size, -1) if start is None else start[: instance.size]
        )
        self.holds = self._add_copies(start)
        if symmetry:
            symmetry.add_precedence(self.program, self.place)
        self._nets = (NetVariables if instance.copiable is None else CopiedNets)(
            self.program, instance.graph, self.holds, self.place
        )
        self.used = self._add_use(floor, ordered=break_symmetry and instance.interchangeable)
        self.device = self._add_devices(start) if instance.is_catalogue else []
        for limit in instance.constraints:
            limit.add_to(self)
        self.program.minimise(self.objective_terms(instance.objective))

    def assignment(self, values: Ints) -> Ints:
        """The block of each element, and any copies, from the value of each variable."""
        at_home = truth(ints(self.place), values)
        homes = ints(at_home.argmax(axis=1))
        if self.holds is self.place:
            return homes
        solution = with_copies(homes, *np.nonzero(truth(ints(self.holds), values) > at_home))
        solution = solution if self.instance.k else without_idle_copies(solution, len(homes))
        return _without_needless_copies(self.instance, solution)

    def column(self, block: int) -> list[int]:
        return [row[block] for row in self.holds]

    def homes(self, block: int) -> list[int]:
        return [row[block] for row in self.place]

    def crossings(self, net: int) -> Iterator[tuple[int, int, list[int]]]:
        return iter(self._nets.crossings(net))

    def net_terms(self, measure: NetMeasure, block: int) -> list[tuple[int, int]]:
        nets = self._nets
        if measure.is_directed:
            literal = nets.input if measure.incoming else nets.output
        else:
            literal = nets.touches if measure.enclosed else nets.pin
        return [(literal(net, block), weight) for net, weight in self._net_weights()]

    def limit(self, block: int, terms: Terms, most: Ints) -> None:
        terms = list(terms)
        whole = sum(weight for _, weight in terms)
        if self.device:
            caps = list(zip(self.device[block], most.tolist(), strict=True))
        else:
            caps = [(self.used[block], int(most[block % len(most)]))]
        if whole > min(cap for _, cap in caps):
            self.program.at_most([*terms, *((has, -min(cap, whole)) for has, cap in caps)], 0)

    def widest(self, most: Ints) -> Ints:
        most = most.max(axis=0, keepdims=True) if self.device else most
        return most[np.arange(len(self.blocks)) % len(most)]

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

    def _add_copies(self, start: Ints | None) -> list[list[int]]:
        if self.instance.copiable is None:
            return self.place
        at_first = np.zeros((self.instance.size, len(self.blocks)), dtype=np.bool_)
        if start is not None:
            at_first[holdings(start, self.instance.size)] = True
        holds = [row.copy() for row in self.place]
        for v in np.flatnonzero(self.instance.copiable).tolist():
            for block, home in enumerate(self.place[v]):
                holds[v][block] = self.program.variable(f"holds_{v}_{block}", at_first[v, block])
                self.program.any_of(~home, holds[v][block])
        return holds

    def _add_use(self, floor: int, ordered: bool) -> list[int]:
        if self.instance.k is not None:
            return [TRUE for _ in self.blocks]
        program, used = self.program, []
        for block in self.blocks:
            if ordered and block * int(self.instance.types.cost.max()) < floor:
                used.append(TRUE)
                continue
            column = self.column(block)
            used.append(program.variable(f"used_{block}", any(map(program.starts_true, column))))
            for literal in column:
                program.any_of(~literal, used[block])
            if ordered and block:
                program.any_of(~used[block], used[block - 1])
        return used

    def _add_devices(self, start: Ints | None) -> list[list[int]]:
        """Each block in use has one type, and no type more blocks than its count."""
        program, supply = self.program, self.instance.types.supply.tolist()
        first = [] if start is None else Tally(self.instance, start).types.tolist()
        device: list[list[int]] = []
        for block, used in enumerate(self.used):
            at_first = first[block : block + 1] * program.starts_true(used)
            device.append([])
            for kind in range(len(supply)):
                device[-1].append(program.variable(f"device_{block}_{kind}", kind in at_first))
            program.exactly_one([*device[-1], ~used])
        for literals, count in zip(zip(*device, strict=True), supply, strict=True):
            program.at_most(((literal, 1) for literal in literals), count)
        return device

    def _net_weights(self) -> Terms:
        return enumerate(self.instance.graph.net_weight.tolist())

    def objective_terms(self, objective: Objective) -> Terms:
        program = self.program
        if objective == "blocks" and self.device:
            costs = self.instance.types.cost.tolist()
            return [term for row in self.device for term in zip(row, costs, strict=True)]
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
        if objective == "hops":
            distance, weights = self.instance.ways.distance, self._net_weights()
            return [(far, w) for net, w in weights for far in self._nets.hops(net, distance)]
        if objective == "pins" and self.instance.copiable is not None:
            return [term for block in self.blocks for term in self.net_terms(PINS, block)]
        summed = []
        for net, weight in self._net_weights():
            further = self._nets.further_blocks(net)
            summed += [(literal, weight) for literal in further]
            if objective == "pins":  # a net's first block has a pin once the net has any
                summed.append((TRUE if self.instance.graph.external[net] else further[0], weight))
        return summed


def _without_needless_copies(instance: Instance, solution: Ints) -> Ints:
    """Copies cost the model nothing. Drop a block's, or a group's, while that is no worse."""
    size, label = instance.size, classes(instance.size, instance.together)
    objective, before = evaluate(instance, solution), 0
    while objective is not None and before != (before := len(solution)):
        copies, (elements, blocks) = solution[size:], copies_of(solution, size)
        for group in chain(
            *map(blocks_of, map(renumbered, (blocks, blocks * size + label[elements])))
        ):
            fewer = np.concatenate([solution[:size], np.setdiff1d(solution[size:], copies[group])])
            if (value := evaluate(instance, fewer)) is not None and value <= objective:
                solution, objective = fewer, value
    return solution


def refuse_second_objective(problem: Partition) -> None:
    """For those who hand the model to a user."""
    if problem.then == "moves":
        raise InputError("a model has one objective, and so cannot hold `then`")
    if problem.then:
        first = problem.objective if problem.k else "cost"
        advice = "solve without it, and then " + (
            f"limit the {first} to its optimum in the model for {problem.then}"
            if problem.k or problem.devices
            else f"split into that many blocks, with {problem.then} as the objective"
        )
        raise InputError(f"a model has one objective, and so cannot hold `then`: {advice}")

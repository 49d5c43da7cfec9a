"""The searches that drive the cycles: a memetic one for splits, and block elimination for packs."""

from itertools import count as counting

import numpy as np

from solverpart.heuristics.boards import parameters as p
from solverpart.heuristics.boards.annealer import Layout, setting_for
from solverpart.heuristics.boards.cycles import Cycles, Outcome
from solverpart.model.arrays import Ints, blocks_of
from solverpart.model.constraints.links import LINK_LIMITS
from solverpart.model.constraints.nets import MaxPins
from solverpart.model.contraction import classes, contract, representatives
from solverpart.model.copies import holdings, lifted, on_leaders, with_copies, without_idle_copies
from solverpart.model.instance import KERNEL_LIMITS, Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Task, next_due

NAME = "board-annealing"


def steps(instance: Instance, budget: Budget, best: Incumbent, stream: int = 0) -> Steps:
    """Presolve must have found no clash. It ends at once if the tables would be too large."""
    search = _Search(instance, budget, best, stream)
    yield from search.split(instance.k) if instance.k else search.pack()


class _Search:
    """It works with the `together` groups contracted. The checker judges any unknown limit."""

    def __init__(self, whole: Instance, budget: Budget, best: Incumbent, stream: int) -> None:
        self._whole, self._best, self._generator = whole, best, budget.generator(17, stream)
        self._label = classes(whole.size, whole.together)
        self._instance = contract(whole.relaxed_to(KERNEL_LIMITS | LINK_LIMITS), self._label)
        self._cycles = Cycles(self._instance, self._generator, budget.flag)
        connections = len(whole.graph.members) + whole.size
        self._least_seconds = p.FIRST_SECONDS + p.FIRST_SECONDS_A_CONNECTION * connections

    def split(self, k: int) -> Steps:
        """Fresh starts, cycles from one layout and from two take turns, and grow ever longer."""
        instance, best, generator = self._instance, self._best, self._generator
        operators = {Task(str(parents), share): parents for parents, share in enumerate(p.SHARES)}
        population: list[Outcome] = []
        known, least = None, self._least_seconds
        while self._has_room(k):
            if instance.objective == "max-pins" and best.cutoff <= instance.max_pins.max():
                pins = MaxPins(np.minimum(instance.max_pins, best.cutoff - 1))
                instance, population, known = instance.having(pins), [], None
            operator = next_due(operators)
            ranks = np.sort(generator.geometric(p.SELECTION, operators[operator]) - 1)
            parents = [population[rank % len(population)].layout for rank in ranks if population]
            given = best.hint if best.solution is None else best.solution
            if operators[operator] and given is not known and given is not None:
                parents, known = [self._layout(given, k), *parents[1:]], given
            spent = sum(one.spent for one in operators)
            seconds = (
                max(least, min(spent, p.RAMP * least), p.GROWTH * spent) * p.LENGTHS[len(parents)]
            )
            work = self._cycles.run(setting_for(instance, k), parents, seconds)
            outcome = yield from operator.charged(work)
            if best.offer(self._solution(outcome.layout), NAME):
                known = best.solution
            _admit(population, outcome)

    def pack(self) -> Steps:
        """Dissolve a block of the best pack, and anneal until the other blocks meet the limits."""
        best, size, generator = self._best, self._instance.size, self._generator
        nearest: Outcome | None = None
        spent = 0.0
        for attempt in counting():
            solution, objective, bound = best.snapshot()
            count = objective - 1 if objective else min(max(bound, 1) << min(attempt, 30), size)
            if not self._has_room(count):
                return
            if nearest and nearest.layout.holds.shape[1] == count and attempt % p.PACK_PATIENCE:
                parents = [nearest.layout]
            else:
                parents, nearest = [] if solution is None else [self._dissolved(solution)], None
            seconds = max(self._least_seconds, p.PACK_GROWTH * spent)
            setting, spent = setting_for(self._instance, count), spent + seconds
            outcome = yield from self._cycles.run(setting, parents, seconds)
            if (
                nearest is None
                or outcome.overshoot <= nearest.overshoot
                or generator.random() < 0.2
            ):
                nearest = outcome
            found = without_idle_copies(self._solution(outcome.layout), self._whole.size)
            if best.offer(found, NAME):
                spent /= 2

    def _has_room(self, count: int) -> bool:
        cells = max(self._instance.size, self._instance.net_count) * count
        return 0 < count <= p.MOST_BLOCKS and cells <= p.MOST_CELLS and not self._best.settled

    def _dissolved(self, solution: Ints) -> Layout:
        """Without one of the smaller blocks. Its elements go to a copy, or else anywhere."""
        solution = self._whole.listed(solution)
        blocks = blocks_of(solution[: self._whole.size])
        home, holds = self._layout(solution, len(blocks))
        block = min(self._generator.integers(len(blocks), size=3), key=lambda b: len(blocks[b]))
        holds, homeless = np.delete(holds, block, axis=1), np.flatnonzero(home == block)
        home -= home > block
        home[homeless] = (holds[homeless] + self._generator.random(holds[homeless].shape)).argmax(1)
        holds[homeless, home[homeless]] = True
        return Layout(home, np.ascontiguousarray(holds))

    def _layout(self, solution: Ints, count: int) -> Layout:
        size, fixed = self._instance.size, self._instance.fixed
        solution = on_leaders(solution, self._whole.size, representatives(self._label))
        layout = Layout.of(np.where(fixed < 0, solution[:size], fixed), count)
        if (copiable := self._instance.copiable) is not None:
            elements, blocks = holdings(solution, size)
            layout.holds[elements[copiable[elements]], blocks[copiable[elements]]] = True
        return layout

    def _solution(self, layout: Layout) -> Ints:
        copies = np.nonzero(layout.holds > Layout.of(layout.home, layout.holds.shape[1]).holds)
        return lifted(with_copies(layout.home, *copies), self._label)


def _admit(population: list[Outcome], outcome: Outcome) -> None:
    """Keep the population sorted and diverse: of two near relatives, only the better stays."""
    for rank, other in enumerate(population):
        if np.mean(other.layout.home != outcome.layout.home) < p.KINSHIP:
            if other[:2] < outcome[:2]:
                return
            del population[rank]
            break
    population.append(outcome)
    population.sort(key=lambda one: one[:2])
    del population[p.POPULATION :]

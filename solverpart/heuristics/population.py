"""The population of the memetic algorithm, with the replacement rule of KaHyPar-E."""

import numpy as np

from solverpart.heuristics import parameters as p
from solverpart.heuristics.outcome import Outcome
from solverpart.model.arrays import Bools, Hypergraph, Ints


class Population:
    """Sorted, best first. Two members are as far apart as their sets of cut nets."""

    def __init__(self, graph: Hypergraph, generator: np.random.Generator) -> None:
        self.members: list[Outcome] = []
        self._graph, self._generator = graph, generator
        self._cuts: list[Bools] = []

    def admit(self, outcome: Outcome) -> bool:
        """Insert a split unless a better one is similar. Returns whether it is the best.

        It evicts the similar ones that are no better; if none is and there is no room, the nearest.
        """
        is_best = not self.members or outcome.rank < self.members[0].rank
        place = sum(member.rank < outcome.rank for member in self.members)
        if place >= p.POPULATION:
            return False
        cut = _cut_nets(self._graph, outcome.assignment)
        distances = [int(np.count_nonzero(cut != other)) for other in self._cuts]
        near = p.SIMILARITY * 2 * np.count_nonzero(cut)
        if min(distances[:place], default=np.inf) <= near:
            return False
        evicted = [n for n in range(place, len(distances)) if distances[n] <= near]
        if not evicted and len(self.members) >= p.POPULATION:
            evicted = [place + int(np.argmin(distances[place:]))]
        for number in reversed(evicted):
            del self.members[number], self._cuts[number]
        self.members.insert(place, outcome)
        self._cuts.insert(place, cut)
        return is_best

    def clear(self) -> None:
        self.members, self._cuts = [], []

    def select(self, count: int) -> list[Ints]:
        """Draw different members by rank selection, and list them best first."""
        if not self.members:
            return []
        odds = (1.5 + np.arange(len(self.members))) ** -p.SELECTION_PRESSURE
        chosen = self._generator.choice(
            len(odds), min(count, len(odds)), replace=False, p=odds / odds.sum()
        )
        return [self.members[number].assignment for number in sorted(chosen)]


def _cut_nets(graph: Hypergraph, assignment: Ints) -> Bools:
    changes = np.cumsum(np.diff(assignment[graph.members], prepend=0) != 0)
    return np.asarray(changes[graph.net_start[1:] - 1] != changes[graph.net_start[:-1]])

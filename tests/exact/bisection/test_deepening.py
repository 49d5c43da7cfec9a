from dataclasses import dataclass

from solverpart.exact.deepening.schedule import Deepening
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent


@dataclass
class Cliff:
    """A search that costs nothing up to 20, and twice as much with each unit beyond."""

    slices: int
    finished: bool = False
    left, is_predictable = 1.0, False

    def advance(self, cutoff, worker, budget):
        self.slices -= 1
        self.finished = self.slices == 0
        return 0.01

    def give_away(self):
        return None


@dataclass
class Paced(Cliff):
    """It knows how far it has come."""

    is_predictable = True

    def __post_init__(self):
        self.total = self.slices

    @property
    def left(self):
        return self.slices / self.total


def slices_to_prove(optimum, begin, begin_at_incumbent=None):
    budget = Budget()
    best = Incumbent(lambda solution: optimum, 99, budget)
    best.offer([0], "test")
    return len(list(Deepening(begin, best, begin_at_incumbent or begin).steps(budget)))


def test_a_summit_within_reach_spares_the_rounds_below():
    assert slices_to_prove(90, lambda target: Paced(10 * target)) < 1.3 * 900


def test_rounds_that_search_otherwise_get_their_chance_beside_the_summit():
    slices = slices_to_prove(90, lambda target: Cliff(1 + target // 2), lambda target: Paced(1500))
    assert slices < 1200


def test_a_round_aimed_too_high_makes_way():
    budget, proven = Budget(), []
    best = Incumbent(lambda solution: None, 99, budget)
    ladder = Deepening(
        lambda target: Cliff(2 ** max(target - 20, 0)),
        best,
        on_proof=lambda root, bound: proven.append((root.finished, bound)),
    )
    list(zip(range(4000), ladder.steps(budget), strict=False))
    assert 28 <= best.bound <= 31
    assert proven == [(True, moment.bound) for moment in best.history]

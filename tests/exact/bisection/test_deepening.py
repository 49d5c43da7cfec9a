from dataclasses import dataclass

from solverpart.exact.deepening.schedule import Deepening
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.roster import Roster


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


def slices_to_prove(optimum, begin, begin_at_incumbent=None, skip=()):
    budget = Budget(roster=Roster(skip))
    best = Incumbent(lambda solution: optimum, 99, budget)
    best.offer([0], "test")
    return len(list(Deepening(begin, best, begin_at_incumbent or begin).steps(budget)))


def test_a_round_at_the_incumbent_that_ends_soon_spares_the_rounds_below():
    rounds = 90, lambda target: Paced(10 * target)
    assert slices_to_prove(*rounds) < slices_to_prove(*rounds, skip=["*/incumbent-round"])


def test_rounds_that_search_otherwise_race_it():
    rounds = 90, lambda target: Cliff(1 + target // 2), lambda target: Paced(1500)
    assert slices_to_prove(*rounds) < 1500 <= slices_to_prove(*rounds, skip=["*/racing"])


def test_rounds_that_grow_too_fast_give_up_the_race():
    rounds = 90, lambda target: Cliff(2 ** (target // 3)), lambda target: Paced(600)
    assert slices_to_prove(*rounds) < 1.5 * 600


def bounds_proven(skip=()):
    budget, proven = Budget(roster=Roster(skip)), []
    best = Incumbent(lambda solution: None, 99, budget)
    deepening = Deepening(
        lambda target: Cliff(2 ** max(target - 20, 0)),
        best,
        on_proof=lambda root, bound: proven.append((root.finished, bound)),
    )
    list(zip(range(4000), deepening.steps(budget), strict=False))
    assert proven == [(True, moment.bound) for moment in best.history]
    return best.bound


def test_a_round_aimed_too_high_is_suspended():
    assert bounds_proven(skip=["*/suspension"]) < 28 <= bounds_proven() <= 31

import numpy as np
import pytest

import solverpart as sp
from solverpart.model.errors import SoundnessError
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent, incumbent_for

PATH = instance_of(sp.Split(sp.Circuit([[1, 2], [2, 3], [3, 4]]), 2, max_weight=2))
CUT_1, CUT_3 = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])


@pytest.mark.parametrize("solution", [[0, 0, 0, 1], [0, 0, 1], [0, 0, 1, 2], [0, 0, 1, -1]])
def test_an_invalid_solution_is_not_kept(solution):
    best = incumbent_for(PATH, Budget())
    assert not best.offer(np.array(solution), "test")
    assert best.snapshot() == (None, None, 0)


def test_only_a_better_solution_is_kept_and_as_a_copy():
    best, mine = incumbent_for(PATH, Budget()), CUT_1.copy()
    offers = [best.offer(CUT_3, "a"), best.offer(mine, "b"), best.offer(1 - CUT_1, "c")]
    mine[:] = 0
    assert offers == [True, True, False]
    assert (best.solution.tolist(), best.objective, best.found_by) == ([0, 0, 1, 1], 1, "b")


def test_the_budget_stops_when_bound_and_objective_meet():
    best = incumbent_for(PATH, budget := Budget())
    best.offer(CUT_3, "a")
    best.prove(1, "b")
    best.prove(0, "weaker")
    assert not budget.expired
    best.offer(CUT_1, "a")
    assert best.settled and budget.expired and best.bound_by == "b"
    assert [moment[1:] for moment in best.history] == [(3, 0), (3, 1), (1, 1)]


def test_a_bound_above_a_solution_is_loud_in_either_order():
    early, late = incumbent_for(PATH, Budget()), incumbent_for(PATH, Budget())
    early.prove(2, "liar")
    with pytest.raises(SoundnessError, match="liar claims a bound of 2, but 1"):
        early.offer(CUT_1, "a")
    late.offer(CUT_1, "a")
    with pytest.raises(SoundnessError):
        late.refute("liar")


def test_a_reduced_problem_feeds_its_parent():
    parent = incumbent_for(PATH, budget := Budget())
    child = Incumbent(lambda solution: 1, 1, budget, parent, lambda solution: solution.repeat(2))
    child.offer(np.array([1, 0]), "a")
    assert parent.solution.tolist() == [1, 1, 0, 0]


def test_a_bound_above_a_lower_ceiling_refutes_the_parent_too():
    parent = incumbent_for(PATH, budget := Budget())
    Incumbent(lambda solution: None, 1, budget, parent).prove(2, "a", "no room")
    assert parent.infeasible and parent.reason == "no room"

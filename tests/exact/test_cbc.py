"""CBC works in floating point, in a process of its own: what is believed, and what is not."""

import random
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.exact.compact.milp import cbc, method
from tests.oracle import Case, assert_sound

BARE = {"workers": 1, "options": {"r0": False, "f0": False}}
RING = [[v, (v + 1) % 6] for v in range(6)]


def near_ties(seed, largest, objective):
    """A bisection whose nets differ by at most 2, and its second best solution."""
    rng = random.Random(seed)
    pairs = rng.sample(list(combinations(range(6), 2)), 12)
    nets = [(set(pair), largest - rng.randrange(3), False) for pair in pairs]
    case = Case([{"weight": 1}] * 6, nets, 2, objective, {"max_weight": {"weight": [3, 3]}})
    worse = [blocks for blocks in case.solutions if case.value(blocks) > case.optimum]
    return case, min(worse, key=case.value, default=None)


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32), st.sampled_from([("cut", 1), ("pins", 2), ("max-pins", 1)]))
def test_near_ties_are_proven_up_to_the_largest_trusted_number(seed, goal):
    objective, times_a_weight = goal
    case, start = near_ties(seed, method.LARGEST_TRUSTED // times_a_weight, objective)
    result = sp.solve(case.problem, "milp", start=start, **BARE)
    assert (result.status, result.objective) == ("optimal", case.optimum)


@pytest.mark.parametrize("largest", [10**6, 5 * 10**8])
@pytest.mark.parametrize("objective", ["cut", "max-pins"])
def test_large_near_ties_get_a_solution_and_a_warning_but_no_bound(largest, objective):
    case, start = near_ties(0, largest, objective)
    with pytest.warns(sp.InputWarning, match="milp proves no bound"):
        result = sp.solve(case.problem, "milp", start=start, **BARE)
    assert_sound(case, result)
    assert (result.status, result.bound) == ("feasible", 0)


def test_large_element_weights_are_not_called_infeasible():
    weights = {v: 10**7 + 2 * v for v in range(3)}
    problem = sp.Split(sp.Circuit([[0, 1, 2]], weights), 2, max_weight=2 * 10**7 + 1)
    with pytest.warns(sp.InputWarning, match="milp proves no bound"):
        assert sp.solve(problem, "milp", **BARE).status == "unknown"


def test_large_costs_of_a_cover_give_no_bound():
    problem = sp.Cover([[v, (v + 1) % 13] for v in range(13)], costs=range(10**8, 10**8 + 13))
    with pytest.warns(sp.InputWarning, match="milp proves no bound"):
        result = sp.solve(problem, "milp", **BARE)
    assert result.status == "feasible" and result.bound_by != "milp"


def test_a_common_factor_does_not_make_weights_large():
    net_weights = {net: (2 + net % 2) * 10**8 for net in range(1, 7)}
    circuit = sp.Circuit(RING, dict.fromkeys(range(6), 10**8), net_weights=net_weights)
    result = sp.solve(sp.Split(circuit, 2), "milp", **BARE)
    assert (result.status, result.objective) == ("optimal", 5 * 10**8)


def answering_infeasible(monkeypatch, is_false):
    """CBC says "infeasible" whenever `is_false(words, budget)`, and otherwise runs."""
    real = cbc._execute

    def execute(words, folder, group, budget):
        if not is_false(words, budget):
            return real(words, folder, group, budget)
        (folder / "answer.txt").write_text("Integer infeasible - objective value 9\n")
        (folder / "log.txt").write_text("")
        return 0

    monkeypatch.setattr(cbc, "_execute", execute)


def test_infeasible_under_a_time_limit_is_checked_without_one(monkeypatch):
    answering_infeasible(monkeypatch, lambda words, budget: "-sec" in words)
    result = sp.solve(sp.Split(sp.Circuit(RING), 2), "milp", **BARE)
    assert (result.status, result.objective) == ("optimal", 2)


def test_infeasible_from_a_run_that_was_stopped_does_not_count(monkeypatch):
    answering_infeasible(monkeypatch, lambda words, budget: "-sec" in words or not budget.stop())
    assert sp.solve(sp.Split(sp.Circuit(RING), 2), "milp", **BARE).status == "unknown"


def test_a_bound_that_a_solution_contradicts_is_dropped(monkeypatch):
    answering_infeasible(monkeypatch, lambda words, budget: True)
    with pytest.warns(sp.InputWarning, match="CBC's bound is wrong"):
        result = sp.solve(
            sp.Split(sp.Circuit(RING), 2), "milp", start=[[0, 2, 4], [1, 3, 5]], **BARE
        )
    assert (result.status, result.objective, result.bound) == ("feasible", 6, 0)

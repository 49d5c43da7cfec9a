import itertools
import random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.bounds.counting import short_totals
from solverpart.model.checker import assignment_of, evaluate
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.solving.infeasibility import subset as clash
from solverpart.solving.infeasibility.subset import relaxation
from tests.oracle import cases

CHAIN = sp.Circuit({a + b: [a, b] for a, b in itertools.pairwise("abcdefgh")})


def solvable(instance):
    """By enumeration. A pack's blocks are numbered in the order in which they appear."""
    rows = [[]]
    for _ in range(instance.size):
        rows = [[*r, b] for r in rows for b in range(instance.k or max(r, default=-1) + 2)]
    return any(evaluate(instance, np.array(row)) is not None for row in rows)


def enumerate_all(instance, budget, best):
    if not solvable(instance):
        best.refute("enumeration")


def parts_of(instance):
    return [part for limit in instance.constraints for part in limit.parts()]


def reason_for(problem, search=enumerate_all, budget=None):
    best = incumbent_for(instance_of(problem), Budget())
    clash.explain(instance_of(problem), budget or Budget(), best, search)
    return best.reason


@given(cases(ks=(1, 2, 3)), st.integers().map(random.Random))
def test_a_solution_of_the_whole_solves_every_relaxation(case, rng):
    assume(case.solutions)
    whole = instance_of(case.problem)
    demands = [demand for demand in parts_of(whole) if rng.random() < 0.8]
    all_stay = not all(demand.survives_deletion for demand in demands)
    elements = np.array([v for v in range(whole.size) if all_stay or not v or rng.random() < 0.7])
    solution, _ = assignment_of(whole, rng.choice(case.solutions))
    assert evaluate(relaxation(whole, demands, elements), solution[elements]) is not None


@given(cases())
def test_all_demands_together_are_the_problem(case):
    whole = instance_of(case.problem)
    again = relaxation(whole, parts_of(whole), np.arange(whole.size))
    for row in np.random.default_rng(0).integers(case.k or 3, size=(10, whole.size)):
        assert (evaluate(again, row) is None) == (evaluate(whole, row) is None)


@settings(max_examples=15)
@given(cases(ks=(2,)).filter(lambda case: len(case.weights) < 7 and case.optimum is None))
def test_every_clash_that_is_told_is_true(case):
    with patch.object(clash, "subset_in_words", wraps=clash.subset_in_words) as told:
        assert reason_for(case.problem)
    assert told.call_args_list or short_totals(instance_of(case.problem))
    for call in told.call_args_list:
        assert not solvable(relaxation(*call.args[:3]))


def test_an_odd_ring_is_found_among_harmless_limits():
    apart = ["ab", "gh", "bc", "cd", "de", "ea", "fg"]
    problem = sp.Split(CHAIN, 2, apart=map(list, apart), together=[["f", "h"]], fix={"h": 0})
    assert reason_for(problem) == (
        "these cannot hold together in 2 blocks: "
        "a, b apart; b, c apart; c, d apart; d, e apart; e, a apart"
    )


def test_groups_shrink_to_the_elements_that_matter():
    problem = sp.Pack(CHAIN, together=[list("abc"), list("cde"), list("gh")], apart=[list("aeg")])
    assert reason_for(problem, search=None) == (
        "these cannot hold together: a, e apart; a, c together; c, e together"
    )


def test_a_pin_limit_names_the_elements_that_cannot_meet_it():
    star = sp.Circuit({v: ["hub", v] for v in "abc"} | {"x": ["a", "d"], "y": ["e"]}, {}, ["y"])
    reason = reason_for(sp.Pack(star, max_weight=2, max_pins=1))
    assert reason == (
        "these cannot hold together: weight at most 2; pins at most 1. "
        "That is so even for just hub, a, b, c"
    )


def test_a_total_that_is_too_large_is_told_as_a_total():
    reason = reason_for(sp.Split(CHAIN, 2, max_weight=3, apart=[["a", "b"]]))
    assert reason == "weight 8 in all, but room for 6"


@pytest.mark.parametrize("no_time", [True, False])
def test_nothing_is_dropped_without_a_proof(no_time):
    problem = sp.Split(CHAIN, 2, apart=map(list, ["ab", "bc", "cd", "de", "ea", "gh"]))
    reason = reason_for(problem, budget=Budget(0)) if no_time else reason_for(problem, print)
    assert "weight at most 4; a, b apart" in reason and reason.endswith("e, a apart; g, h apart")


def test_solve_gives_the_small_reason():
    problem = sp.Split(CHAIN, 2, apart=[["a", "b"], ["b", "c"], ["g", "h"]], fix={"a": 0, "c": 1})
    assert sp.solve(problem, workers=1).reason == (
        "these cannot hold together in 2 blocks: "
        "a, b apart; b, c apart; a fixed to block 0; c fixed to block 1"
    )

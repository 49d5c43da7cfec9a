import math
import runpy
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given

import solverpart as sp
from tests.oracle import cases
from tests.paper_examples import PAPERS

NUMBERS = [5, 4, 3.5, 3, 2.5, 2]


def fits(block):
    return sum(block) <= 10


def anything(block):
    return True


@given(cases(without=("unequal", "fix", "min_weight"), ks=(1, 2, 3), most_elements=6))
def test_it_agrees_with_enumeration(case):
    problem = sp.TProblem(
        range(len(case.weights)),
        lambda block: case.fits(block, 0),
        objective=case.value if case.k else None,
        k=case.k,
    )
    result = sp.solve(problem)
    assert result.objective == case.optimum
    assert result.status == ("infeasible" if case.optimum is None else "optimal")
    assert case.optimum is None or sp.check(problem, result.blocks)


def test_blocks_hold_the_users_own_elements():
    result = sp.solve(sp.TProblem(NUMBERS, fits), "tree-search")
    assert (result.status, result.objective, result.bound_by) == ("optimal", 2, "tree-search")
    assert sorted(result.blocks) == [[4, 3.5, 2.5], [5, 3, 2]]


def test_subsets_of_a_feasible_block_need_not_be_feasible():
    assert sp.solve(sp.TProblem("abcdef", lambda block: len(block) == 3)).objective == 2
    odd = sp.solve(sp.TProblem("abc", lambda block: len(block) == 2))
    assert odd.status == "infeasible" and "no partition" in odd.reason


def test_an_objective_is_not_taken_for_monotone():
    def spread(blocks):
        assert sorted(v for block in blocks for v in block) == sorted(NUMBERS)
        return max(map(sum, blocks)) - min(map(sum, blocks))

    result = sp.solve(sp.TProblem(NUMBERS, anything, spread, k=3))
    assert (result.status, result.objective, len(result.blocks)) == ("optimal", 0.5, 3)


def test_blocks_of_type_two_are_ordered_and_may_be_empty():
    problem = sp.TProblem("ab", anything, lambda blocks: len(blocks[0]) + len(blocks[2]), k=3)
    assert sp.solve(problem).blocks == [[], ["a", "b"], []]


@pytest.mark.parametrize("low, high", [(1e-300, 2e-300), (2**60, 2**60 + 1), (Fraction(1, 4), 0.3)])
def test_no_objective_is_rounded(low, high):
    problem = sp.TProblem("ab", anything, lambda blocks: low if len(blocks) == 2 else high)
    assert sp.solve(problem).objective == low


def test_infinity_rules_a_partition_out():
    assert sp.solve(sp.TProblem("ab", anything, lambda blocks: math.inf)).status == "infeasible"


def with_the_largest(rest):
    others = sorted(rest)[:-1]
    return [{max(rest), *some} for size in range(4) for some in combinations(others, size)]


def maximal(candidates):
    return [block for block in candidates if not any(block < other for other in candidates)]


@pytest.mark.parametrize(
    "own",
    [{"candidates": with_the_largest}, {"reduce": maximal}, {"bound": lambda rest: sum(rest) / 10}],
)
def test_a_proof_that_rests_on_the_user_says_so(own):
    result = sp.solve(sp.TProblem(NUMBERS, fits, **own))
    assert (result.status, result.objective, result.bound_by) == ("optimal", 2, "user")


def test_a_bound_prunes_and_its_rounding_does_no_harm():
    def squares(blocks):
        return sum(sum(block) ** 2 for block in blocks)

    plain = sp.solve(sp.TProblem(NUMBERS, anything, squares, k=3))
    bounded = sp.solve(sp.TProblem(NUMBERS, anything, squares, k=3, bound=lambda rest: 0))
    assert plain.objective == bounded.objective
    assert bounded.statistics["nodes"] < plain.statistics["nodes"]
    tight = sp.TProblem("a", anything, lambda blocks: 0.3, bound=lambda rest: 0.1 + 0.2)
    assert sp.solve(tight).objective == 0.3


def test_a_start_is_checked():
    problem = sp.TProblem(NUMBERS, fits)
    assert sp.solve(problem, start=[[5, 3, 2], [4, 3.5, 2.5]]).found_by == "start"
    with pytest.warns(sp.InputWarning, match="block 0 is not feasible"):
        assert sp.solve(problem, start=[NUMBERS]).objective == 2
    with pytest.raises(sp.InputError, match="elements in no block: 2"):
        sp.solve(problem, start=[NUMBERS[:-1]])


def test_the_first_dive_solves_a_large_problem_greedily():
    problem = sp.TProblem(range(100), lambda block: len(block) <= 7)
    result = sp.solve(problem, "tree-search", options={"first": True})
    assert (result.status, result.objective, result.statistics["nodes"]) == ("feasible", 15, 15)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"elements": [1, 1]}, "listed twice"),
        ({"elements": [[1]]}, "hashable"),
        ({"elements": []}, "no elements"),
        ({"feasible": None}, "feasible must be a function"),
        ({"k": 0}, "k must be"),
        ({"objective": lambda blocks: -1}, "must not be negative"),
        ({"objective": lambda blocks: None}, "must be a number"),
        ({"candidates": lambda rest: [{9}]}, "candidates gave 9"),
        ({"reduce": lambda candidates: None}, "reduce must return blocks"),
        ({"bound": lambda rest: 2}, "no lower bound"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(sp.InputError, match=message):
        sp.solve(sp.TProblem(**{"elements": [1, 2], "feasible": fits} | arguments))


def test_other_methods_refuse_it():
    with pytest.raises(sp.InputError, match="cpsat cannot solve t-problem"):
        sp.solve(sp.TProblem(NUMBERS, fits), "cpsat")


def test_the_three_applications_are_examples_of_it(capsys):
    runpy.run_path(PAPERS / "t_problems.py", run_name="__main__")
    assert capsys.readouterr().out.splitlines() == [
        "optimal 3 [[1, 2, 3], [4, 5], [6]]",
        "optimal 3 [[0, 1], [2, 3, 4], [5]]",
        "optimal 3 [['1'], ['2'], ['3', '4']]",
    ]


def test_conditional_parameters_see_the_state():
    states = []

    def singles(rest, state):
        states.append(state)
        return [{one} for one in sorted(rest)]

    problem = sp.TProblem([1, 2, 3], lambda block: len(block) < 2, candidates=singles)
    assert sp.solve(problem, "tree-search", options={"prune": False}).objective == 3
    assert states[:2] == [((), {1, 2, 3}, None), (({1},), {2, 3}, None)]
    assert (({2}, {1}), {3}, 3) in states  # the same remainder as after {1}, {2}


def test_a_conditional_reduction_cuts_the_tree():
    def shorter(candidates, state):
        return [block for block in candidates if state.best is None or sum(block) < state.best]

    plain, reduced = (
        sp.solve(sp.TProblem(range(1, 7), bool, lambda b: max(map(sum, b)), 3, reduce=reduce))
        for reduce in (None, shorter)
    )
    assert (plain.objective, reduced.objective, reduced.bound_by) == (7, 7, "user")
    assert reduced.statistics["nodes"] < plain.statistics["nodes"]

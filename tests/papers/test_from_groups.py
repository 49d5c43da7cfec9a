from hypothesis import given

import solverpart as sp
from tests.oracle import assert_sound, cases
from tests.paper_examples import PAPERS, circuit, fewer, sets, traced


@fewer
@given(cases())
def test_every_mix_of_limits_is_honoured(case):
    assert_sound(case, sp.solve(case.problem, "minimal-groups", workers=1))


@fewer
@given(cases("pack", without=["max_pins"]))
def test_a_pack_without_a_pin_limit_gets_an_answer_if_there_is_one(case):
    result = sp.solve(case.problem, "minimal-groups", workers=1)
    assert (result.objective is None) == (case.optimum is None)


def test_the_groups_of_the_example_make_its_optimum():
    problem = sp.Split(sp.read(PAPERS / "finite-arrays.hgr"), sizes=[3, 4, 5])
    result, lines = traced(problem, "minimal-groups", algorithm="basic")
    assert (result.status, result.objective, result.found_by) == ("feasible", 3, "minimal-groups")
    assert "{9, 11, 12} is minimal: contract it" in lines


def test_it_is_a_heuristic_under_a_weight_limit():
    result = sp.solve(sp.Pack(circuit("1-2", weights=[1, 1, 2, 2]), max_weight=3), "minimal-groups")
    assert (result.status, result.objective, result.bound) == ("feasible", 3, 2)
    assert frozenset([1, 2]) in sets(result.blocks)


def test_groups_are_opened_when_no_valid_blocks_keep_them():
    problem = sp.Split(circuit("1-2 3-4 5-6"), sizes=[3, 3])
    assert sp.solve(problem, "minimal-groups").objective == 1

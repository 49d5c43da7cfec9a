"""Links and copies, against enumeration."""

import random
from dataclasses import replace
from functools import cache

import pytest

import solverpart as sp
from solverpart.model.errors import UnsupportedError
from solverpart.solving.methods import METHODS
from tests.board_oracle import assert_exact, assert_sound, board_case, frame_of

SHAPES = {
    "links": {"links": True},
    "copies": {"copies": True},
    "both": {"links": True, "copies": True},
    "pack": {"kind": "pack", "copies": True},
}
each_shape = pytest.mark.parametrize("shape", SHAPES)

SEEDS = 16


@cache
def cases(shape):
    return [board_case(seed, **SHAPES[shape]) for seed in range(SEEDS)]


@each_shape
def test_the_checker_agrees_with_the_definitions(shape):
    rng = random.Random(0)
    for case in cases(shape):
        layouts = list(case.layouts(case.case.k or min(2, len(case.case.weights))))
        valid = [layout for _, layout in case.solutions]
        for layout in rng.choices(layouts, k=4) + rng.sample(valid, min(4, len(valid))):
            verdict, values = sp.check(case.problem, frame_of(*layout)), case.values(*layout)
            if case.case.k is None and "acyclic" in case.case.limits and not values:
                continue  # a pack may list its blocks in any order
            assert verdict.valid == bool(values), verdict.violations
            assert not values or verdict.objective == values[case.objective]


@each_shape
@pytest.mark.parametrize("method", ["cpsat", "milp", "auto"])
def test_the_method_is_exact(shape, method):
    for case in cases(shape)[: 6 if method == "milp" else None]:
        assert_exact(case, method)


@each_shape
def test_a_second_objective(shape):
    for case in cases(shape)[::2]:
        then = "hops" if case.wires and case.objective != "hops" else "km1"
        if case.optimum is not None and then != case.objective:
            result = sp.solve(replace(case, then=then).problem, workers=1)
            least = min((v[case.objective], v[then]) for v, _ in case.solutions)
            assert (result.objective, assert_sound(case, result)[then]) == least
            assert result.details["then"]["bound"] == least[1]


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"auto", "cpsat", "milp", "annealing"}))
def test_any_other_method_refuses(method):
    for shape in ("copies", "pack"):
        with pytest.raises(UnsupportedError, match="replicate|cannot solve"):
            sp.solve(cases(shape)[0].problem, method)
    with pytest.raises(UnsupportedError, match="objective hops|cannot solve"):
        sp.solve(replace(cases("links")[0], objective="hops").problem, method)

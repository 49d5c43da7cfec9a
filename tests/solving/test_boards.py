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


@each_shape
def test_annealing_reaches_most_optima(shape):
    feasible = [case for case in cases(shape) if case.optimum is not None]
    results = [sp.solve(case.problem, "annealing", workers=1) for case in feasible]
    for case, result in zip(feasible, results, strict=True):
        assert_sound(case, result)
    reached = sum(
        one.objective == case.optimum for case, one in zip(feasible, results, strict=True)
    )
    assert reached >= 0.7 * len(feasible) > 0


@pytest.mark.parametrize("shape", ["links", "copies", "both"])
def test_the_engines_bounds_hold(shape):
    bounds = 0
    for case in cases(shape):
        options = {"r0": False, "only": "spreading,deepening", "work_limit": 0.05}
        result = sp.solve(case.problem, workers=1, options=options, explain=False)
        assert_sound(case, result)
        bounds += result.bound or 0
    assert bounds > 0


def ring(size):
    nets = {f"n{v}": [v, (v + 1) % size] for v in range(size)}
    return sp.Circuit(nets, drivers={f"n{v}": v for v in range(size)})


def test_no_copies_can_save_a_ring_from_being_cut():
    problem = sp.Split(ring(200), 4, max_weight=60, replicate=True)
    result = sp.solve(problem, workers=1, options={"work_limit": 1})
    assert (result.objective, result.bound_by) == (4, "spreading")
    assert result.bound >= 3


def test_distances_sharpen_the_bound():
    links = [{"between": pair} for pair in (["a", "b"], ["b", "c"], ["c", "d"])]
    devices = [{"name": name, "max_weight": 10} for name in "abcd"]
    board = sp.read_devices({"devices": devices, "links": links})
    star = sp.Circuit({"n": range(40)}, drivers={"n": 0})
    result = sp.solve(sp.Split(star, devices=board, objective="hops"), "annealing", workers=1)
    assert (result.objective, result.bound) == (4, 4)


def test_copies_save_a_pack_blocks():
    """Each of 12 gates drives three that have an input of their own. A block has two inputs."""
    nets = {f"n{v}": [f"x{v}", *(f"y{v}{s}" for s in "abc")] for v in range(12)}
    inputs = {f"i{v}{s}": [f"y{v}{s}"] for v in range(12) for s in "abc"}
    drivers = {name: members[0] for name, members in nets.items()}
    circuit = sp.Circuit(nets | inputs, external=list(inputs), drivers=drivers)
    problem = sp.Pack(circuit, max_weight=4, max_inputs=2, replicate=True)
    assert sp.solve(problem, "annealing", workers=1).objective == 18

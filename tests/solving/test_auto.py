import pytest
from hypothesis import given

import solverpart as sp
from tests.data import INSTANCES, public
from tests.oracle import assert_exact, assert_sound, cases


@pytest.mark.parametrize("skip", ["", "tree-search"])
@given(case=cases())
def test_agrees_with_enumeration_without_a_start(case, skip):
    assert_exact(case, "auto", skip=skip)


@given(cases())
def test_agrees_with_enumeration_on_two_workers(case):
    result = sp.solve(case.problem, workers=2, options={"skip": "tree-search"})
    assert_sound(case, result)
    assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("shape", [{"k": 2}, {"max_weight": 24, "max_pins": 16}])
def test_one_worker_repeats_exactly(shape):
    circuit = sp.read(INSTANCES / "alu.bench")
    problem = (sp.Split if "k" in shape else sp.Pack)(circuit, **shape)
    first, second = (sp.solve(problem, workers=1, seed=5, time_limit=None) for _ in range(2))
    assert first.status == "optimal"
    assert first.blocks == second.blocks


@pytest.mark.parametrize(("name", "cut"), [("c432", 22), ("c2670", 21)])
def test_proves_known_bisections(name, cut):
    result = sp.solve(sp.Split(sp.read(public(f"iscas85/{name}.bench")), 2), time_limit=None)
    assert (result.status, result.objective) == ("optimal", cut)

import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from tests.oracle import LIMITS, assert_exact, assert_sound, cases
from tests.paper_examples import fewer


def only(*limits):
    return [limit for limit in LIMITS if limit not in limits]


@given(cases())
def test_every_mix_of_limits(case):
    assert_exact(case, "tree-search")


@pytest.mark.parametrize(
    "without",
    [only("max_weight"), only("max_weight", "max_pins"), only("allowed"), only("apart")],
    ids=["numbers", "graph", "matrix", "colouring"],
)
@fewer
@given(data=st.data())
def test_each_application(without, data):
    assert_exact(data.draw(cases("pack", without=without)), "tree-search")


@fewer
@given(cases())
def test_without_reduction_bound_or_memory(case):
    assert_exact(case, "tree-search", reduce=False, prune=False, remember=False)


@fewer
@given(cases())
def test_early_stops_claim_nothing_false(case):
    for stop in [{"first": True}, {"level": 2}]:
        options = {"r0": False, "f0": False, **stop}
        result = sp.solve(case.problem, "tree-search", options=options, trace=lambda line: None)
        assert_sound(case, result)

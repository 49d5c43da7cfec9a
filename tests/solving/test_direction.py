"""The directed limits, against enumeration."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import DIRECTED, assert_exact, cases

few = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("method", ["cpsat", "milp"])
@few
@given(cases(directed=DIRECTED, most_elements=7))
def test_the_compact_model_is_exact(method, case):
    assert_exact(case, method)


@pytest.mark.parametrize("limit", DIRECTED)
@given(data=st.data())
def test_branch_and_bound_is_exact(limit, data):
    assert_exact(data.draw(cases("split", directed=[limit])), "flow-packing")

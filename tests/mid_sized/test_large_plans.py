"""The plans that `auto` has for large circuits, forced on circuits whose optimum is known.

Which subsolver gets a turn before the work limit depends on the threads. So one that starts late in
the plan is also run by itself.
"""

from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from solverpart.solving.plans import parameters
from tests.mid_sized.banded import random_pack, random_split
from tests.mid_sized.running import drawn, examples, solve_soundly

LARGE = {
    "PROVABLE_CONNECTIONS": (0, 0),
    "LARGE_PACK": 0,
    "FRAGMENTS_FROM": 0,
    "FRAGMENTS_DELAY": 0,
}
SPLITS = drawn(random_split, 2, (60, 120), 5, 2) | drawn(random_split, 3, (30, 50), 4, 1.5)


def solve_as_large(case, **arguments):
    assume(case.optimum)
    with patch.multiple(parameters, **LARGE):
        return solve_soundly(case, f0=False, **arguments)


@examples(3)
@given(SPLITS)
def test_a_split_with_branch_and_bound_held_back(case):
    result, rows = solve_as_large(case, work_limit=5)
    assume(result.status == "optimal")
    assert {"evolution", "deepening"} <= rows.keys()


@pytest.mark.parametrize("limit", ["max_pins", "max_nets"])
@examples(1)
@given(data=st.data())
def test_a_pack_with_the_whole_plan(limit, data):
    case = data.draw(drawn(random_pack, (25, 45), limit))
    result, rows = solve_as_large(case, work_limit=0.5, workers=3)
    assert "packing" in rows and result.objective is not None


@examples(3)
@given(drawn(random_pack, (25, 45), "max_pins"))
def test_the_fragment_bound(case):
    result, rows = solve_as_large(case, only="fragments", r0=False)
    assert rows["fragments"]["bounds"] and result.bound > 1


@examples(3)
@given(drawn(random_pack, (25, 45), "max_nets"))
def test_the_spreading_bound_of_a_pack(case):
    result, rows = solve_as_large(case, only="spreading", r0=False, work_limit=0.3)
    assert rows["spreading"]["bounds"] and result.bound > 1

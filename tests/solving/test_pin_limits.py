import pytest
from hypothesis import given

from solverpart.model.problems import instance_of
from solverpart.presolve.reductions import presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.runtime.portfolio import run_steps
from solverpart.solving import pin_limits
from tests.oracle import cases


@pytest.mark.parametrize("from_above", [True, False])
@given(case=cases("split", objectives=["max-pins"]))
def test_the_bound_is_sound_and_with_equal_blocks_exact(case, from_above):
    instance = instance_of(case.problem)
    with Budget() as budget:
        best = incumbent_for(instance, budget)
        if reduced := presolve(instance, budget, best):
            run_steps(pin_limits.steps(reduced[0], budget, reduced[1], from_above), budget)
    assert case.optimum is None or best.bound <= case.optimum
    if instance.interchangeable and not instance.features & {"fix", "min-weight"}:
        assert best.settled and best.objective == case.optimum

import numpy as np
import pytest
from hypothesis import given

import solverpart as sp
from solverpart.heuristics.annealing import state
from solverpart.heuristics.annealing.vcycles import MultilevelAnnealer
from solverpart.heuristics.parameters import Schedule
from solverpart.model.checker import evaluate
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from tests.heuristics.shapes import finished, ring_of_clusters
from tests.oracle import assert_sound, cases, random_case


def test_finds_the_optimum_of_nearly_all_small_problems():
    misses = 0
    for case in map(random_case, range(80)):
        result = sp.solve(case.problem, "annealing")
        assert_sound(case, result)
        misses += result.objective != case.optimum
    assert misses <= 2


@pytest.mark.parametrize("counters", [state._MOST_COUNTS, 8])
@given(cases("split", without=["together"]))
def test_its_running_counts_agree_with_the_checker(counters, case):
    """Also when most nets have no counters, as in a circuit with very many blocks."""
    instance, generator = instance_of(case.problem), np.random.default_rng(0)
    start = generator.integers(case.k, size=instance.size)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "_MOST_COUNTS", counters)
        outcome = finished(
            MultilevelAnnealer(instance, Budget(), generator).polish(
                start, Schedule(sweeps=50, acceptance=0.4)
            )
        )
    assert evaluate(instance, outcome.assignment) == (None if outcome.excess else outcome.cost)


def test_repairs_a_start_that_breaks_limits():
    circuit = ring_of_clusters(4, 12)
    start = [list(range(0, 48, 2)), list(range(1, 48, 4)), list(range(3, 48, 4)), []]
    problem = sp.Split(circuit, 4, imbalance=0, max_pins=3, fix={0: 3})
    with pytest.warns(sp.InputWarning, match="only a hint"):
        result = sp.solve(problem, "annealing", start=start)
    assert result.objective == 4


def test_packs_where_no_element_fits_alone():
    result = sp.solve(sp.Pack(ring_of_clusters(5, 10), max_weight=12, max_pins=3), "annealing")
    assert result.objective == 5


def test_repeats_with_one_seed():
    problem = sp.Split(ring_of_clusters(5, 6), 3, objective="max-pins")
    first, second = (sp.solve(problem, "annealing", seed=3, workers=1) for _ in range(2))
    assert first.blocks == second.blocks

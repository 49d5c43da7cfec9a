import numpy as np
import pytest

import solverpart as sp
from solverpart.heuristics.annealing.annealer import formulate, measure
from solverpart.heuristics.coarsening.hierarchy import Coarsener
from solverpart.heuristics.coarsening.level import finest_level
from solverpart.heuristics.fm.flows import refine_by_flows
from solverpart.heuristics.fm.passes import refine_by_fm
from solverpart.heuristics.fm.recursive_bisection import bisect_recursively
from solverpart.model.checker import evaluate
from solverpart.model.problems import instance_of
from solverpart.model.tally import Tally
from solverpart.runtime.budget import Budget
from tests.heuristics.shapes import finished, grid, ring_of_clusters

FLAG = Budget().flag


@pytest.fixture
def generator():
    return np.random.default_rng(0)


@pytest.mark.parametrize("objective", ["cut", "km1", "pins", "max-pins"])
def test_every_level_values_a_solution_alike(objective, generator):
    problem = sp.Split(
        ring_of_clusters(6, 40), 3, objective=objective, max_nets=300, apart=[[0, 6]]
    )
    instance = instance_of(problem)
    solution = np.arange(240) % 3
    coarsener = Coarsener(finest_level(instance), True, generator, FLAG)
    hierarchy = finished(coarsener.hierarchy(12, [solution]))
    form = formulate(instance, 3)
    coarse = finished(measure(hierarchy.levels[-1], form, hierarchy.on_coarsest(solution)))
    assert len(coarse.assignment) < 40
    assert coarse.cost == Tally(instance, solution).objective
    assert coarse.excess == 1  # the apart pair


def test_passes_grow_a_balanced_block_and_know_its_cut(generator):
    instance = instance_of(sp.Split(grid(12, 6), 2, imbalance=0))
    starts = [np.eye(72, dtype=np.int64)[corner] for corner in (0, 71)]
    window = (np.array([36]), np.array([36]))
    outcome = finished(refine_by_fm(finest_level(instance), window, starts, generator, FLAG))
    assert outcome.rank == (0, evaluate(instance, outcome.assignment)) == (0, 6)


def test_flows_straighten_a_jagged_cut(generator):
    instance = instance_of(sp.Split(grid(40, 10), 2, imbalance=0.1))
    x, y = np.array([name.split(",") for name in instance.names], dtype=np.int64).T
    jagged = (x >= 19 + 2 * (y % 2)).astype(np.int64)
    window = (np.array([180]), np.array([220]))
    outcome = finished(refine_by_flows(finest_level(instance), window, jagged, generator, FLAG))
    assert outcome.cost == evaluate(instance, outcome.assignment) == 10


def test_recursion_honours_unequal_sizes_and_fixed_elements(generator):
    instance = instance_of(sp.Split(ring_of_clusters(6, 15), sizes=[15, 30, 45], fix={1: 0}))
    assignment = finished(
        bisect_recursively(instance, finest_level(instance), np.arange(3), generator, Budget())
    )
    assert evaluate(instance, assignment) == 3

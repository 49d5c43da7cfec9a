import random
from collections import deque
from itertools import combinations, islice

import numpy as np
import pytest

import solverpart as sp
from solverpart.heuristics import improving, parameters
from solverpart.heuristics.packing.packer import luby, suitable_repairs
from solverpart.heuristics.start import find_start
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from tests.heuristics.shapes import grid, ring_of_clusters, searched
from tests.oracle import random_case

LIMITS_OF_PACKS = {"max_weight", "resources", "max_nets", "max_pins", "apart", "allowed"}


def singles(instance, budget):
    return np.arange(instance.size)


def test_finds_the_optimum_of_nearly_all_small_problems():
    misses = 0
    for case in map(random_case, range(100, 220)):
        found = searched(case.problem, 0.05, goal=case.optimum or 0).objective
        misses += found != case.optimum
    assert misses <= 1


@pytest.mark.parametrize(
    ("repair", "limits"),
    [
        ("ejection", {"max_weight", "resources", "apart"}),
        ("ejection", {"max_nets"}),
        ("tabu", {"max_weight", "resources", "max_nets", "apart"}),
    ],
)
def test_each_repair_packs_small_problems_from_single_elements(repair, limits):
    for seed in range(60):
        case = random_case(seed, "pack", without=LIMITS_OF_PACKS - limits)
        if case.optimum and {"max_weight", "max_nets"} & set(case.limits):
            found = searched(case.problem, 0.2, case.optimum, {repair: 1}, singles)
            assert found.objective == case.optimum


def test_finds_a_hidden_colouring():
    rng = random.Random(1)
    pairs = [(a, b) for a, b in combinations(range(90), 2) if (a - b) % 6 and rng.random() < 0.3]
    problem = sp.Pack(sp.Circuit(nets={}, elements=range(90)), apart=pairs)
    assert sp.solve(problem, "greedy").objective > 6
    assert searched(problem, 2, goal=6).objective == 6


def test_ejection_makes_room_under_weights_and_conflicts():
    """Ten full bins are hidden: element v belongs to bin v % 10."""
    rng = random.Random(1)
    pairs = [(a, b) for a, b in combinations(range(40), 2) if (a - b) % 10 and rng.random() < 0.5]
    circuit = sp.Circuit(nets={}, weights={v: 1 + v // 10 for v in range(40)}, elements=range(40))
    problem = sp.Pack(circuit, max_weight=10, apart=pairs)
    assert sp.solve(problem, "greedy").objective > 10
    assert searched(problem, 2, 10, {"ejection": 1}).objective == 10


def test_fills_bins_exactly():
    rng = random.Random(1)
    thirds = [(rng.randint(38, 49), rng.randint(25, 26)) for _ in range(15)]
    weights = dict(enumerate(w for a, b in thirds for w in (a, b, 100 - a - b)))
    problem = sp.Pack(sp.Circuit(nets={}, weights=weights, elements=weights), max_weight=100)
    assert sp.solve(problem, "greedy").objective > 15
    assert searched(problem, 2, goal=15).objective == 15


def test_shrinks_a_pack_of_many_blocks_and_fills_the_pool():
    instance = instance_of(sp.Pack(ring_of_clusters(140, 6), max_weight=12, max_pins=5))
    budget, pool = Budget(), deque()
    best = incumbent_for(instance, budget)
    best.offer(np.arange(840) % 140, "clusters")
    steps = improving.steps(instance, budget, best, pool=pool)
    assert any(best.objective <= 72 for _ in islice(steps, 60))
    assert {len(assignment) for assignment in pool} == {840}


def test_splits_under_pins_resources_and_rules_at_once():
    weights = {v: {"lut": 1, "ff": v // 8 % 2} for v in range(480)}
    problem = sp.Split(
        ring_of_clusters(8, 60, weights=weights),
        4,
        max_pins=5,
        apart=[[8, 9], [10, 11]],
        together=[[1, 2]],
        fix={4: 0},
    )
    assert searched(problem, 3, goal=4).objective == 4


def test_bisects_a_grid_and_repeats():
    problem = sp.Split(grid(30, 20), 2, imbalance=0)
    first, second = (searched(problem, 0.05) for _ in range(2))
    assert first.objective == 20
    assert first.solution.tolist() == second.solution.tolist()


def test_luby_sequence():
    assert [luby(n) for n in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]


def test_an_unknown_limit_gets_neither_tabu_nor_ejection():
    plain = instance_of(sp.Pack(grid(3, 3), max_weight=4, apart=[["0,0", "2,2"]]))
    connected = instance_of(sp.Pack(grid(3, 3), max_weight=4, connected=True))
    assert {"tabu", "ejection"} <= set(suitable_repairs(plain))
    assert set(suitable_repairs(connected)) == {"annealing"}


@pytest.mark.parametrize("k", [2, 3])
def test_a_huge_split_starts_from_multilevel_fm(k, monkeypatch):
    monkeypatch.setattr(parameters, "HUGE", 100)
    instance, budget = instance_of(sp.Split(ring_of_clusters(6, 40), k)), Budget()
    best = incumbent_for(instance, budget)
    finders = []
    best.observers.append(lambda is_solution: finders.append(best.found_by))
    find_start(instance, budget, best)
    assert (set(finders), best.objective) == ({"bisection"}, k)

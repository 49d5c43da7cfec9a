"""Exact searches on parts of a problem: they may improve a solution, and must prove nothing."""

import random
from itertools import islice

import solverpart as sp
from solverpart.model.checker import assignment_of
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.solving import repacking


def begun(problem, blocks):
    instance, budget = instance_of(problem), Budget()
    best = incumbent_for(instance, budget)
    assert best.offer(assignment_of(instance, blocks)[0], "start")
    return instance, budget, best


def test_repacking_merges_the_blocks_of_a_poor_pack():
    rng = random.Random(1)
    nets = [[v, v + 1] for v in range(239)] + [[v, v + rng.randint(2, 4)] for v in range(0, 236, 4)]
    problem = sp.Pack(sp.Circuit(nets, external=[1]), max_weight=8, max_pins=6)
    instance, budget, best = begun(problem, [[v] for v in range(240)])
    assert any(
        best.objective <= 36 for _ in islice(repacking.steps(instance, budget, best), 20_000)
    )
    assert best.bound == 0

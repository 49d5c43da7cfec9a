"""Exact searches on parts of a problem: they may improve a solution, and must prove nothing."""

import random
from collections import deque
from itertools import islice

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.model.checker import assignment_of, evaluate
from solverpart.model.contraction import representatives
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.solving import repacking, resplitting
from tests.oracle import cases


def begun(problem, blocks):
    instance, budget = instance_of(problem), Budget()
    best = incumbent_for(instance, budget)
    assert best.offer(assignment_of(instance, blocks)[0], "start")
    return instance, budget, best


@given(cases("split", without=["together"], ks=[2]), st.integers(0, 2**32))
def test_a_contraction_keeps_the_split_and_its_value(case, seed):
    assume(case.worst)
    instance, _, best = begun(case.problem, case.worst)
    sides, generator = best.solution, np.random.default_rng(seed)
    assume(0 < sides.sum() < len(sides))
    doubtful = resplitting.cut_by_any(
        instance.graph, [sides, generator.integers(2, size=len(sides))]
    )
    small, label = resplitting.contraction(instance, sides, doubtful, 1 + seed % 5, generator)
    assert small.size <= 3 + seed % 5
    assert evaluate(small, sides[representatives(label)]) == best.objective


@given(cases("split", without=["together"]))
def test_resplitting_takes_every_mix_of_limits(case):
    assume(case.worst)
    instance, budget, best = begun(case.problem, case.worst)
    list(islice(resplitting.steps(instance, budget, best, deque([best.solution])), 12))
    assert best.bound == 0 and case.optimum <= best.objective <= case.value(case.worst)


def test_resplitting_straightens_the_cuts_of_a_grid():
    nets = [[(x, y), (x + 1, y)] for x in range(17) for y in range(6)]
    nets += [[(x, y), (x, y + 1)] for x in range(18) for y in range(5)]
    circuit = sp.Circuit([[6 * x + y for x, y in net] for net in nets])
    stripes = [[6 * x + y for x in range(18) for y in (2 * b, 2 * b + 1)] for b in range(3)]
    instance, budget, best = begun(sp.Split(circuit, 3, imbalance=0), stripes)
    assert best.objective == 36
    assert any(
        best.objective <= 18
        for _ in islice(resplitting.steps(instance, budget, best, deque()), 2000)
    )


def test_repacking_merges_the_blocks_of_a_poor_pack():
    rng = random.Random(1)
    nets = [[v, v + 1] for v in range(239)] + [[v, v + rng.randint(2, 4)] for v in range(0, 236, 4)]
    problem = sp.Pack(sp.Circuit(nets, external=[1]), max_weight=8, max_pins=6)
    instance, budget, best = begun(problem, [[v] for v in range(240)])
    assert any(
        best.objective <= 36 for _ in islice(repacking.steps(instance, budget, best), 20_000)
    )
    assert best.bound == 0

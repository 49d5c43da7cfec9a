from dataclasses import replace

import pytest

import solverpart as sp
from solverpart.model.problems import instance_of
from solverpart.papers.tree_search import method as tree_search
from solverpart.presolve.reductions import contract_safe_groups, presolve
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.runtime.settings import Settings
from solverpart.solving.partitions import PartitionDriver
from tests.oracle import random_case
from tests.paper_examples import circuit

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")


def contracted_by(instance, budget, best):
    reduced = presolve(instance, budget, best)
    return reduced and (contract_safe_groups(reduced[0], budget, reduced[1]) or reduced)


def size_after(problem):
    instance, budget = instance_of(problem), Budget()
    return contracted_by(instance, budget, incumbent_for(instance, budget))[0].size


def test_contraction_keeps_the_optimum_and_the_start():
    contracted = 0
    for seed in range(250):
        case = random_case(seed, without=["max_nets"] * (seed % 5 > 0))
        # Weightless elements are the ones that may move.
        light = [dict.fromkeys(weights, 0) for weights in case.weights[::2]]
        case = replace(case, weights=light + case.weights[1::2])
        budget, instance = Budget(), instance_of(case.problem)
        best = incumbent_for(instance, budget)
        reduced = contracted_by(instance, budget, best)
        if "contracted_elements" not in best.statistics:
            continue
        contracted += 1
        tree_search.run(reduced[0], budget, reduced[1], Settings())
        assert best.settled and best.objective == case.optimum, seed
        if case.worst:
            best = PartitionDriver(case.problem).new_incumbent(budget := Budget(), case.worst)
            inner = contracted_by(instance, budget, best)[1]
            assert inner.objective <= case.value(case.worst), seed
    assert contracted >= 30


def test_groups_are_contracted_under_a_pin_limit_alone():
    assert size_after(sp.Pack(circuit("1-2:2 3-4:2 2 3", external=[3, 4]), max_pins=1)) == 2


def test_a_group_that_fits_is_not_contracted_under_a_weight_limit():
    weighted = circuit("1-2", weights=[1, 1, 2, 2])
    assert size_after(sp.Pack(weighted, max_weight=3, max_pins=1)) == 4
    assert sp.solve(sp.Pack(weighted, max_weight=3, max_pins=1), "tree-search").objective == 2
    assert (
        sp.solve(sp.Pack(weighted, max_weight=3, together=[[1, 2]]), "tree-search").objective == 3
    )

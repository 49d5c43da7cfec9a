"""`cpsat` and `milp`, against enumeration and under a budget."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.exact.compact.assignment import AssignmentModel
from solverpart.exact.compact.conflicts import clique_cover
from solverpart.model.errors import OutOfTime, UnsupportedError
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from tests.data import public
from tests.oracle import assert_exact, cases

METHODS = ["cpsat", "milp"]
few = settings(max_examples=settings().max_examples // 6)


@settings(max_examples=settings().max_examples // 2)
@given(cases(), st.booleans())
def test_cpsat_agrees_with_enumeration(case, presolve):
    assert_exact(case, "cpsat", presolve=presolve)


@few
@given(cases())
def test_milp_agrees_with_enumeration(case):
    assert_exact(case, "milp")


def magnified(case, unit, rng):
    """Huge weights whose last digits decide both what fits and what is best."""

    def huge(weight):
        return weight * unit + rng.randint(0, 3)

    def limit(values):
        if isinstance(values, dict):
            return {resource: limit(row) for resource, row in values.items()}
        return [value * unit + 5 for value in values]

    return replace(
        case,
        weights=[{resource: huge(w) for resource, w in row.items()} for row in case.weights],
        nets=[(on, huge(weight), external) for on, weight, external in case.nets],
        limits={k: limit(v) if k[:4] in ("max_", "min_") else v for k, v in case.limits.items()},
    )


@settings(max_examples=settings().max_examples // 12)
@given(cases(), st.sampled_from([10**5, 10**7, 10**9]))
def test_huge_weights_stay_exact_in_cpsat(case, unit):
    assert_exact(magnified(case, unit, random.Random(unit)), "cpsat")


@settings(max_examples=settings().max_examples // 2)
@given(cases(without=["together"]))
def test_the_start_is_a_solution_of_the_model(case):
    """Renumbered for symmetry, with every helper variable set, and at its true objective."""
    if case.worst is None:
        return
    instance = instance_of(case.problem)
    start = np.array(
        [next(b for b, block in enumerate(case.worst) if v in block) for v in range(instance.size)]
    )
    program = AssignmentModel(instance, len(case.worst), start=start).program

    def held(literals):
        return sum(map(program.starts_true, literals))

    def total(terms):
        return sum(coefficient * program.start[v] for v, coefficient in terms.items())

    assert all(held(clause) for clause in program.clauses)
    assert all(held(literals) == 1 for literals in program.exactly_ones)
    assert all(held(literals) <= 1 for literals in program.at_most_ones)
    assert all(total(terms) <= most for terms, most in program.rows)
    assert total(program.objective) == case.value(case.worst)


@given(st.sets(st.sampled_from(list(combinations(range(9), 2)))))
def test_cliques_hold_exactly_the_pairs(pairs):
    cliques = clique_cover(np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2), Budget())
    assert {pair for clique in cliques for pair in combinations(sorted(clique), 2)} == pairs


def test_a_group_kept_apart_is_one_clique():
    assert len(clique_cover(np.array(list(combinations(range(30), 2))), Budget())) == 1


@pytest.mark.parametrize("method", METHODS)
def test_s27_needs_three_blocks(method):
    problem = sp.Pack(sp.read(public("iscas89/s27.bench")), max_weight=5, max_pins=5)
    result = sp.solve(problem, method, workers=1, options={"r0": False, "f0": False})
    assert (result.status, result.objective, result.bound_by) == ("optimal", 3, method)


def tangle(size):
    return sp.Circuit([{v, (7 * v + 1) % size, (13 * v + 2) % size} for v in range(size)])


@pytest.mark.parametrize("method", METHODS)
def test_a_time_out_claims_nothing_and_leaves_no_child(method):
    start = [range(block, 200, 4) for block in range(4)]
    problem = sp.Split(tangle(200), 4, max_weight=50)
    result = sp.solve(problem, method, time_limit=1, workers=1, start=start, options={"r0": False})
    assert result.status == "feasible"
    assert not [child for child in psutil.Process().children() if child.name() == "cbc"]


@pytest.mark.parametrize("method", METHODS)
def test_a_model_too_large_is_refused(method):
    with pytest.raises(UnsupportedError, match="terms, above the most allowed"):
        sp.solve(sp.Split(tangle(3000), 1000), method, options={"r0": False})


def test_auto_goes_on_without_a_model_that_is_too_large():
    problem = sp.Split(tangle(3000), 1000, max_nets=1000)
    assert sp.solve(problem, time_limit=1, workers=1).status == "feasible"


def test_the_cliques_of_conflicts_heed_the_deadline():
    with pytest.raises(OutOfTime):
        clique_cover(np.array([[0, 1]]), Budget(0))

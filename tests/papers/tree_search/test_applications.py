"""The three applications, and each place where a plain reading of the paper goes wrong."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pytest

import solverpart as sp
from solverpart.papers.tree_search.number_partition import (
    NumberPartition,
    classes_needed,
    forced_class,
)
from solverpart.papers.tree_search.traversal import search
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings
from tests.cli.running import run
from tests.paper_examples import PAPERS, circuit, sets, traced

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
ALLOWED = [[1, 2, 3], [1, 4, 5], [2, 4, 6], [3, 5, 6]]


def bare(problem, **options):
    return traced(problem, "tree-search", r0=False, f0=False, **options)


def numbers(weights, capacity):
    return sp.Pack(circuit("", weights=weights), max_weight=capacity)


@cache
def fewest_classes(y, w, room=0):
    """Place any number next, in the open class or in a new one."""
    counts = (
        (y[i] > room) + fewest_classes(y[:i] + y[i + 1 :], w, (w if y[i] > room else room) - y[i])
        for i in range(len(y))
    )
    return min(counts, default=0)


@pytest.mark.parametrize("w", [7, 8])
def test_the_rules_for_numbers_keep_an_optimum_of_every_small_instance(w):
    for y in combinations_with_replacement(range(w - 1, 0, -1), 6):
        budget = Budget()
        best = Incumbent(lambda solution: int(solution.max()) + 1, len(y), budget)
        search(NumberPartition(list(map(str, y)), budget, np.array(y), w), best, Settings())
        assert best.objective == best.bound == fewest_classes(y, w), y
        assert np.bincount(best.solution, y).max() <= w


@pytest.mark.parametrize(
    "y, w, expected",
    [
        ([6, 5, 4, 3], 9, (1, [0, 3])),
        ([7, 5, 2, 1], 11, (2, [0, 2, 3])),
        ([6, 4, 3, 3], 11, (3, [0, 1])),
        ([4, 4, 3, 3, 3], 9, (3, [0, 1])),  # not {4, 3}, which passes the tests too
        ([1, 1, 1], 3, None),  # the last test of rule 3 is strict
    ],
)
def test_the_first_rule_that_applies_forces_a_class(y, w, expected):
    assert forced_class(y, w) == expected


@pytest.mark.parametrize(
    "y, w, optimum", [([4, 4, 4, 2, 2, 2], 9, 3), ([4, 4, 3, 3, 3], 9, 2), ([1, 1, 1], 3, 1)]
)
def test_ties_and_rule_3_lose_no_optimum(y, w, optimum):
    result, _ = bare(numbers(y, w))
    assert (result.status, result.objective) == ("optimal", optimum)


def test_precedence_keeps_one_of_two_sets_that_precede_each_other():
    parameters = NumberPartition("abcdef", Budget(), np.array([4, 4, 4, 2, 2, 2]), 9)
    assert list(parameters.reduce(None, [0b11, 0b101, 0b11001])) == [0b11]


def test_the_bound_for_numbers():
    assert classes_needed([1, 1], 2) == 1
    assert classes_needed([6, 6, 6, 1], 10) == 3
    assert classes_needed([4, 4, 4, 4, 4, 4], 10) == 3


def test_the_trace_of_a_number_partition():
    words = ["--method", "tree-search", "--option", "r0=false", "--option", "f0=false"]
    outcome = run("pack", PAPERS / "number-partition.bpp", *words, "--trace", "--quiet", "--json")
    lines = [line.strip() for line in outcome.err.splitlines()]
    assert lines[:5] == [
        "number partition; F(R0) = ∞, F0(X) = 2",
        "level 1: Y = {1, 2, 3, 4, 5, 6}",
        "φ: {1, 2} {1, 4, 5}",
        "ψ: {1, 2}",
        "take {1, 2}",
    ]
    assert lines[-1] == "the tree is exhausted: R is optimal"
    assert (outcome.json["objective"], outcome.json["bound_by"]) == (3, "tree-search")


def test_a_matrix_whose_fractional_cover_is_smaller():
    result, lines = bare(sp.Pack(circuit("", 6), allowed=ALLOWED))
    assert lines[0] == "matrix cover; F(R0) = ∞, F0(X) = 2"
    assert (result.status, result.objective) == ("optimal", 3)
    file = PAPERS / "matrix-cover.scp"
    covered = run("cover", file, "--format", "scp", "--method", "tree-search", "--json").json
    assert (covered["status"], covered["objective"]) == ("optimal", 3)


def test_rows_inside_other_rows_are_dropped():
    _, lines = bare(sp.Pack(circuit("", 4), allowed=[[1, 2], [1, 2, 3], [4]]))
    assert lines[2:4] == ["φ: {1, 2, 3} {1, 2}", "ψ: {1, 2, 3}"]


def test_colouring_branches_on_maximal_independent_sets():
    result, lines = bare(sp.Pack(circuit("", 5), apart=[[v, v % 5 + 1] for v in range(1, 6)]))
    assert (result.status, result.objective, lines[2]) == ("optimal", 3, "φ: {1, 3} {1, 4}")


def test_a_block_that_is_not_maximal_may_be_needed_under_a_pin_limit():
    result, _ = bare(sp.Pack(sp.read(PAPERS / "graph-partition.hgr"), max_weight=2, max_pins=1))
    assert (result.status, sets(result.blocks)) == ("optimal", sets([[2], [1], [3, 4]]))


def test_maximal_sets_are_not_merely_filtered_by_pins():
    result, _ = bare(sp.Pack(circuit("1-2-3 2-3"), max_weight=2, max_pins=1))
    assert (result.status, sets(result.blocks)) == ("optimal", sets([[1], [2, 3]]))


def test_dense_sets_are_not_contracted_once_for_all():
    result, _ = bare(sp.Pack(circuit("1-2", weights=[1, 1, 2, 2]), max_weight=3, max_pins=1))
    assert (result.status, result.objective) == ("optimal", 2)


def test_type_two_needs_blocks_that_are_not_maximal():
    result, _ = bare(sp.Split(circuit("2-3"), 2, max_weight=2))
    assert (result.status, result.objective) == ("optimal", 0)


def test_type_two_stops_at_k_levels_and_keeps_the_order():
    assert bare(sp.Split(circuit("1-2 2-3"), 2, max_weight=1))[0].status == "infeasible"
    assert bare(sp.Split(circuit("1-2"), 2, max_weight=[1, 2]))[0].blocks == [[], ["1", "2"]]
    assert bare(sp.Split(circuit("", 3), 2, min_weight=2, max_weight=2))[0].status == "infeasible"


@pytest.mark.parametrize("stop", [{"first": True}, {"level": 2}])
def test_an_early_stop_proves_nothing(stop):
    result, _ = bare(numbers([4, 4, 4, 2, 2, 2], 9), **stop)
    assert (result.status, result.objective, result.bound) == ("feasible", 3, 2)


def test_a_search_out_of_time_proves_nothing():
    wired = sp.Circuit([{i, (7 * i + 1) % 90, (13 * i + 2) % 90} for i in range(90)])
    own = sp.TProblem(range(100), lambda block: len(block) <= 7)
    for problem in [sp.Split(wired, 2), sp.Pack(wired, max_weight=15, max_pins=22), own]:
        result = sp.solve(problem, "tree-search", time_limit=0.1, options={"r0": False})
        assert result.status in ("feasible", "unknown")

import random
from itertools import product

import networkx as nx
import pytest
from hypothesis import given

import solverpart as sp
from solverpart.model.errors import OutOfTime
from solverpart.papers.finite_arrays.graph import Graph
from tests.cli.running import run
from tests.oracle import assert_sound, cases
from tests.paper_examples import PAPERS, circuit, fewer, sets, traced

METHOD = "finite-arrays"
REFUSED = ("resources", "max_nets", "max_pins", "apart", "allowed")


@pytest.fixture
def example():
    return sp.Split(sp.read(PAPERS / "finite-arrays.hgr"), sizes=[3, 4, 5])


def test_the_worked_example_step_by_step(example):
    result, lines = traced(example, METHOD)
    assert [line.rpartition(" = ")[0] or line for line in lines] == [
        "round 1: sizes 3, 4, 5",
        "array {1, 7, 8, 10}: Δ = 10/2",
        "array {2, 3, 4}: Δ = 8/2",
        "array {2, 3, 4, 5}: Δ = 10/4",
        "array {3, 5, 6}: Δ = 6/6",
        "array {5, 6, 7, 9}: Δ = 6/13",
        "array {1, 6, 7, 8, 11}: Δ = 7/15",
        "array {6, 9, 11, 12}: Δ = 9/6",
        "array {1, 8, 10}: Δ = 6/4",
        "array {7, 9, 11, 12}: Δ = 9/6",
        "array {9, 11, 12}: Δ = 8/2",
        "probe {1, 8, 10}: Δ = 6/4",
        "probe {1, 6, 7, 8, 10}: Δ = 11/6",
        "probe {1, 7, 8, 10, 11}: Δ = 11/6",
        "piece {1, 7, 8, 10}: Δ = 10/2",
        "round 2, after {1, 7, 8, 10}: sizes 3, 5",
        "array {2, 3, 4}: Δ = 8/2",
        "array {3, 5, 6}: Δ = 6/6",
        "array {5, 6, 9}: Δ = 5/9",
        "array {9, 11, 12}: Δ = 8/2",
        "probe {2, 3, 4, 5, 6}: Δ = 14/2",  # external edges count in the original graph
        "probe {5, 6, 9, 11, 12}: Δ = 13/4",
        "piece {2, 3, 4, 5, 6}: Δ = 14/2",
        "the last piece is what is left: {9, 11, 12}",
        "the cutting has Δ = 32/3",
    ]
    assert (result.status, result.objective, result.statistics["delta"]) == ("feasible", 3, 32 / 3)


def test_the_example_reaches_the_optimum(example):
    exact = sp.solve(example, "tree-search", options={"r0": False})
    assert (exact.status, exact.blocks) == ("optimal", sp.solve(example, METHOD).blocks)


def test_without_probing_a_tie_decides(example):
    _, lines = traced(example, METHOD, probe=False)
    ratios = {line.split(" = ")[1] for line in lines if line.startswith("the cutting")}
    assert ratios == {"32/3", "31/4"}


def test_a_set_with_no_external_edge_has_an_infinite_ratio():
    result, lines = traced(sp.Split(circuit("1-2 3-4:99 4-5 5-6"), sizes=[2, 4]), METHOD)
    assert "piece {1, 2}: Δ = 1/0 = ∞" in lines
    assert result.objective == 0 and "delta" not in result.statistics


def test_ratios_are_compared_exactly():
    """The two differ by less than a float can tell."""
    n = 10**9
    nets = f"1-2:{n + 1} 2-5:{n} 3-4:{n} 4-5:{n - 1} 5-6"
    _, lines = traced(sp.Split(circuit(nets), sizes=[2, 4]), METHOD, probe=False)
    assert [line.split(":")[0] for line in lines if line.startswith("piece")] == ["piece {3, 4}"]


def test_arrays_are_resized_when_none_has_a_needed_size():
    result, lines = traced(sp.Split(circuit("1-2 2-3 3-4 4-1"), sizes=[2, 2]), METHOD)
    assert result.objective == 2 and any("resized" in line for line in lines)


@pytest.mark.parametrize("nets, sizes", [("1-2", [3, 3]), ("1-2 2-3 1-3 4-5 5-6 4-6", [2, 2, 2])])
def test_a_set_with_no_boundary_can_still_be_resized(nets, sizes):
    result = sp.solve(sp.Split(circuit(nets, 6), sizes=sizes), METHOD)
    assert list(map(len, result.blocks)) == sizes


def test_it_is_not_optimal():
    problem = sp.Split(circuit("1-2 2-3:3 3-4"), sizes=[2, 2])
    assert sp.solve(problem, METHOD).objective == 3
    assert sp.solve(problem, "tree-search").objective == 2


@pytest.mark.parametrize("seed", range(25))
def test_the_cut_survives_relabelling(seed):
    rng = random.Random(seed)
    nets, cuts = [rng.sample(range(9), 2) for _ in range(rng.randint(6, 16))], set()
    for _ in range(3):
        relabelled = sp.Circuit(rng.sample(nets, len(nets)), elements=rng.sample(range(9), 9))
        result = sp.solve(sp.Split(relabelled, sizes=[2, 3, 4]), METHOD)
        assert result.status == "optimal" or result.statistics["every_tie_followed"]
        cuts.add(result.objective)
    assert len(cuts) == 1


def test_the_claim_is_dropped_when_ties_are_capped(example):
    result, lines = traced(example, METHOD, ties=0)
    assert "every_tie_followed" not in result.statistics and "too many ties" in lines[0]
    assert sets(result.blocks) == sets([[9, 11, 12], [1, 7, 8, 10], [2, 3, 4, 5, 6]])


@fewer
@given(cases("split", without=REFUSED))
def test_limits_hold_and_unit_weights_always_get_an_answer(case):
    for ties, several in product((0, 3000), (False, True)):
        result = sp.solve(case.problem, METHOD, options={"ties": ties, "several": several})
        assert_sound(case, result)
        if all(w == {"weight": 1} for w in case.weights) and "together" not in case.limits:
            assert (result.objective is None) == (case.optimum is None)


@pytest.mark.parametrize("flag, value", [("max-pins", 9), ("apart", "1,2")])
def test_other_limits_are_refused_by_name(flag, value):
    file = PAPERS / "finite-arrays.hgr"
    outcome = run("split", file, "-k", 2, "--method", METHOD, f"--{flag}", value)
    assert outcome.status == 2 and f"cannot honour: {flag}" in outcome.err


def test_vertices_assigned_beforehand(example):
    problem = sp.Split(example.circuit, sizes=[3, 4, 5], fix={2: 0, 12: 2})
    result, lines = traced(problem, METHOD)
    assert result.blocks == [["2", "3", "4"], ["1", "7", "8", "10"], ["5", "6", "9", "11", "12"]]
    assert not any(line.startswith("array {9, 11, 12}") for line in lines)  # 12's block needs 5


def test_tied_arrays_are_placed_in_one_round():
    triangles = circuit("1-2 2-3 1-3 4-5 5-6 4-6 3-7 6-9 7-8 8-9")
    problem = sp.Split(triangles, sizes=[3, 3, 3])
    result, lines = traced(problem, METHOD, several=True, ties=0)
    assert [line.split(":")[0] for line in lines if "piece {" in line or "round" in line] == [
        "round 1",
        "piece {1, 2, 3}",
        "tied piece {4, 5, 6}",
    ]
    assert result.objective == 2
    assert "round 2, after {1, 2, 3}: sizes 3" in traced(problem, METHOD, ties=0)[1]


@pytest.mark.parametrize("steps", [2_000, 50_000])
def test_a_cutting_comes_long_before_the_ties_are_followed(steps, monkeypatch):
    def spend(graph, more):
        graph.steps += more
        if graph.steps > steps:
            raise OutOfTime

    monkeypatch.setattr(Graph, "spend", spend)
    result, lines = traced(sp.Split(sp.from_networkx(nx.les_miserables_graph()), 4), METHOD)
    assert result.status == "feasible"
    assert lines[-1].startswith("the time is up" if steps == 2_000 else "the cutting has")

import networkx as nx
import pytest
from hypothesis import given, settings

import solverpart as sp
from tests.cli.running import run
from tests.data import INSTANCES
from tests.oracle import assert_exact, cases


@given(cases(connected=True))
def test_the_checker_agrees_with_the_oracle(case):
    for blocks in case.without("connected").solutions[:30]:
        assert sp.check(case.problem, blocks).valid == (blocks in case.solutions)


@pytest.mark.parametrize(
    ("method", "options"), [("auto", {}), ("auto", {"skip": "tree-search"}), ("cpsat", {})]
)
@given(case=cases(connected=True))
def test_against_enumeration(method, options, case):
    assert_exact(case, method, **options)


@settings(max_examples=10)
@given(cases(connected=True, most_elements=6))
def test_the_integer_program_against_enumeration(case):
    assert_exact(case, "milp")


def test_it_can_cost_more_than_the_plain_optimum():
    """Two light leaves at the ends of a heavy path would best share a block."""
    circuit = sp.Circuit(
        {"ab": ["a", "b"], "bc": ["b", "c"], "cd": ["c", "d"]}, net_weights={"bc": 5}
    )
    plain, whole = (sp.solve(sp.Split(circuit, 2, connected=on)) for on in (False, True))
    assert (plain.objective, whole.objective, whole.status) == (2, 5, "optimal")


def test_a_star_cannot_be_halved():
    result = sp.solve(sp.Split(sp.from_networkx(nx.star_graph(5)), 2, connected=True))
    assert result.status == "infeasible"
    assert result.reason.endswith("weight at most 3; connected blocks")


@pytest.mark.parametrize("k", [2, 3])
def test_the_karate_club(k):
    graph = nx.karate_club_graph()
    result = sp.solve(sp.Split(sp.from_networkx(graph, None), k, connected=True), workers=2)
    assert result.status == "optimal"
    assert all(nx.is_connected(graph.subgraph(map(int, block))) for block in result.blocks)


def test_the_command_line(tmp_path):
    alu, saved = INSTANCES / "alu.bench", tmp_path / "blocks.json"
    words = ["--max-weight", 32, "--max-pins", 12, "--connected"]
    result = run(
        "pack", alu, *words, "--time-limit", 20, "--option", "work_limit=1", "-o", saved, "--json"
    ).json
    assert result["limits"]["connected"] is True
    assert run("check", alu, saved, *words, "--json").json["valid"]
    refused = run("pack", alu, *words, "--method", "columns")
    assert "cannot honour: connected" in refused.err

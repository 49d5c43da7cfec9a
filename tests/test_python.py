"""The package as Python users call it."""

import doctest
import inspect
import pickle
import threading
import warnings
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import solverpart as sp
from solverpart.experiments.digests import digest

PATH = sp.Split(sp.Circuit([["a", "b"], ["b", "c"], ["c", "d"]]), k=2)


@pytest.mark.parametrize("name", sp.__all__)
def test_each_export_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(sp, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", sorted(set(sp.__all__) - {"InputWarning", "Result"}))
def test_each_argument_has_a_type(name):
    arguments = inspect.signature(getattr(sp, name)).parameters.values()
    assert [one.name for one in arguments if one.annotation in (one.empty, object, Any)] == []


@pytest.mark.parametrize(
    "matrix",
    [
        scipy.sparse.eye_array(3),
        scipy.sparse.csr_matrix([[1, 2], [2, 3]]),
        np.array([[0.5, 1.0], [2.0, 3.0]]),
        nx.to_numpy_array(nx.path_graph(4)),
        pd.DataFrame([[0, 1], [1, 0]]),
    ],
)
def test_a_matrix_is_no_list_of_nets(matrix):
    with pytest.raises(sp.InputError, match=r"from_matrix\(matrix, model\)"):
        sp.Circuit(matrix)


def test_an_array_of_whole_numbers_is_a_list_of_nets():
    with warnings.catch_warnings(action="error"):
        assert sp.Circuit(np.array([[0, 1], [1, 2]])).nodes == (0, 1, 2)
        assert len(sp.Circuit(np.array([[0.0, 1.0], [1.0, 2.0]])).nets) == 2
    with pytest.warns(sp.InputWarning, match="from_matrix"):
        assert sp.Circuit(np.array([[0, 1], [1, 0]])).elements == ("0", "1")


def test_tables():
    edges = pd.DataFrame({"source": [1, 2], "target": [2, 3], "weight": [0.1 + 0.2, 1e-5]})
    circuit = sp.from_frame(edges, decimals=6)
    assert (circuit.nodes, list(circuit.net_weights.values())) == ((1, 2, 3), [0.3, 1e-5])
    lists = pd.DataFrame({"net": ["x", "y"], "elements": [["a b", 1], {"=c"}]}).set_index("net")
    assert sp.from_frame(lists).nets == {"x": ("a b", "1"), "y": ("=c",)}
    pins = pd.DataFrame({"net": [7, 7, None], "cell": [(0, 1), (0, 2), "z"], "driver": [1, 0, 0]})
    circuit = sp.from_frame(pins)
    assert (circuit.nodes, circuit.drivers) == (((0, 1), (0, 2), "z"), {"7": "(0, 1)"})
    with pytest.raises(sp.InputError, match="line 3: .*negative"):
        sp.from_frame(pd.DataFrame({"element": ["a", "b"], "weight": [1, -1]}))
    with pytest.raises(sp.InputError, match="from_matrix"):
        sp.from_frame(pd.DataFrame(np.eye(2)))


def test_own_nodes_come_back_also_under_rules():
    nodes = [threading.Lock(), 1, (2, "x"), "y"]
    graph = nx.path_graph(nodes)
    rules = sp.read_rules({"net_weights": {"*y": 2}})
    result = sp.solve(sp.Split(sp.from_networkx(graph), 2, rules=rules, fix={1: 0}))
    assert result.node_blocks == [nodes[:2], nodes[2:]]
    assert pickle.loads(pickle.dumps(result)).node_blocks == [[str(nodes[0]), 1], nodes[2:]]


def test_nodes_do_not_change_the_key_of_a_stored_run():
    assert digest(sp.Circuit([[1, 2]])) == digest(sp.Circuit([["1", "2"]]))


@pytest.mark.parametrize(
    "solution",
    [
        [0, 1, 1, 0],
        np.array([0.0, 1.0, 1.0, 0.0]),
        np.array([False, True, True, False]),
        iter([0, 1, 1, 0]),
        {"d": 0, "a": 0, "b": 1, "c": 1},
        pd.Series([0, 1, 1, 0]),
        pd.Series([0, 0, 1, 1], index=list("adbc")),
        pd.DataFrame({"element": list("adbc"), "block": [0, 0, 1, 1]}),
        np.array([["a", "d"], ["b", "c"]]),
    ],
)
def test_the_forms_of_a_solution(solution):
    verdict = sp.check(PATH, solution)
    assert (verdict.valid, verdict.objective) == (True, 2)


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ([0, 1, 1], "3 labels for 4 elements"),
        ([0, 1, 1, 0.5], "the block of d must be a whole number"),
        ([0, 1, 1, 10**12], "out of range"),
        (["a", "b"], "a block must be a list of names"),
        (3, "expected blocks"),
        (pd.DataFrame(np.eye(4)), "columns element and block"),
    ],
)
def test_what_is_no_solution(solution, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.solve(PATH, start=solution)


def test_labels_that_leave_an_element_out():
    for labels in ([0, 0, 1, -1], {"a": 0, "b": 0, "c": 1}):
        assert sp.check(PATH, labels).violations == ["elements in no block: d"]


@pytest.mark.parametrize(
    "problem", [PATH, sp.TProblem([5, 4, 3], lambda b: sum(b) < 8), sp.Cover([[1, 2], [3], [2]])]
)
def test_a_result_is_a_start(problem):
    first = sp.solve(problem)
    assert sp.solve(problem, start=first).found_by == "start"
    assert sp.check(problem, first.labels).objective == first.objective


def test_a_heuristic_may_return_labels():
    table = sp.compare([PATH], [lambda problem, rng: np.array([0, 1, 0, 1])], reference=None)
    assert table["objective"].tolist() == [3]


def test_fixing_by_a_vector():
    assert sp.Split(PATH.circuit, 2, fix=np.array([1, -1, -1, 0])).limits.fix == {"a": 1, "d": 0}
    with pytest.raises(sp.InputError, match="for each element"):
        sp.Split(PATH.circuit, 2, fix=[0])


def test_rounding():
    graph = nx.Graph([(0, 1, {"weight": 0.1 + 0.2})])
    graph.nodes[0]["weight"] = 2 / 3
    with pytest.raises(sp.InputError, match="decimals=3"):
        sp.from_networkx(graph)
    circuit = sp.from_networkx(graph, decimals=2)
    assert (circuit.net_weights["0-1"], circuit.weights["0"]) == (0.3, 0.67)


def test_an_imbalance_in_percent():
    with pytest.warns(sp.InputWarning, match="give 0.03"):
        sp.Split(PATH.circuit, 2, imbalance=3)


def test_verify_holds_a_certificate_to_the_problem(tmp_path):
    path, circuit = tmp_path / "proof.cert", PATH.circuit
    sp.solve(sp.Split(circuit, 2, apart=[["a", "b"], ["c", "d"]]), certificate=path)
    verdict = sp.verify(sp.Split(circuit, 2, apart=[["d", "c"], ["a", "b"]]), path)
    assert (verdict.valid, verdict.status, verdict.bound) == (True, "optimal", 2)
    assert sp.verify(PATH, path).reason.endswith("differs in: apart")
    assert not sp.verify(sp.Pack(circuit, max_weight=2, apart=[["a", "b"], ["c", "d"]]), path)
    assert "another circuit" in sp.verify(sp.Split(sp.Circuit([[1, 2]]), 2), path).reason

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import solverpart as sp
from solverpart.model.circuit import circuit_of
from solverpart.model.matrices import matrix_netlist

FINE_GRAIN = {
    "ra": ("a,x", "a,z"),
    "rb": ("b,y", "b,z"),
    "cx": ("a,x",),
    "cy": ("b,y",),
    "cz": ("a,z", "b,z"),
}


@pytest.mark.parametrize(
    ("model", "nets"),
    [
        ("row-net", {"a": ("x", "z"), "b": ("y", "z")}),
        ("column-net", {"x": ("a",), "y": ("b",), "z": ("a", "b")}),
        ("fine-grain", FINE_GRAIN),
    ],
)
def test_the_three_models(model, nets):
    netlist = matrix_netlist([1, 0, 0, 1, 1], [2, 2, 0, 1, 2], "ab", "xyz", model)
    assert circuit_of(netlist).nets == nets


def test_an_unknown_model():
    with pytest.raises(sp.InputError, match="the choices are: row-net"):
        matrix_netlist([0], [0], "a", "x", "rows")


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.csc_matrix, sparse.dok_array])
def test_km1_counts_the_words_of_a_product(kind):
    dense = np.random.default_rng(0).random((7, 6)).round(1)
    dense[dense < 0.5] = 0
    dense[0] = dense[:, 0] = 1
    rows, columns = dense.nonzero()
    for model, owner in [
        ("row-net", lambda labels: labels[columns]),
        ("column-net", lambda labels: labels[rows]),
        ("fine-grain", lambda labels: labels),
    ]:
        circuit = sp.from_matrix(kind(dense), model, weights="nonzeros")
        labels = np.arange(len(circuit.elements)) % 3
        words = sum(len({*zip(line, owner(labels), strict=True)}) for line in (rows, columns)) - 13
        assert sp.check(sp.Split(circuit, 3, objective="km1"), labels).objective == words
        assert sum(circuit.weights.values()) == len(rows) * (1 + (model == "fine-grain"))


def test_the_matrix_of_a_graph():
    graph = nx.les_miserables_graph()
    circuit = sp.from_matrix(nx.to_pandas_adjacency(graph), "graph")
    some = list(graph)[:30]
    assert circuit.pins(some) == nx.cut_size(graph, some, weight="weight")
    with pytest.warns(sp.InputWarning) as caught:
        arcs = sp.from_matrix([[1, 2], [3, 0]], "graph")
    assert (arcs.net_weights, arcs.drivers) == ({"0-1": 2, "1-0": 3}, {"0-1": "0", "1-0": "1"})
    assert ["symmetric" in str(caught[0].message), "diagonal" in str(caught[1].message)] == [1, 1]


def test_labels_and_weights():
    frame = pd.DataFrame([[True, False], [True, True]], index=["p", "q"], columns=[7, 8])
    weights = pd.DataFrame({"lut": [1, 2], "ff": [0, 1 / 3]}, index=[8, 7])
    circuit = sp.from_matrix(frame, "row-net", weights=weights, net_weights=[2, 3], decimals=1)
    assert (circuit.nodes, circuit.net_weights) == ((7, 8), {"p": 2, "q": 3})
    assert circuit.weights["7"] == {"lut": 2, "ff": 0.3}


def test_stored_zeros_are_no_entries():
    matrix = sparse.coo_array(([1, 0, 1], ([0, 0, 0], [0, 1, 2])))
    with pytest.warns(sp.InputWarning, match="stored zeros"):
        assert sp.from_matrix(matrix, "row-net").nets == {"0": ("0", "2")}
    assert matrix.nnz == 3


@pytest.mark.parametrize(
    ("matrix", "model", "more", "cause"),
    [
        ([[1, 1]], "graph", {}, "square"),
        ([[0, -1], [-1, 0]], "graph", {}, "negative"),
        ([[1, np.nan]], "row-net", {}, "missing values"),
        ([["a"]], "row-net", {}, "matrix of numbers"),
        ([1, 1], "row-net", {}, "two dimensions"),
        ([[0]], "fine-grain", {}, "no elements"),
        ([[1, 1]], "row-net", {"weights": [1]}, "each of the 2 elements"),
        (pd.DataFrame([[1, 1]], columns=["a", "a"]), "row-net", {}, "same label"),
    ],
)
def test_bad_matrices(matrix, model, more, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.from_matrix(matrix, model, **more)

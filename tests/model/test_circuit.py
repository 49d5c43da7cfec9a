import pickle

import networkx as nx
import pytest

from solverpart import Circuit, InputError
from solverpart.model.circuit import Namer
from solverpart.model.graphs import from_networkx
from tests.formats.examples import EXAMPLES, facts, heard, opened


def test_adding_an_element_can_lower_the_pins():
    nets = {"in": ["a"], "x": ["a", "b"], "y": ["a", "b"]}
    circuit = Circuit(nets, external=["in"], net_weights={"x": 0.5})
    assert [circuit.pins(block) for block in ([], ["a"], ["b"], ["a", "b"])] == [0, 2.5, 1.5, 1]


def test_empty_nets_and_repeats_each_get_one_warning():
    circuit, warnings = heard(Circuit, [[], [0, 1], []])
    assert (circuit.nets, len(warnings)) == ({"2": ("0", "1")}, 1)
    circuit, warnings = heard(Circuit, [[0, 1, 1], [0, 0]])
    assert (circuit.nets, len(warnings)) == ({"1": ("0", "1"), "2": ("0",)}, 1)


def test_it_survives_pickling():
    circuit = Circuit({"n": ["a", "b"]}, weights={"a": {"lut": 1}, "b": {"ff": 2}})
    before = facts(circuit)
    assert facts(pickle.loads(pickle.dumps(circuit))) == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nets": {"n": "ab"}}, "must be a list of names"),
        ({"nets": []}, "no elements"),
        ({"nets": {1: ["a"], "1": ["b"]}}, "net '1' is listed twice"),
        ({"weights": {"a": -1}}, "negative"),
        ({"weights": {"a": float("nan")}}, "finite"),
        ({"weights": {"a": 1, "b": {"lut": 1}}}, "every weight"),
        ({"nets": {"net": ["a"]}, "external": ["nett"]}, "did you mean 'net'"),
        ({"nets": {"n": ["a"]}, "drivers": {"n": "b"}}, "not on that net"),
        ({"elements": [1, "1"]}, "listed twice"),
    ],
)
def test_bad_circuits_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Circuit(**options)


def test_names_are_made_to_differ():
    assert list(map(Namer(), ["a", "a~2", "a", "a", "a~2"])) == ["a", "a~2", "a~3", "a~4", "a~2~2"]


def test_edges_are_nets():
    graph = nx.MultiDiGraph([(1, 2, {"weight": 0.5}), (1, 2, {}), (2, 2, {})])
    graph.add_node("lone", weight=3)
    found = facts(from_networkx(graph))
    assert found["nets"] == {"1-2": ("1", "2"), "1-2~2": ("1", "2"), "2-2": ("2",)}
    assert found["net_weights"] == {"1-2": 0.5, "1-2~2": 1, "2-2": 1}
    assert (found["weights"], found["drivers"]["1-2"]) == ({"1": 1, "2": 1, "lone": 3}, "1")
    assert from_networkx(graph, weight=None).weights["lone"] == 1


def test_a_graph_comes_back_as_a_graph():
    graph = nx.relabel_nodes(nx.karate_club_graph(), str)
    back = from_networkx(graph).to_networkx()
    assert list(back) == list(graph)
    assert nx.utils.edges_equal(back.edges(data="weight"), graph.edges(data="weight"))


def test_bipartite_graphs():
    graph = nx.DiGraph([("a", "n"), ("n", "b"), ("n", "c")])
    circuit = from_networkx(graph, nets=["n"])
    assert (circuit.nets, facts(circuit)["drivers"]) == ({"n": ("a", "b", "c")}, {"n": "a"})
    assert set(circuit.to_networkx()[("net", "n")]) == {"a", "b", "c"}
    with pytest.raises(InputError, match="net n has 3"):
        circuit.to_networkx(bipartite=False)
    with pytest.raises(InputError, match="must join an element and a net"):
        from_networkx(graph, nets=["a"])


@pytest.mark.parametrize("bipartite", [None, True])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_way_through_networkx_loses_nothing(tmp_path, name, bipartite):
    circuit = opened(tmp_path, name)
    assert facts(from_networkx(circuit.to_networkx(bipartite))) == facts(circuit)

"""Drivers in the formats that are no designs, and in NetworkX graphs."""

import json

import networkx as nx
import pytest

import solverpart as sp
from solverpart.formats.writing import write
from solverpart.model.circuit import netlist_of
from tests.formats.examples import EXAMPLES, facts, heard, opened


def read(folder, name, text, **options):
    (folder / name).write_text(text)
    return sp.read(folder / name, **options)


@pytest.mark.parametrize(
    ("name", "text", "drivers"),
    [
        ("a.hgr", "3 4 1\n5 3 1 2\n1 2 4\n2 4\n", {"1": "3", "2": "2", "3": "4"}),
        ("a.csv", "target,source\na,b\nb,c\n", {"1": "b", "2": "c"}),
        ("a.csv", "net,elements\nn,c a b\n", {"n": "c"}),
    ],
)
def test_the_first_element_drives_only_if_asked(tmp_path, name, text, drivers):
    assert read(tmp_path, name, text, directed=True).drivers == drivers
    assert not read(tmp_path, name, text).drivers


@pytest.mark.parametrize("name", ["a.graph", "a.bench", "a.json", "a.bpp", "a.csv"])
def test_directed_is_refused_where_the_order_means_nothing(tmp_path, name):
    opened(tmp_path, name)
    with pytest.raises(sp.InputError, match="--directed"):
        sp.read(tmp_path / name, directed=True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "net,element,direction\nn,a,in\nn,b,Output\nbus,a,out\nbus,b,inout\n"),
        ("a.csv", "net,driver,sinks\nn,b,a\nbus,a,b\nbus,b,a\n"),
        ("a.csv", "net,elements,driver\nn,a b,b\nbus,a b,a b\n"),
        (
            "a.json",
            '{"nets": {"n": {"elements": ["a", "b"], "driver": "b"},'
            '"bus": {"elements": ["a", "b"], "driver": ["a", "b"]}}}',
        ),
    ],
)
def test_one_driver_drives_and_several_make_a_bus(tmp_path, name, text):
    circuit = read(tmp_path, name, text)
    assert {net: set(on) for net, on in circuit.nets.items()} == {
        "n": {"a", "b"},
        "bus": {"a", "b"},
    }
    assert (circuit.drivers, netlist_of(circuit).buses) == ({"n": "b"}, ("bus",))


def test_a_direction_that_is_something_else_is_left_out(tmp_path):
    with pytest.warns(sp.InputWarning, match="left out: direction"):
        assert not read(tmp_path, "a.csv", "net,element,direction\nn,a,out\nn,b,north\n").drivers


def test_hgr_and_hif_are_written_with_their_direction(tmp_path):
    circuit = sp.Circuit([[1, 2, 3], [1, 2]], drivers={1: 3})
    (warning,) = heard(write, circuit, tmp_path / "a.hgr")[1]
    assert (tmp_path / "a.hgr").read_text() == "2 3\n3 1 2\n1 2\n"
    assert "--directed" in warning and "1 net without" in warning
    write(circuit, tmp_path / "a.hif")
    incidences = json.loads((tmp_path / "a.hif").read_text())["incidences"]
    assert [one["direction"] for one in incidences] == ["head", "head", "tail", "head", "head"]


def test_a_digraph_comes_back():
    graph = nx.DiGraph([("b", "a"), ("a", "b"), ("c", "a")])
    assert set(sp.from_networkx(graph).to_networkx(directed=True).edges()) == set(graph.edges)


def test_several_sources_make_a_bus():
    graph = nx.DiGraph([("a", "bus"), ("b", "bus"), ("bus", "c"), ("c", "n"), ("n", "a")])
    circuit = sp.from_networkx(graph, nets=["bus", "n"])
    for one in (circuit, sp.from_networkx(circuit.to_networkx(directed=True))):
        assert (one.drivers, netlist_of(one).buses) == ({"n": "c"}, ("bus",))
    with pytest.raises(sp.InputError, match="net 1 has none"):
        sp.Circuit([["a", "b"]]).to_networkx(directed=True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_way_through_a_digraph_loses_nothing(tmp_path, name):
    circuit = opened(tmp_path, name)
    graph = circuit.to_networkx(directed=bool(circuit.drivers))
    assert facts(sp.from_networkx(graph)) == facts(circuit)

"""Matrix Market, PaToH, edge lists, quantities, workbooks, and formats that are refused by name."""

import shutil
import subprocess

import networkx as nx
import openpyxl
import pytest

import solverpart as sp
from solverpart.formats.writing import write
from tests.cli.running import run
from tests.formats.examples import facts, heard, opened

MATRIX = "%%MatrixMarket matrix coordinate integer general\n2 3 4\n1 1 5\n1 3 1\n2 2 7\n2 3 2\n"


@pytest.mark.parametrize(
    ("model", "nets"),
    [
        ("row-net", {"1": ("1", "3"), "2": ("2", "3")}),
        ("column-net", {"1": ("1",), "2": ("2",), "3": ("1", "2")}),
        (
            "fine-grain",
            {
                "r1": ("1,1", "1,3"),
                "r2": ("2,2", "2,3"),
                "c1": ("1,1",),
                "c2": ("2,2",),
                "c3": ("1,3", "2,3"),
            },
        ),
    ],
)
def test_the_models_of_a_matrix(tmp_path, model, nets):
    circuit, warnings = heard(opened, tmp_path, "a.mtx", MATRIX, format=model)
    assert (circuit.nets, warnings) == (nets, [])
    dense = "%%MatrixMarket matrix array real general\n2 3\n5\n0\n0\n7\n1\n2\n"
    assert opened(tmp_path, "a.mtx", dense, format=model).nets == nets


def test_a_symmetric_matrix_is_expanded_and_the_default_model_is_told(tmp_path):
    circuit, (warning,) = heard(opened, tmp_path, "a.mtx")
    assert circuit.nets == {"1": ("1", "3"), "2": ("3",), "3": ("1", "2")}
    assert "read as row-net" in warning


def test_patoh(tmp_path):
    circuit = opened(tmp_path, "a.patoh", directed=True)
    assert circuit.nets == {"0": ("0", "1", "2"), "1": ("2", "3")}
    assert (circuit.net_weights, circuit.drivers) == ({"0": 5, "1": 1}, {"0": "2", "1": "2"})
    assert circuit.weights["1"] == {"weight1": 3, "weight2": 4}
    assert opened(tmp_path, "a.u", "1 3 2 4\n1 2\n2 3\n").nets == {"1": ("1", "2"), "2": ("2", "3")}


def test_an_edge_list_as_networkx_writes_it(tmp_path):
    nx.write_edgelist(nx.DiGraph([("b", "a", {"weight": 0.5}), ("a", "c")]), tmp_path / "a.edges")
    circuit = sp.read(tmp_path / "a.edges", directed=True)
    assert (circuit.drivers, circuit.net_weights) == ({"1": "b", "2": "a"}, {"1": 0.5, "2": 1})
    assert "same ends as 1 edge" in heard(opened, tmp_path, "a.edges", "0 1 2\n1\t0\n")[1][0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.vbp", "1\n10\n2\n6 3\n4 2\n"),
        ("a.txt", "2\n10\n6 3\n4 2\n"),
        ("a.csv", "item;Qty;weight\n1;3;6\n2;2;4\nTotal;5;10\n"),
        (
            "a.json",
            {"elements": {"1": {"weight": 6, "quantity": 3}, "2": {"weight": 4, "quantity": 2}}},
        ),
    ],
)
def test_quantities(tmp_path, name, content):
    circuit, _ = heard(opened, tmp_path, name, content)
    assert circuit.weights == {"1": 6, "1~2": 6, "1~3": 6, "2": 4, "2~2": 4}


def test_each_dimension_has_its_capacity(tmp_path):
    problem = sp.Pack(opened(tmp_path, "a.vbp"))
    assert problem.limits.max_weight == {"weight1": 10, "weight2": 4}
    proof = ("--certificate", tmp_path / "a.cert")
    assert "optimal: 2 blocks" in run("pack", tmp_path / "a.vbp", "--workers", 1, *proof).out
    assert run("verify", tmp_path / "a.vbp", proof[1]).status == 0
    opened(tmp_path, "a.vbp", "2\n10 5\n2\n7 1 2\n3 2 1\n")
    assert run("verify", tmp_path / "a.vbp", proof[1]).status == 1


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("nets")
    for row in [
        ["Board 1"],
        [],
        ["Net", "Ref", "Weight"],
        ["n", "a,1", 0.1 + 0.2],
        [None, 7, 1.234],
        ["m", 7, "=C5"],
    ]:
        sheet.append(row)
    sheet.merge_cells("A4:A5")
    book.save(path := tmp_path / "a.xlsx")
    circuit, (warning,) = heard(sp.read, path, top="nets")
    assert circuit.nets == {"n": ("a,1", "7"), "m": ("7",)}
    assert circuit.weights == {"a,1": 0.3, "7": 1.234}
    assert warning.endswith("no saved value are read as blank: C6")
    with pytest.warns(sp.InputWarning, match="--top picks"), pytest.raises(sp.InputError):
        sp.read(path)
    with pytest.raises(sp.InputError, match="did you mean 'nets'"):
        sp.read(path, top="net")
    with pytest.raises(sp.InputError, match="workbook is damaged"):
        opened(tmp_path, "b.xlsx", path.read_bytes()[:-10])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.mtx", MATRIX.replace("2 2 7", "3 2 7"), "line 5: not valid Matrix Market: Row index"),
        ("a.mtx", MATRIX.replace("2 3 4", "2 3 999999"), "cut off"),
        ("a.patoh", "1 3 2 5\n1 2\n2 3\n", "declares 5 pins, but the nets have 4"),
        ("a.patoh", "0 3 2 4\n1 2\n2 3\n", "line 3: expected cells from 0 to 2"),
        ("a.vbp", "2\n9 9\n2\n1 1\n2 2 1\n", "line 4: each item needs 2 weights and a quantity"),
        ("a.vbp", "1\n9\n1\n1 99999999999\n", "more than the limit"),
        ("a.csv", "item,quantity\na,1.5\n", "line 2: the quantity of a must be a whole number"),
        ("a.json", {"elements": [{"name": "a", "quantity": 2}], "nets": [["a"]]}, "one by one"),
        ("a.vhd", "entity a is\nend;\n", "this is VHDL, which solverpart does not read: synth"),
        ("a.txt", "c x\np cnf 2 1\n1 -2 0\n", "this is a DIMACS formula"),
        ("a.net", '*Vertices 2\n1 "a"\n2 "b"\n', "this is Pajek"),
        ("a.gv", "digraph g {\n a -> b\n}\n", "this is Graphviz DOT"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\0\1\2", "Excel workbook.*save it as xlsx"),
    ],
)
def test_refusals(tmp_path, name, content, cause):
    with pytest.raises(sp.InputError, match=cause):
        opened(tmp_path, name, content)


@pytest.mark.parametrize(
    ("name", "content", "place"),
    [
        ("a.json", {"elements": [{"name": "a", "weight": None}]}, "elements[0]"),
        ("a.json", {"nets": {"n": {"elements": ["a"], "weight": None}}}, "nets.n"),
        ("a.json", {"weights": {"a": None}}, "weights.a"),
        ("a.hif", {"nodes": [{"node": "a", "weight": None}], "incidences": []}, "nodes[0]"),
    ],
)
def test_a_weight_of_null_gets_a_warning(tmp_path, name, content, place):
    circuit, (warning,) = heard(opened, tmp_path, name, content)
    assert (circuit.weights, warning.endswith(f"as 1: {place}")) == ({"a": 1}, True)


def test_the_geometry_of_a_dimacs_graph_is_skipped(tmp_path):
    circuit, _ = heard(opened, tmp_path, "a.col", "p edge 2 1\nd 2 L2\nv 0.5 1\nx MIN 1\ne 1 2\n")
    assert facts(circuit)["conflicts"] == [("1", "2")]


def test_weights_that_other_programs_cannot_take(tmp_path):
    heavy = sp.Circuit([[1, 2]], weights={1: 2**31})
    assert "32 bits" in heard(write, heavy, tmp_path / "a.hgr")[1][0]
    free = sp.Circuit([[1, 2], [2, 3], [3, 4]], net_weights={2: 0})
    assert "weigh 0: they are left out" in heard(write, free, tmp_path / "a.graph")[1][0]
    assert (tmp_path / "a.graph").read_text() == "4 2\n2\n1\n4\n3\n"
    if shutil.which("gpmetis"):
        subprocess.run(["gpmetis", tmp_path / "a.graph", "2"], check=True, capture_output=True)
        assert (tmp_path / "a.graph.part.2").exists()

"""The formats of design tools: bench, KiCad, Yosys and BLIF."""

import copy

import pytest

from solverpart import InputError
from solverpart.model.circuit import netlist_of
from solverpart.model.design import OPEN
from tests.formats.examples import EXAMPLES, YOSYS, facts, heard, opened


def test_bench(tmp_path):
    found = facts(opened(tmp_path, "a.bench"))
    assert found["nets"] == {"t": ("t", "y"), "a": ("t",), "b": ("t",), "y": ("y",)}
    assert (found["external"], found["types"]) == ({"a", "b", "y"}, ("NAND", "DFF"))
    assert found["drivers"] == {"t": "t", "y": "y"}
    assert facts(opened(tmp_path, "a.bench", EXAMPLES["a.bench"].lower())) == found


def test_bench_warns_of_signals_that_nothing_drives(tmp_path):
    circuit, (warning,) = heard(opened, tmp_path, "a.bench", "OUTPUT(z)\ny = AND(x, x)\nk = vdd")
    assert warning.endswith("line 2: nothing drives: x, z")
    assert (circuit.elements, circuit.external) == (("y", "k"), set())


def test_kicad_in_both_syntaxes(tmp_path):
    found = facts(opened(tmp_path, "a.net"))
    assert found["nets"] == {"D[0]": ("U1", "R1"), "GND": ("U1",)}
    assert (found["types"], found["footprints"]) == (("NE555", "10k"), ("Package:SO-8", ""))
    assert (found["paths"], found["drivers"]) == (("/Timer/U1", "/R1"), {"D[0]": "U1"})
    assert facts(opened(tmp_path, "a.xml")) == found


@pytest.mark.parametrize("word", ["01", "1e3", "nil", "t", "a;b", "'x", "RESET\\", "{x]", "#1"])
def test_kicad_words_stay_as_written(tmp_path, word):
    assert word in opened(tmp_path, "a.net", EXAMPLES["a.net"].replace("GND", word)).nets


def test_kicad_warns_of_repeated_and_unlisted_parts(tmp_path):
    text = EXAMPLES["a.net"].replace('"R1"', "U1")
    circuit, (repeated, unlisted) = heard(opened, tmp_path, "a.net", text)
    assert circuit.elements == ("U1", "R1")
    assert repeated.endswith(": U1") and unlisted.endswith(": R1")


@pytest.mark.parametrize("name", ["yosys.json", "a.v"])
def test_hierarchy_is_flattened_with_paths(tmp_path, name):
    found = facts(opened(tmp_path, name))
    assert found["elements"] == found["paths"] == ("u.x", "u.n", "v.x", "v.n")
    assert found["nets"] == {
        **{"d[0]": ("u.x",), "d[1]": ("u.x",), "u.t": ("u.x", "u.n")},
        **{"mid": ("u.n", "v.x"), "v.t": ("v.x", "v.n"), "y": ("v.n",)},
    }
    assert found["external"] == {"d[0]", "d[1]", "y"}
    assert found["drivers"] == {"u.t": "u.x", "mid": "u.n", "v.t": "v.x", "y": "v.n"}
    assert opened(tmp_path, name, top="half").external == {"a[0]", "a[1]", "y"}
    with pytest.raises(InputError, match="no module 'halv' .did you mean 'half'"):
        opened(tmp_path, name, top="halv")


def test_yosys_boxes_stay_whole_and_buses_keep_their_indices(tmp_path):
    design = copy.deepcopy(YOSYS)
    design["modules"]["half"]["attributes"] = {"whitebox": "00000001"}
    chip = design["modules"]["chip"]
    chip["netnames"]["d"] |= {"offset": 4, "upto": 1}
    chip["cells"]["v"] |= {"attributes": {"hdlname": "cpu alu v"}}
    chip["cells"]["v"]["connections"]["a"] = [5, 2]
    chip["cells"]["note"] = {"type": "$scopeinfo"}
    found = facts(opened(tmp_path, "a.json", design))
    assert (found["types"], found["paths"]) == (("half", "half"), ("u", "cpu.alu.v"))
    assert (found["nets"]["d[5]"], found["nets"]["d[4]"]) == (("u", "v"), ("u",))
    assert found["drivers"] == {"mid": "u", "y": "v"}


def test_yosys_top_is_marked_or_asked_for(tmp_path):
    design = copy.deepcopy(YOSYS)
    design["modules"]["spare"] = copy.deepcopy(design["modules"]["half"])
    with pytest.raises(InputError, match="--top, from: chip, spare"):
        opened(tmp_path, "a.json", design)
    design["modules"]["spare"]["attributes"] = {"top": 1}
    assert opened(tmp_path, "a.json", design).name == "spare"


def test_blif(tmp_path):
    found = facts(opened(tmp_path, "a.blif"))
    assert found["elements"] == ("u.t", "u.y", "y")
    assert found["types"] == ("LUT2:6", "LUT1:1", "LATCH")
    assert found["nets"]["mid"] == ("u.y", "y")
    assert found["drivers"] == {"u.t": "u.t", "mid": "u.y", "y": "y"}
    assert found["external"] == {"d[0]", "d[1]", "y"}


@pytest.mark.parametrize(
    ("cover", "kind"),
    [("11 1", "8"), ("0- 0\n-0 0", "8"), ("1- 1\n-1 1", "e"), ("10 1", "2"), ("", "0")],
)
def test_blif_types_tell_the_function(tmp_path, cover, kind):
    circuit = opened(tmp_path, "a.blif", f".inputs a b\n.outputs y\n.names a b y\n{cover}\n.end")
    assert facts(circuit)["types"] == (f"LUT2:{kind}",)


def test_blif_extensions(tmp_path):
    text = """.model m\n.inputs a clk\n.outputs y\n.gate inv i=a o=b\n.latch b q re clk 0
        .subckt ram d=q e=unconn r=s\n.param SIZE 4\n.conn s y\n.exdc\n.names a y\n1 1\n.end
        .model ram\n.inputs d e\n.outputs r\n.blackbox\n.end"""
    found = facts(opened(tmp_path, "a.eblif", text))
    nets = {"a": ("b",), "b": ("b", "q"), "q": ("q", "s"), "clk": ("q",), "y": ("s",)}
    assert (found["nets"], found["drivers"]) == (nets, {"b": "b", "q": "q", "y": "s"})


def test_a_cut_off_blif_file_gets_warnings(tmp_path):
    _, (unended, undriven) = heard(
        opened, tmp_path, "a.blif", ".model m\n.inputs\n.outputs y\n.names t y\n0 1\n"
    )
    assert "cut off" in unended and undriven.endswith("nothing drives: t")


def test_edif(tmp_path):
    circuit = opened(tmp_path, "a.edif")
    assert circuit.nets == {"d[0]": ("u[0]\\",), "t": ("u[0]\\", "2"), "y": ("2",)}
    assert (circuit.name, circuit.drivers) == ("chip", {"t": "u[0]\\", "y": "2"})
    cell = netlist_of(circuit).design.cells[0]
    assert cell.connections["I"] == [0, OPEN]
    assert (cell.parameters, cell.attributes) == ({"INIT": "4'h8"}, {"LOC": '"X\\042"'})


def test_aiger_as_text_and_binary(tmp_path):
    found = facts(opened(tmp_path, "a.aag"))
    assert found["elements"] == ("state", "n4", "n5")
    assert found["types"] == ("LATCH", "LUT2:2", "LUT2:8")
    assert found["drivers"] == {"state": "state", "o0": "n4", "n5": "n5"}
    assert found["external"] == {"a", "i1", "o0", "state"}
    binary = b"aig 5 2 1 2 2\n11 1\n8\n7\n\x03\x03\x02\x02i0 a\nl0 state\no1 low\nc\n\0\xff"
    assert opened(tmp_path, "unnamed", binary).nets == found["nets"]


def nested_models(depth, copies):
    calls = (f".model m{i}\n" + f".subckt m{i + 1}\n" * copies + ".end\n" for i in range(depth))
    return "".join(calls) + f".model m{depth}\n.blackbox\n.end\n"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.bench", "y = NOT(a)\ny = NOT(b)", "line 2: y is already defined on line 1"),
        ("a.bench", "INPUT(a)\ny = AND(a, ", "line 2: expected"),
        ("a.bench", "INPUT(a)\na = NOT(b)", "line 2: .*line 1 makes it an INPUT"),
        ("a.aag", "aag 2 1 0 1 1\n2\n4\n4 2 6", "line 4: literal 6 is never defined"),
        ("a.aag", "aag 2 1 0 1 1\n2\n4\n2 2 2", "line 4: literal 2 cannot be defined"),
        ("a.aig", "aig 2 1 0 1 1\n4\n\x02", "cut off"),
        ("a.aig", "aig 99999999 99999999 0 0 0\n", "inputs are more than"),
        ("a.edif", EXAMPLES["a.edif"][:-3], "line 13: a bracket is never closed"),
        ("a.edif", EXAMPLES["a.edif"].replace("Ref Y", "Ref z"), "line 12: chip has no port z"),
        ("a.edif", EXAMPLES["a.edif"].replace("I 1", "I 2"), "line 10: .* up to 1"),
        ("a.bench", "INPUT(a)", "no gate"),
        ("a.net", EXAMPLES["a.net"][:-4], "line 8: a bracket is never closed"),
        ("a.net", EXAMPLES["a.net"] + ")", "line 9: a closing bracket"),
        ("a.net", '(export\n(x "y', "line 2: a quote is never closed"),
        ("a.net", "(export" + "(" * 5000, "levels of brackets"),
        ("a.net", "(export (components (comp (ref R?)) (comp (ref R?))))", "annotate"),
        ("a.kicad_sch", "(kicad_sch (version 1))", "schematic, not a netlist: export"),
        ("a.xml", EXAMPLES["a.xml"][:-12], "cut off"),
        ("a.xml", "<export>" + "<a>" * 5000, "levels of tags"),
        ("a.xml", '<!DOCTYPE e [<!ENTITY a "b">]><export>&a;</export>', "entities"),
        ("a.json", '{"modules": {"m": {"cells": {"c": {}}}}}', "modules.m.cells.c.type is missing"),
        ("a.json", '{"modules": {}}', "holds no module"),
        ("a.blif", ".model m\n.subckt m\n.end", "line 2: module m contains itself"),
        ("a.blif", ".model m\n.names a y\n11 1\n.end", "line 3: expected 1 of"),
        ("a.blif", ".model m\n.name a y\n.end", "line 2: .*did you mean '.names'"),
        ("a.blif", ".search other.blif", "other files are not read"),
        ("a.blif", EXAMPLES["a.blif"].replace("b=d", "c=d"), "line 4: u connects c, which is not"),
        ("a.blif", nested_models(60, 2), "once flattened, are more than the limit"),
        ("a.blif", nested_models(2000, 1), "levels of modules"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_named(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        opened(tmp_path, name, text)

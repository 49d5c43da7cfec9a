"""One design gives one circuit, whichever tool wrote it and in whichever format."""

import csv
import json
import pickle

import networkx as nx
import pytest

import solverpart as sp
from solverpart.model.circuit import netlist_of
from solverpart.model.design import ONE, OPEN, ZERO
from tests.cli.running import run
from tests.data import public
from tests.formats.examples import EXAMPLES, heard, opened
from tests.tools import seeded_design, yosys

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")


def shape(circuit):
    """The same for circuits that differ only in their names."""
    graph = nx.Graph()
    graph.add_nodes_from(circuit.elements, label="element")
    for net, on in circuit.nets.items():
        graph.add_node((net,), label=f"net {net in circuit.external}")
        for element in on:
            graph.add_edge((net,), element, label=str(circuit.drivers.get(net) == element))
    digest = nx.weisfeiler_lehman_graph_hash(graph, "label", "label", iterations=8)
    return len(circuit.elements), len(circuit.nets), digest


FLOWS = {
    "gates": "synth -top chip",
    "flat gates": "synth -flatten -top chip",
    "luts": "synth -top chip -lut 4",
    "ice40": "synth_ice40 -top chip",
}


@pytest.mark.parametrize(("seed", "flow"), list(enumerate(FLOWS)))
def test_yosys_writes_one_circuit_in_every_format(tmp_path, seed, flow):
    (tmp_path / "source.v").write_text(seeded_design(seed))
    writers = {
        "a.json": "write_json",
        "a.blif": "write_blif",
        "b.blif": "write_blif -icells -conn -cname -param -impltf",
        "a.edif": "write_edif",
        "a.v": "write_verilog",
        "b.v": "write_verilog -noexpr -noattr",
    }
    written = "; ".join(f"{writer} {name}" for name, writer in writers.items())
    yosys(f"read_verilog source.v; {FLOWS[flow]}; {written}", tmp_path)
    for bles in (False, True):
        shapes = {name: shape(sp.read(tmp_path / name, bles=bles)) for name in writers}
        assert shapes == dict.fromkeys(writers, shapes["a.json"])
        assert shapes["a.json"][0] > 8


def test_automatic_names_are_no_hierarchy(tmp_path):
    names = ["u.q_SB_DFF_Q", "$and$a.v:3$1", "$flatten\\u.\\v.$or$a.v:4$2"]
    cells = {name: {"type": "SB_DFF", "connections": {"Q": [2]}} for name in names}
    text = {"modules": {"m": {"cells": cells, "netnames": {"u.q": {"bits": [2]}}}}}
    circuit = opened(tmp_path, "a.json", text)
    assert list(circuit.paths.values()) == ["u_q_SB_DFF_Q", "$and$a_v:3$1", "u.v.$or$a_v:4$2"]
    _, warnings = heard(sp.Pack, circuit, rules=sp.read_rules({"allowed": {"path": "u.*"}}))
    assert "lost the places of 2 cells" in warnings[0]


def test_cells_keep_their_ports_parameters_and_constants(tmp_path):
    text = """module m #(parameter K = 4'h9) (input [1:0] a, output y);
      L #(.INIT(K), .MODE("fast")) u (.I({1'b1, a[1], 1'b0, 1'bz}), .R(!a[0]), .O(y));
      defparam u.WIDE = 2;
    endmodule"""
    design = netlist_of(pickle.loads(pickle.dumps(opened(tmp_path, "a.v", text)))).design
    (cell,) = design.cells
    a0, a1, y = map(design.wires.index, ["a[0]", "a[1]", "y"])
    assert cell.connections == {"I": [OPEN, ZERO, a1, ONE], "R": [a0], "O": [y]}
    assert cell.parameters == {"INIT": "4'h9", "MODE": '"fast"', "WIDE": "2"}
    assert (cell.outputs, cell.inverted) == ({"O"}, (("R", 0),))
    assert design.ports == [("a", "input", [a0, a1], (1, 0)), ("y", "output", [y], None)]


PAIRS = """.model m\n.inputs a b clk\n.outputs p q r s seen
.names a b t\n11 1\n.latch t p re clk 0
.names a b shared\n10 1\n.latch shared q re clk 0\n.latch shared q2 re clk 0
.names a q2 seen\n01 1\n.latch seen r re clk 0
.names a b gated\n00 1\n.latch a s re gated 0\n.end"""


def test_bles_merge_a_lut_with_its_only_load(tmp_path):
    circuit = opened(tmp_path, "a.blif", PAIRS, bles=True)
    assert circuit.elements == ("p", "shared", "q", "q2", "seen", "r", "gated", "s")
    assert (circuit.types["p"], circuit.drivers["p"]) == ("LUT2:8+LATCH", "p")
    assert "t" not in circuit.nets and "p" in circuit.nets["b"]
    tables = [{"type": "LUT*", "set": {"lut": 1}}, {"type": "LATCH", "set": {"ff": 1}}]
    weights = sp.Pack(circuit, rules=sp.read_rules({"weights": tables})).circuit.weights
    assert (weights["p"], weights["q"]) == ({"lut": 1, "ff": 1}, {"lut": 0, "ff": 1})
    with pytest.raises(sp.InputError, match="no such cells"):
        opened(tmp_path, "a.hgr", bles=True)


def test_an_experiment_takes_bles(tmp_path):
    (tmp_path / "a.blif").write_text(PAIRS)
    (tmp_path / "e.toml").write_text(
        'problem = "pack"\ninstances = ["a.blif"]\nbles = true\nlimits = {max_weight = 1}\n'
        'reference = "none"\nmethods = ["greedy"]'
    )
    assert run("compare", tmp_path / "e.toml", "-o", tmp_path / "runs.csv").status == 0
    assert [row["objective"] for row in csv.DictReader((tmp_path / "runs.csv").open())] == ["8"]


def test_bles_of_a_public_circuit():
    assert len(sp.read(public("clusters/tseng.blif.xz"), bles=True).elements) == 1047


TWO_DRIVERS = {
    "a.blif": ".inputs a\n.outputs y\n.names a n\n0 1\n.gate I A=a Y=n\n.names n y\n0 1\n.end",
    "a.v": "module m (input a, output y); not (n, a); bufif1 (n, a, a); not (y, n); endmodule",
    "a.json": {
        "modules": {
            "m": {
                "cells": {name: {"type": "T", "connections": {"Y": [2]}} for name in "uv"},
                "netnames": {"n": {"bits": [2]}},
            }
        }
    },
    "a.net": "(export (nets (net (name n) (node (ref A) (pintype tri_state))"
    " (node (ref B) (pintype open_collector)))))",
}


@pytest.mark.parametrize("name", TWO_DRIVERS)
def test_a_net_with_several_drivers_is_a_bus(tmp_path, name):
    circuit = opened(tmp_path, name, TWO_DRIVERS[name])
    assert netlist_of(circuit).buses == ("n",) and "n" not in circuit.drivers


def test_the_only_port_that_can_drive_a_wire_is_an_output(tmp_path):
    text = """module m (input a, b, output y);
      FA u (.A(a), .B(b), .S(t)); FA v (.A(t), .B(b), .S(w)); MUX x (.S(w), .A(a), .Y(y));
    endmodule"""
    assert opened(tmp_path, "a.v", text).drivers == {"t": "u", "w": "v", "y": "x"}


WIRES = """.model m\n.inputs a\n.outputs y k\n.names one\n1\n.names a one t\n10 1
.names t y\n1 1\n.names one k\n1 1\n.end"""


def test_plain_wires_stay_unless_yosys_wrote_them_or_they_are_joined(tmp_path):
    circuit, (constants, wires) = heard(opened, tmp_path, "a.blif", WIRES)
    assert circuit.elements == ("t", "y", "k") and "one" not in circuit.nets
    assert "left out 1" in constants and "there are 2; --join-wires" in wires
    joined, (_, warning) = heard(opened, tmp_path, "a.blif", WIRES, join_wires=True)
    assert joined.nets == {"a": ("t",), "y": ("t",)} and "joined the ends of 2" in warning
    assert opened(tmp_path, "a.blif", "# Generated by Yosys\n" + WIRES).nets == joined.nets
    assert opened(tmp_path, "a.blif", WIRES, literal=True).elements == ("one", "t", "y", "k")


def test_the_top_model_is_the_one_that_nothing_instantiates(tmp_path):
    chip, half = EXAMPLES["a.blif"].split(".model half")
    assert opened(tmp_path, "a.blif", f".model half{half}{chip}").name == "chip"
    spare = f"{EXAMPLES['a.blif']}.model spare{half}"
    circuit, (warning,) = heard(opened, tmp_path, "a.blif", spare)
    assert circuit.name == "chip" and warning.endswith("--top picks another: spare")


def test_blif_gates_follow_their_models_and_ports_are_inferred(tmp_path):
    text = """.model m\n.gate FF N=t D=a R=b\n.gateinit t=1\n.gate NOR Y=y A=t\n.end
        .model FF\n.inputs D R\n.outputs N\n.blackbox\n.end"""
    circuit = opened(tmp_path, "a.blif", text)
    assert (circuit.drivers, circuit.external) == ({"t": "t", "y": "y"}, {"a", "b", "y"})


def test_abc_constants_in_bench_are_no_nets(tmp_path):
    text = "INPUT(a)\nk = vdd\np = DFFRSE(a, gnd, gnd)\nq = AND(k, gnd)"
    circuit, (warning,) = heard(opened, tmp_path, "a.bench", text)
    assert list(circuit.nets) == ["k", "p", "a", "q"] and "3 pins on gnd" in warning
    assert "gnd" in opened(tmp_path, "a.bench", f"INPUT(gnd)\n{text}").nets


def test_the_ports_of_a_memory_are_one_element(tmp_path):
    (tmp_path / "m.v").write_text("""
    module ram(input c, input [1:0] a, b, input d, output q);
      reg m [0:3]; always @(posedge c) m[a] <= d; assign q = m[b];
    endmodule
    module two(input c, input [1:0] a, b, input d, output q);
      ram u(c, a, b, d, t); ram v(c, b, a, t, q);
    endmodule""")
    yosys("read_verilog m.v; proc; write_json a.json", tmp_path)  # ports still by position
    circuit = sp.read(tmp_path / "a.json")
    assert [name for name, kind in circuit.types.items() if "mem" in kind] == ["u.m", "v.m"]
    assert circuit.drivers["t"] == "u.m" and {"u.m", "v.m"} <= set(circuit.nets["a[0]"])


VERILOG = {
    "a cell model's body is not read": (
        """module m (input a, output y); F u (a, y); GND g (.G(low)); X v (low, a); endmodule
        module F (input D, output reg Q); always @(D) Q = glbl.GSR; endmodule""",
        {"a": ("u", "v"), "y": ("u",)},
    ),
    "inverted pins and resting pulls": (
        """module m (input a, b); tri0 off;
        C u (.p(!a), .q({~b, a}), .r(off)); C v (.p(~a), .r(!off)); endmodule""",
        {"a": ("u", "v"), "b": ("u",)},
    ),
    "a defparam from far above": (
        """module c #(N = 0) (input a); X x (a); if (N) begin : b X x (a); end endmodule
        module w (input a); c c (a); endmodule
        module m (input a); w u (a); w v (a); defparam v.c.N = 1; endmodule""",
        {"a": ("u.c.x", "v.c.x", "v.c.b.x")},
    ),
    "a specify block of parameters": (
        """module c (input a); X x (a); X y (a); specify specparam N = "c"; endspecify endmodule
        module m (input a); c u (a); endmodule""",
        {"a": ("u.x", "u.y")},
    ),
    "a pull on a bus": (
        """module p (inout n); assign (weak1, weak0) n = 0; endmodule
        module m (input a); p p (n); bufif0 g (n, a, a); X h (n); endmodule""",
        {"n": ("g", "h"), "a": ("g",)},
    ),
    "assigns onto a bus": (
        "module m (input a, b); wor n; assign n = a, n = b; X h (n); endmodule",
        {"n": ("h", "n", "n~2"), "a": ("n",), "b": ("n~2",)},
    ),
}


@pytest.mark.parametrize("kind", VERILOG)
def test_verilog_of_other_tools(tmp_path, kind):
    text, nets = VERILOG[kind]
    assert opened(tmp_path, "a.v", text).nets == nets


def test_collapsed_modules_and_idle_cells_are_counted(tmp_path):
    text = """module c (input a, output y, z); assign y = ~a; assign z = ~y; endmodule
    module m (input a, p); c u (a, y, z); TAP t1 (); TAP t2 (.VPWR(p)); endmodule"""
    _, (collapsed, idle) = heard(opened, tmp_path, "a.v", text)
    assert "1 module of several statements" in collapsed
    assert "2 of 3 cells are on no signal" in idle and idle.endswith("TAP")


def test_kicad_parts_off_the_board_or_not_fitted(tmp_path):
    text = """(export (components (comp (ref U1)) (comp (ref R1) (property (name dnp)))
      (comp (ref M1) (property (name exclude_from_board))))
      (nets (net (name "/a{slash}~{lt}") (node (ref U1)) (node (ref R1)) (node (ref M1)))
        (net (name m) (node (ref M1)))))"""
    circuit, (warning,) = heard(opened, tmp_path, "a.net", text)
    assert circuit.nets == {"/a/~{lt}": ("U1", "R1")} and warning.endswith("board: M1")
    tables = [{"name": "*", "set": {"area": 1}}, {"property": "dnp", "set": {"area": 0}}]
    weighed = sp.Pack(circuit, rules=sp.read_rules({"weights": tables})).circuit
    assert weighed.weights == {"U1": 1, "R1": 0}


def test_what_fits_only_the_literal_reading_selects_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.blif").write_text(WIRES)
    (tmp_path / "old.fix").write_text("0\n-1\n-1\n1\n")
    (tmp_path / "new.json").write_text('[["t", "y"], ["k"]]')
    pack = ["pack", "a.blif", "--max-weight", "2", "--workers", "1"]
    assert run(*pack, "--literal", "-o", "old.json", "--certificate", "old.proof").status == 0
    for command in [
        ["check", "a.blif", "old.json", "--max-weight", "2"],
        ["verify", "a.blif", "old.proof"],
        [*pack, "--start", "old.json"],
        ["split", "a.blif", "-k", "2", "--fix-file", "old.fix", "--method", "greedy"],
    ]:
        outcome = run(*command)
        assert outcome.status == 0 and "fits only the literal reading" in outcome.err, command
    outcome = run("check", "a.blif", "new.json", "--max-weight", "2", "--json")
    assert json.loads(outcome.out)["valid"] and "literal" not in outcome.err

"""`emit`: Yosys or ABC proves that the top, with its blocks, is the design."""

import csv
import json
import random
import re

import pytest

import solverpart as sp
from solverpart.model.circuit import netlist_of
from tests.cli.running import run
from tests.data import INSTANCES, public
from tests.formats.examples import EXAMPLES, heard, opened
from tests.tools import seeded_design, tool, yosys

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
READERS = {".json": "read_json", ".v": "read_verilog -icells", ".blif": "read_blif"}


def dealt(circuit, k=3, seed=0):
    """Blocks that cut nearly every net."""
    names = random.Random(seed).sample(circuit.elements, len(circuit.elements))
    return [names[block::k] for block in range(k)]


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def abc_agrees(folder, one, other):
    """Whether two files have the same outputs for ever."""
    is_sequential = re.search(r"\.latch|DFF", (folder / one).read_text())
    command = f"{'dsec' if is_sequential else 'cec'} {one} {other}"
    said = tool("yosys-abc", "-c", command, folder=folder).stdout
    assert re.search("Networks are (equivalent|NOT EQUIVALENT)", said), said
    return "Networks are equivalent" in said


def is_equivalent(folder, original, emitted):
    """Yosys flattens both to gates, with all state that has no first value at 0."""
    tops = [file for file in emitted if file.suffix == ".v" or file.stem == "top"]
    script = []
    for name, files in {"gold": [folder / original], "gate": tops}.items():
        script += [f"{READERS[file.suffix]} {file}" for file in files]
        script.append(
            "hierarchy -auto-top; proc; flatten; memory; techmap; dffunmap; opt_clean -purge; "
            f"setundef -zero -undriven -init; aigmap; write_blif {name}.blif; design -reset"
        )
    yosys("; ".join(script), folder)
    return abc_agrees(folder, "gold.blif", "gate.blif")


@pytest.fixture(scope="module", params=["combinational", "sequential"])
def synthesised(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    seed = len(request.param)
    (folder / "source.v").write_text(seeded_design(seed, request.param == "sequential"))
    yosys(
        "read_verilog source.v; synth -top chip; write_json a.json; write_verilog a.v; "
        "dffunmap; write_blif a.blif; abc -lut 3; opt_clean; write_json lut.json; "
        "write_verilog lut.v; design -reset; read_verilog source.v; synth -flatten -top chip; "
        "dffunmap; setundef -init -zero; aigmap; write_aiger -symbols a.aig",
        folder,
    )
    return folder


@pytest.mark.parametrize(
    ("name", "to"),
    [
        *((name, None) for name in ("a.json", "a.v", "a.blif", "lut.v")),
        *((name, "verilog") for name in ("a.blif", "lut.json")),
    ],
)
def test_the_top_is_equivalent(synthesised, tmp_path, name, to):
    circuit = sp.read(synthesised / name, bles=name.startswith("lut"))
    files = sp.emit(circuit, dealt(circuit), tmp_path / "out", to=to)
    assert is_equivalent(tmp_path, synthesised / name, files)
    if to is None:
        sizes = [len(sp.read(file, bles=False).elements) for file in files[:3]]
        assert sum(sizes) == len(netlist_of(circuit).design.cells)


def test_an_and_inverter_graph(synthesised, tmp_path):
    circuit = sp.read(synthesised / "a.aig")
    header = (synthesised / "a.aig").read_bytes().split()
    assert len(circuit.elements) == int(header[3]) + int(header[5])
    top = sp.emit(circuit, dealt(circuit), tmp_path / "out")[3]
    tool("yosys-abc", "-c", f"read_blif -c {top}; write flat.blif", folder=tmp_path)
    assert abc_agrees(tmp_path, "flat.blif", synthesised / "a.aig")


def test_edif_is_emitted_as_verilog(synthesised, tmp_path):
    yosys(
        f"read_json {synthesised}/a.json; setattr -unset init; splitnets -ports; "
        "write_edif a.edif; write_json a.json",
        tmp_path,
    )
    circuit = sp.read(tmp_path / "a.edif")
    assert is_equivalent(tmp_path, "a.json", sp.emit(circuit, dealt(circuit), tmp_path / "out"))


def on_a_line(circuit, folder):
    """A result for four devices in a row, with random copies. So many nets must pass through."""
    blocks, rng = dealt(circuit, 4), random.Random(1)
    copies = [
        [v for v in circuit.elements if v not in own and rng.random() < 0.2] for own in blocks
    ]
    links = [{"between": list(ends)} for ends in ("ab", "bc", "cd")]
    result = {"blocks": blocks, "copies": copies, "devices": list("abcd"), "links": links}
    (folder / "result.json").write_text(json.dumps(result))
    return folder / "result.json"


@pytest.mark.parametrize("name", ["a.json", "a.v", "a.blif"])
def test_copies_and_nets_that_pass_through(synthesised, tmp_path, name):
    circuit = sp.read(synthesised / name)
    files = sp.emit(circuit, on_a_line(circuit, tmp_path), tmp_path / "out")
    assert any(row["through"] for row in rows_of(files[5]))
    assert is_equivalent(tmp_path, synthesised / name, files)


def test_only_linked_devices_share_a_wire(tmp_path):
    circuit = sp.read(INSTANCES / "alu.bench")
    files = sp.emit(circuit, on_a_line(circuit, tmp_path), tmp_path / "out")
    assert abc_agrees(tmp_path, INSTANCES / "alu.bench", files[4])
    top = sp.read(sp.emit(circuit, tmp_path / "result.json", tmp_path / "v", to="verilog")[4])
    for on in top.nets.values():
        places = sorted(int(name[-1]) for name in on)
        assert places == list(range(places[0], places[-1] + 1)) and len(places) <= 3
    assert list(sp.read(files[-1]).types.values()) == list("abcd")


def test_ports_are_the_pins_of_a_result_and_the_nets_that_it_hands_on(tmp_path):
    text = "INPUT(i)\nOUTPUT(z)\nx = NOT(i)\nv = BUFF(i)\n"  # copies of both cut one net, not two
    text += "y = AND(x, v)\nw = NOT(x)\nm = NOT(w)\nz = AND(x, v, y, m)"
    circuit = opened(tmp_path, "a.bench", text)
    (tmp_path / "board.toml").write_text(
        'devices = [{name = "a"}, {name = "b"}, {name = "c"}]\n'
        'links = [{between = ["a", "b"]}, {between = ["b", "c"]}]'
    )
    board, fix = sp.read_devices(tmp_path / "board.toml"), {"y": 0, "m": 1, "z": 2}
    result = sp.solve(sp.Split(circuit, devices=board, fix=fix, replicate=True), "cpsat", workers=1)
    assert any(result.copies)
    rows = rows_of(sp.emit(circuit, result, tmp_path / "out")[4])
    assert next(row for row in rows if row["net"] == "y")["through"] == "block1"
    for number, counted in enumerate(result.block_stats):
        ends = [f"{row['driver']} {row['receivers']}" for row in rows]
        assert sum(f"block{number}" in end for end in ends) == counted["pins"]
    words = [tmp_path / "out/elements.csv", "--devices", tmp_path / "board.toml"]
    assert run("emit", tmp_path / "a.bench", *words, "-o", tmp_path / "again").status == 0
    assert rows_of(tmp_path / "again/wires.csv") == rows


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"copies": [["z"], []]}, "copies of unknown elements: z"),
        ({"copies": [["t"], []]}, "block 0 holds an element twice"),
        ({"devices": ["a"]}, "more blocks than the 1 device"),
        ({"devices": ["a", "b"], "links": [{"between": ["a", "c"]}]}, "unknown device 'c'"),
        ({"devices": list("abc"), "links": [{"between": ["a", "b"]}]}, "do not join all"),
    ],
)
def test_faults_of_a_result_are_named(tmp_path, keys, cause):
    (tmp_path / "s.json").write_text(json.dumps({"blocks": [["t"], ["y"]], **keys}))
    with pytest.raises(sp.InputError, match=f"s.json: .*{cause}"):
        sp.emit(opened(tmp_path, "a.bench"), tmp_path / "s.json", tmp_path / "out")


def test_a_dropped_wire_is_noticed(synthesised, tmp_path):
    circuit = sp.read(synthesised / "a.v")
    files = sp.emit(circuit, dealt(circuit), tmp_path / "out")
    port = next(row for row in rows_of(files[4]) if row["net"] == "z[0]")["ports"].split()[0]
    connection, text = f".\\{port.partition('.')[2]} (z[0])", files[3].read_text()
    assert connection in text
    files[3].write_text(text.replace(connection, connection.replace("(z[0])", "()")))
    assert not is_equivalent(tmp_path, synthesised / "a.v", files)


@pytest.mark.parametrize("name", ["alu", "iscas85/c432", "iscas89/s298"])
def test_bench_files(tmp_path, name):
    path = INSTANCES / "alu.bench" if name == "alu" else public(f"{name}.bench")
    circuit = sp.read(path)
    *blocks, top = sp.emit(circuit, dealt(circuit), tmp_path / "out")[:4]
    if "DFF" in path.read_text():  # ABC needs first values
        script = "; ".join(f"read {one}; init -z; write {one.stem}.blif" for one in (path, top))
        tool("yosys-abc", "-c", script, folder=tmp_path)
        assert abc_agrees(tmp_path, f"{path.stem}.blif", "top.blif")
    else:
        assert abc_agrees(tmp_path, path, top)
    for block, file in zip(dealt(circuit), blocks, strict=True):
        alone, warnings = heard(sp.read, file)
        assert (set(alone.elements), warnings) == (set(block), [])
        assert len(alone.external) == circuit.pins(block)
    tool("yosys-abc", "-c", f"read {path}; init -z; write_verilog abc.v", folder=tmp_path)
    files = sp.emit(circuit, dealt(circuit), tmp_path / "v", to="verilog")
    assert is_equivalent(tmp_path, "abc.v", files)


def test_memories_and_word_cells(tmp_path):
    (tmp_path / "m.v").write_text("""
    module ram(input c, input a, input [1:0] d, output [1:0] q);
      reg [1:0] m [0:1]; initial m[1] = 2; always @(posedge c) m[a] <= d + 1; assign q = m[!a];
    endmodule
    module two(input c, a, input [1:0] d, output [1:0] q);
      wire [1:0] t; ram u(c, a, d, t); ram v(c, d[0], t, q);
    endmodule""")
    yosys("read_verilog m.v; hierarchy -top two; proc; opt; write_json a.json", tmp_path)
    circuit = sp.read(tmp_path / "a.json")
    assert is_equivalent(tmp_path, "a.json", sp.emit(circuit, dealt(circuit), tmp_path / "out"))
    with pytest.raises(sp.InputError, match="memory_collect"):
        sp.emit(circuit, dealt(circuit), tmp_path / "v", to="verilog")


VENDOR = r"""module lut #(parameter INIT = 4'h0, MODE = "") (input [1:0] I, output O);
  inner #(INIT) i (I, O); specify (I *> O) = 1; endspecify
endmodule
module inner #(parameter [3:0] T = 0) (input [1:0] I, output O); assign O = T[I]; endmodule
module top (input signed [1:0] a, input \wire , output [0:2] y, output \x;y );
  wire \module , t;
  (* keep = "yes" *) lut #(.INIT(4'h6), .MODE("a\"b")) \u.1 (.I({1'b1, !a[0]}), .O(\module ));
  lut #(4'h2) block0 ({\module , a[1]}, t);
  nand (\x;y , t, \wire );
  assign y = (a >>> 1) + $signed({t, \module }) ^ (\wire ? -3'sd1 : 3'sd2);
endmodule"""


def test_verilog_keeps_models_parameters_inversions_and_odd_names(tmp_path):
    circuit = opened(tmp_path, "a.v", VENDOR)
    files = sp.emit(circuit, [[name] for name in circuit.elements], tmp_path / "out")
    assert is_equivalent(tmp_path, "a.v", files)
    (cell,) = netlist_of(sp.read(files[0])).design.cells
    assert (cell.name, cell.type, cell.attributes) == ("u.1", "lut", {"keep": '"yes"'})
    assert cell.parameters == {"INIT": "4'h6", "MODE": '"a\\042b"'}


def test_buses_are_inout_ports_and_keep_their_pulls(tmp_path):
    text = "module m (input a, e); tri1 n; bufif1 g (n, a, e); bufif0 h (n, a, e); endmodule"
    files, (warning,) = heard(
        sp.emit, opened(tmp_path, "a.v", text), [["g"], ["h"]], tmp_path / "o"
    )
    assert warning.startswith("inout ports carry 1 net")
    assert all("inout n;" in file.read_text() for file in files[:2])
    assert "assign (pull1, pull0) n = 1'b1;" in files[1].read_text()


def test_blif_keeps_boxes_and_notes(tmp_path):
    text = """.model m\n.inputs a\n.outputs y\n.gate FF D=a Q=t\n.gateinit t=1
        .subckt ram A[0]=t A[1]=a E=unconn R=y\n.cname mine\n.param SIZE 0101\n.end
        .model ram\n.inputs A[0] A[1] E\n.outputs R\n.blackbox\n.end"""
    circuit = opened(tmp_path, "a.eblif", text)
    files = sp.emit(circuit, [["t"], ["mine"]], tmp_path / "out")
    assert ".gate FF D=a Q=t\n.gateinit t=1\n.end" in files[0].read_text()
    assert sp.read(files[1]).drivers == {"y": "mine"}
    assert sp.read(files[2]).elements == ("block0_0.t", "block1_0.mine")
    files = sp.emit(circuit, [["t"], ["mine"]], tmp_path / "v", to="verilog")
    assert "ram #(.SIZE(4'b0101)) mine (.A({a, t}), .E(), .R(y));" in files[1].read_text()


def test_boards_get_a_connector_with_power(tmp_path):
    circuit = sp.read(INSTANCES / "greenhouse.net")
    rules, blocks = sp.read_rules(INSTANCES / "greenhouse.toml"), dealt(circuit, 2)
    *boards, top, wires, parts, rank = sp.emit(circuit, blocks, tmp_path / "out", rules=rules)
    rows = {row["net"].lstrip("'"): row for row in rows_of(wires)}
    assert rows.keys() == {
        n for n, on in circuit.nets.items() if all(set(on) & set(b) for b in blocks)
    }
    assert rows["GND"]["ignored"] == "yes" and "GND" not in sp.read(rank).nets
    assert sp.read(top).nets.keys() == rows.keys()
    for block, file, connector in zip(blocks, boards, sp.read(top).elements, strict=True):
        board = sp.read(file)
        assert board.footprints.items() > {(v, circuit.footprints[v]) for v in block}
        assert {net: set(on) for net, on in board.nets.items()} == {
            net: set(on) & set(block) | ({connector} if net in rows else set())
            for net, on in circuit.nets.items()
            if set(on) & set(block)
        }
        assert f"{file.stem}.{connector}." in rows["GND"]["ports"]
    assert len(rows_of(parts)) == len(circuit.elements)


def test_ranks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design, quickly = INSTANCES / "alu.bench", ["--method", "greedy", "-o"]
    assert run("pack", design, "--max-weight", 4, *quickly, "chips.json").status == 0
    chips = json.loads((tmp_path / "chips.json").read_text())["blocks"]
    outcome = run("emit", design, "chips.json", "-o", "chips")
    assert f"wrote {len(chips)} blocks" in outcome.out
    assert run("pack", "chips/blocks.json", "--max-weight", 3, *quickly, "boards.csv").status == 0
    facts = run("emit", "chips/blocks.json", "boards.csv", "-o", "boards", "--json").json
    circuit, boards = sp.read(design), sp.read("boards/blocks.json")
    assert len(boards.elements) == -(-len(chips) // 3)
    for name, counts in zip(boards.elements, facts["blocks"], strict=True):
        board = sp.read(f"boards/{name}.json")
        gates = [gate for chip in board.elements for gate in chips[int(chip[5:])]]
        assert circuit.pins(gates) == boards.pins([name]) == len(board.external)
        assert circuit.pins(gates) == counts["inputs"] + counts["outputs"]


def test_names_stay_text_in_the_wire_list(tmp_path):
    circuit = sp.Circuit({"=1+1": ["@a", "b"]}, drivers={"=1+1": "@a"})
    (row,) = rows_of(sp.emit(circuit, [["@a"], ["b"]], tmp_path / "out")[3])
    assert (row["net"], row["element"], row["receivers"]) == ("'=1+1", "'@a", "block1")


def test_a_folder_is_written_whole_or_not_at_all(tmp_path, monkeypatch):
    circuit, folder = opened(tmp_path, "a.bench"), tmp_path / "out"
    sp.emit(circuit, [["t"], ["y"]], folder)
    (folder / "notes.txt").write_text("mine")
    before = {file.name: file.read_text() for file in folder.iterdir()}

    def fail_late(system):
        yield "half"
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr("solverpart.formats.emitting.bench.texts", fail_late)
        for target in (folder, tmp_path / "new" / "deep"):
            with pytest.raises(sp.InputError, match="cannot write: No space"):
                sp.emit(circuit, [["t", "y"]], target)
    assert {file.name: file.read_text() for file in folder.iterdir()} == before
    assert {file.name for file in tmp_path.iterdir()} == {"a.bench", "out"}
    sp.emit(circuit, [["t", "y"]], folder)
    assert {file.name for file in folder.iterdir()} == before.keys() - {"block1.bench"}


@pytest.mark.parametrize(
    ("name", "text", "flags", "cause"),
    [
        ("a.bench", "y = NOT(a)\nz = NOT(y)", [], "elements in no block: z"),
        ("a.bench", "y = NOT(a)", ["--to", "yosys"], "choose from bench, verilog, json"),
        ("a.csv", "element\ny", ["--to", "verilog"], "a circuit with no cells"),
        ("top.bench", "y = NOT(a)", [], "is an input of the command"),
        ("a.v", "module m (input [1:0] a, output y); assign y = a[a]; endmodule", [], "code for y"),
    ],
)
def test_faults_are_named(tmp_path, name, text, flags, cause):
    (tmp_path / name).write_text(text)
    (tmp_path / "s.json").write_text('[["y"]]')
    outcome = run("emit", tmp_path / name, tmp_path / "s.json", "-o", tmp_path, *flags)
    assert outcome.status == 2 and cause in " ".join(outcome.err.split())
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_can_be_emitted(tmp_path, name):
    circuit = opened(tmp_path, name)
    files = sp.emit(circuit, dealt(circuit, 2), tmp_path / "out")
    assert (
        len(
            sp.read(
                files[0], netlist_of(circuit).format if files[0].suffix == ".hgr" else None
            ).elements
        )
        >= 1
    )
    assert sp.read(files[-1]).elements == ("block0", "block1")

"""`emit` of a cover: chips that compute the design, boards of them, and blocks used again."""

import csv
import json
import re
import shlex
import shutil

import pytest

import solverpart as sp
from solverpart.model.circuit import netlist_of
from tests.cli.running import run
from tests.cover.test_ports import LIBRARY, bench
from tests.data import INSTANCES
from tests.formats.examples import heard, opened
from tests.formats.test_emitting import abc_agrees, dealt, is_equivalent
from tests.manual import assert_examples_hold, fenced
from tests.tools import seeded_design, yosys

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
QUAD = [(3, 1, 2), (6, 4, 5), (8, 9, 10), (11, 12, 13)]
# Each chip's statement, and the pins of each of its gates.
DATA_SHEETS = {
    "7400": ("nand ({}, {}, {});", QUAD),
    "7402": ("nor ({}, {}, {});", [(1, 2, 3), (4, 5, 6), (10, 8, 9), (13, 11, 12)]),
    "7404": ("not ({}, {});", [(2, 1), (4, 3), (6, 5), (8, 9), (10, 11), (12, 13)]),
    "7408": ("and ({}, {}, {});", QUAD),
    "7432": ("or ({}, {}, {});", QUAD),
    "7486": ("xor ({}, {}, {});", QUAD),
    "7474": (
        "\\$_DFFSR_PNN_ ff{0}(.Q({0}), .D({1}), .C({2}), .R({3}), .S({4}));",
        [(5, 2, 3, 1, 4), (9, 12, 11, 13, 10)],
    ),
}


def rack_in_verilog(folder, contacts):
    """The boards, joined by the backplane alone. `contacts` has the signal on each pin of J1."""

    def parts(path):
        design = netlist_of(sp.read(path)).design
        return [
            (c.name, c.type, {p: on[0] for p, on in c.connections.items()}) for c in design.cells
        ]

    backplane, lines = {name: on for name, _, on in parts(folder / "top.net")}, []
    for board in folder.glob("block*.net"):
        held = parts(board)
        joined = {
            n: f"top_{backplane[ref][p]}"
            for ref, _, on in held
            if ref in backplane
            for p, n in on.items()
        }
        for ref, kind, on in held:
            wire = {int(p): joined.get(n, f"{board.stem}_{n}") for p, n in on.items()}
            if ref == "J1":
                for pin, signal in contacts.items():
                    ends = (
                        (signal, wire[pin])
                        if re.match("segment|carry", signal)
                        else (wire[pin], signal)
                    )
                    lines.append("assign {} = {};".format(*ends))
            elif ref not in backplane:
                statement, gates = DATA_SHEETS[kind]
                lines += [statement.format(*map(wire.get, g)) for g in gates if g[0] in wire]
                lines.append(f"assign powered{ref} = {wire[14]} & ~{wire[7]};")
    powered = " & ".join(re.findall(r"powered\w+", "".join(lines)))
    wires = ", ".join(set(re.findall(r"\b(?:top_|block\d+_|powered)\w+", "".join(lines))))
    ports = "input clk, reset_n, count, down, output [6:0] segment, output carry"
    body = "\n".join(lines).replace("assign carry =", f"assign carry = {powered} &")
    return f"module digit({ports});\nwire {wires};\nwire VCC = 1, GND = 0;\n{body}\nendmodule\n"


def test_the_walk_through_builds_the_design(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(INSTANCES / "digit.v", tmp_path)
    shutil.copytree(LIBRARY, tmp_path / "library")
    yosys(shlex.split(fenced("docs/chips.md", "sh")[0])[-1].replace("\n", ""), tmp_path)
    assert_examples_hold("docs/chips.md", tmp_path)
    rows = csv.DictReader((tmp_path / "chips/chips.csv").read_text().splitlines())
    contacts = {int(row["pin"]): row["name"] for row in rows if row["chip"] == "J1"}
    rack = rack_in_verilog(tmp_path / "boards", contacts)
    (tmp_path / "rack.v").write_text(rack)
    (tmp_path / "miswired.v").write_text(re.sub(r"\.C\(\w+", ".C(count", rack, count=1))
    # With clk2fflogic, the clock and the reset are inputs like any other.
    steps = "synth; clk2fflogic; techmap; opt_clean; setundef -zero -init; aigmap; write_blif"
    names = ("digit", "rack", "miswired")
    yosys(
        "; ".join(f"read_verilog -icells {n}.v; {steps} {n}.blif; design -reset" for n in names),
        tmp_path,
    )
    assert abc_agrees(tmp_path, "digit.blif", "rack.blif")
    assert not abc_agrees(tmp_path, "digit.blif", "miswired.blif")


@pytest.mark.parametrize("to", [None, "verilog"])
def test_the_blocks_of_one_design_cover_the_next(tmp_path, to):
    """The next design holds the first twice, and one gate more. It is in another format."""
    (tmp_path / "source.v").write_text(seeded_design(3))
    (tmp_path / "next.v").write_text(
        """module next(input clk, c, input [2:0] a, b, d, output [2:0] y, z, u, v, output w);
          chip one(clk, a, b, y, z, , ), other(clk, y, d, u, v, , );
          \\$_NOT_ more(.A(c), .Y(w));
        endmodule"""
    )
    yosys(
        "read_verilog source.v; synth -flatten -top chip; dffunmap; abc -lut 3; opt_clean -purge; "
        "write_json a.json; read_verilog -icells next.v; hierarchy -top next; write_blif b.blif",
        tmp_path,
    )
    first, second = sp.read(tmp_path / "a.json"), sp.read(tmp_path / "b.blif")
    sp.emit(first, dealt(first, 2), tmp_path / "library", to=to)
    result = sp.solve(sp.Cover(second, tmp_path / "library"), workers=1)
    assert (result.status, result.objective) == ("optimal", 1)
    assert sorted(result.details["chosen"]) == ["block0", "block0", "block1", "block1"]
    assert is_equivalent(tmp_path, "b.blif", sp.emit(second, result, tmp_path / "out")[:6])
    types = sp.read(tmp_path / "out/blocks.json").types
    assert (types["block0"], types["block4"]) == ("block0", "uncovered")


def overlapping(folder, outputs):
    """Two blocks that both have the gate n, which feeds y in one and z in the other."""
    gates = {"n": (7, ["a", "b"]), "y": (1, ["n"]), "z": (6, ["n", "c"])}
    library = {
        last: opened(folder, "a.bench", bench({v: gates[v] for v in ("n", last)}, ["n", last]))
        for last in "yz"
    }
    circuit = opened(folder, "a.bench", bench(gates, outputs))
    return circuit, sp.solve(sp.Cover(circuit, library, mode="cover"))


def test_a_gate_in_two_chips_drives_its_net_once(tmp_path):
    circuit, result = overlapping(tmp_path, "nyz")
    _, warnings = heard(sp.emit, circuit, result, tmp_path / "out")
    chips = sp.read(tmp_path / "out/chips.net")
    assert (chips.nets["n"], chips.nets["n~2"]) == (("U0", "J1"), ("U1",))
    assert "no pin numbers" in warnings[0]
    assert abc_agrees(tmp_path, "a.bench", "out/top.bench")


def test_a_cover_of_another_circuit_is_refused(tmp_path):
    _, result = overlapping(tmp_path, "yz")
    (tmp_path / "cover.json").write_text(json.dumps(result.to_dict()))
    (path := tmp_path / "a.bench").write_text(path.read_text().replace("(n, c)", "(n, a)"))
    outcome = run("emit", path, tmp_path / "cover.json", "-o", tmp_path / "out")
    assert (outcome.status, "do not fit the nets c" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_flip_flops_without_a_clock_get_one_on_the_connector(tmp_path):
    circuit = opened(tmp_path, "a.bench", "INPUT(d)\nOUTPUT(q)\np = DFF(d)\nq = DFF(p)")
    sp.emit(circuit, sp.solve(sp.Cover(circuit, LIBRARY)), tmp_path / "out")
    rows = csv.DictReader((tmp_path / "out/chips.csv").read_text().splitlines())
    clocked = [(row["chip"], row["pin"]) for row in rows if row["net"] == "CLK"]
    assert clocked == [("U0", "3"), ("U0", "11"), ("J1", "5")]
    sp.emit(circuit, [["p", "q"]], tmp_path / "out")
    assert not list((tmp_path / "out").glob("chips.*"))

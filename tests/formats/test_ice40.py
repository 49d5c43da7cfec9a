"""The shipped rules for iCE40, against Yosys and nextpnr."""

import json
import math
import re

import pytest

import solverpart as sp
from tests.tools import tool, yosys

# Adders and comparisons make carry chains, and the flags many small control sets.
DESIGN = """
module unit(input clk, rst, input [5:0] d, output [5:0] q);
  reg [11:0] sum, count;
  reg [1:0] flag[0:15];
  reg [5:0] late;
  integer i;
  always @(posedge clk) begin
    if (rst) count <= 0; else if (sum > count) count <= count + 3;
    sum <= d[5] ? sum + d : sum - count;
    for (i = 0; i < 16; i = i + 1) if (d[3:0] == i) flag[i] <= flag[(i + 1) % 16] ^ d[5:4];
  end
  always @(negedge clk) late <= sum[11:6];
  assign q = late ^ {flag[0], flag[5], flag[10]};
endmodule
module chip(input clk, rst, input [5:0] d, output [5:0] q);
  wire [5:0] a, b;
  unit first(clk, rst, d, a), second(clk, rst, a, b), third(clk, rst, b, q);
endmodule
"""


def block_netlist(module, names):
    """The cells of one block, with a port for each bit that leaves it."""
    inside = {name: module["cells"][name] for name in names}
    others = [cell for name, cell in module["cells"].items() if name not in inside]
    outside = {bit for cell in others for bits in cell["connections"].values() for bit in bits}
    outside |= {bit for port in module["ports"].values() for bit in port["bits"]}
    ports = {}
    for cell in inside.values():
        for port, bits in cell["connections"].items():
            for bit in outside.intersection(bits) - set("01xz"):
                if cell["port_directions"][port] == "output" or f"p{bit}" not in ports:
                    ports[f"p{bit}"] = {"direction": cell["port_directions"][port], "bits": [bit]}
    top = {"attributes": {"top": 1}, "ports": ports, "cells": inside, "netnames": {}}
    return json.dumps({"modules": {"block": top}})


def cells_when_routed(folder, module, names):
    """The logic cells that nextpnr uses on an LP384. If they do not fit, it tries for ever."""
    (folder / "block.json").write_text(block_netlist(module, names))
    tool("nextpnr-ice40", "--version", folder=folder)
    command = "--cpu=60 nextpnr-ice40 --lp384 --package cm49 --json block.json"
    done = tool("prlimit", *command.split(), folder=folder)
    assert done.returncode == 0, done.stderr
    return int(re.search(r"ICESTORM_LC: *(\d+)/", done.stderr)[1])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ice40")
    (folder / "chip.v").write_text(DESIGN)
    script = "read_verilog chip.v; synth_ice40 -noflatten -top chip; flatten; write_json chip.json"
    yosys(script, folder)
    return folder


def test_each_block_routes_in_no_more_cells_than_were_counted(folder):
    module = json.loads((folder / "chip.json").read_text())["modules"]["chip"]
    circuit, rules = sp.read(folder / "chip.json"), sp.read_rules("ice40")
    problem = sp.Pack(circuit, rules=rules, max_weight={"lc": 307, "tile": 24}, max_pins=30)
    result = sp.solve(problem, workers=1, options={"work_limit": 2})
    assert len(result.blocks) >= 3
    for names, used in zip(result.blocks, result.block_stats, strict=True):
        counted = used["weights"]["lc"]
        assert 0.8 * counted <= cells_when_routed(folder, module, names) <= counted + 2  # constants


def test_each_control_set_takes_its_own_tiles(folder):
    problem = sp.Pack(sp.read(folder / "chip.json"), rules=sp.read_rules("ice40"))
    tiles = sum(weight["tile"] for weight in problem.circuit.weights.values())
    flags, counters, sums, falling = 3 * 16, 3 * 2, math.ceil(3 * 12 / 8), math.ceil(3 * 6 / 8)
    assert tiles == pytest.approx(flags + counters + sums + falling)
    assert "clk" not in problem.circuit.nets

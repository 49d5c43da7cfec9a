"""A small file in each format, and ways to read text and to compare circuits."""

import json
import warnings

from solverpart.formats.reading import read
from solverpart.model.circuit import netlist_of


def _cell(kind, **connections):
    directions = {port: "output" if port == "Y" else "input" for port in connections}
    return {"type": kind, "port_directions": directions, "connections": connections}


def _ports(**bits):
    return {p: {"direction": "output" if p == "y" else "input", "bits": b} for p, b in bits.items()}


YOSYS = {
    "modules": {
        "half": {
            "ports": _ports(a=[2, 3], y=[4]),
            "cells": {"x": _cell("XOR", A=[2], B=[3], Y=[5]), "n": _cell("NOT", A=[5], Y=[4])},
            "netnames": {"$auto": {"bits": [5]}, "t": {"bits": [5]}},
        },
        "chip": {
            "ports": _ports(d=[2, 3], y=[4]),
            "cells": {
                "u": {"type": "half", "connections": {"a": [2, 3], "y": [5]}},
                "v": {"type": "half", "connections": {"a": [5, "1"], "y": [4]}},
            },
            "netnames": {"d": {"bits": [2, 3]}, "mid": {"bits": [5]}},
        },
    }
}
HIF = {
    "network-type": "directed",
    "nodes": [{"node": "a", "weight": 0.5}, {"node": "lone"}],
    "edges": [{"edge": "n", "weight": 2}],
    "incidences": [
        {"edge": "n", "node": "a", "direction": "tail"},
        {"edge": "n", "node": 7, "direction": "head"},
    ],
}
NATIVE = {
    "format": 1,
    "name": "demo",
    "elements": [
        {"name": "a", "weight": {"lut": 1.5}, "type": "LUT4", "path": "cpu.a"},
        {"name": "b", "weight": {"ff": 1}, "footprint": "SO-8"},
        {"name": "c"},
    ],
    "nets": [
        {"name": "n1", "elements": ["a", "b", "c"], "weight": 0.25, "driver": "b"},
        {"name": "+5V", "elements": ["c"], "external": True},
    ],
    "capacity": 2.5,
    "conflicts": [["a", "c"]],
}

EXAMPLES = {
    "a.bench": "# demo\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nt = NAND(a, b)\ny = DFF(t)\n",
    "a.hgr": "% demo\n3 4 11\n5 1 2\n1 2 3\n2 3 4\n1\n2\n3\n4\n",
    "a.graph": "% demo\n4 2 1\n2 7\n1 7 4 3\n\n2 3\n",
    "a.bpp": "3\n10\n7\n5\n3\n",
    "a.bppc": "3 10\n1 7 3\n2 5\n3 3\n",
    "a.col": "c demo\np edge 4 3\ne 1 2\ne 2 1\ne 2 3\n",
    "a.vbp": "2\n10 4\n2\n7 1 2\n3 2 1\n",
    "a.patoh": "% demo\n0 4 2 5 3 2\n5 2 0 1\n1 2 3\n1 2 3 4\n5 6 7 8\n",
    "a.mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 2.5\n3 1 -1\n3 2 1e3\n",
    "a.json": json.dumps(NATIVE, indent=1),
    "a.hif": json.dumps(HIF, indent=1),
    "yosys.json": json.dumps(YOSYS, indent=1),
    "a.csv": "net,element,weight,external\nn1,a,1.5,yes\nn1,b,2,yes\nn2,b,2,no\nn2,c,1,no\n",
    "a.blif": """.model chip
.inputs d[0] d[1]
.outputs y
.subckt half a=d[0] b=d[1] y=mid
.cname u
.latch mid \\
  y 0
.end
.model half
.inputs a b
.outputs y
.names a b t
10 1
01 1
.names t y
0 1
.end
""",
    "a.v": """module half (input [1:0] a, output y);
  xor x (t, a[0], a[1]);
  not n (y, t);
endmodule
module chip (d, y);
  input [1:0] d;
  output y;
  half u (.a(d), .y(mid));
  half v ({1'b1, mid}, y);
endmodule
""",
    "a.aag": "aag 5 2 1 2 2\n2\n4\n6 11 1\n8\n7\n8 2 5\n10 8 6\ni0 a\nl0 state\no1 low\nc\nnote\n",
    "a.edif": """(edif demo (edifVersion 2 0 0)
 (external LIB (cell LUT2 (view v (interface (port (array (rename I "I[1:0]") 2) (direction INPUT))
   (port O (direction OUTPUT))))))
 (library work (cell (rename c "chip") (view v
  (interface (port (array (rename d "d[0:1]") 2) (direction INPUT)) (port y (direction OUTPUT)))
  (contents
   (instance (rename u "u[0]\\") (viewRef v (cellRef lut2 (libraryRef lib)))
    (property INIT (string "4'h8")) (property LOC (string "X%34%")))
   (instance &2 (viewRef v (cellRef LUT2 (libraryRef LIB))) (property INIT (integer 6)))
   (net d0 (joined (portRef (member d 0)) (portRef (member I 1) (instanceRef U))))
   (net t (joined (portRef O (instanceRef u)) (portRef (member I 0) (instanceRef &2))))
   (net n (joined (portRef O (instanceRef &2)) (portRef Y)))))))
 (design demo (cellRef c (libraryRef work))))
""",
    "a.net": """(export (version D)
  (components
    (comp (ref U1) (value 01) (footprint Package:SO-8) (libsource (lib x) (part NE555))
      (sheetpath (names /Timer/)))
    (comp (ref "R1") (value "10k")))
  (nets
    (net (code 1) (name D[0]) (node (ref U1) (pin 3) (pintype output)) (node (ref R1) (pin 1)))
    (net (code 2) (name GND) (node (ref U1) (pin 1)) (node (ref U1) (pin 4)))))
""",
    "a.xml": """<?xml version="1.0" encoding="UTF-8"?>
<export version="D">
  <components>
    <comp ref="U1"><value>01</value><footprint>Package:SO-8</footprint>
      <libsource lib="x" part="NE555"/><sheetpath names="/Timer/"/></comp>
    <comp ref="R1"><value>10k</value></comp>
  </components>
  <nets>
    <net code="1" name="D[0]"><node ref="U1" pintype="output"/><node ref="R1" pin="1"/></net>
    <net code="2" name="GND"><node ref="U1" pin="1"/><node ref="U1" pin="4"/></net>
  </nets>
</export>
""",
}


def opened(folder, name, content=None, **options):
    """Read `content`, or else the example, from a file of this name."""
    content = EXAMPLES[name] if content is None else content
    content = json.dumps(content) if isinstance(content, dict) else content
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read(folder / name, **options)


def heard(function, *arguments, **options):
    """The result of a call, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return function(*arguments, **options), [str(warning.message) for warning in caught]


def facts(circuit):
    """All that a circuit holds but its name, as plain values."""
    netlist, names = netlist_of(circuit), circuit.elements
    drivers = netlist.graph.driver
    return {
        "elements": names,
        "nets": dict(circuit.nets),
        "weights": dict(circuit.weights),
        "resources": list(netlist.weights),
        "net_weights": dict(circuit.net_weights),
        "external": circuit.external,
        "drivers": {n: names[v] for n, v in zip(circuit.nets, drivers, strict=False) if v >= 0},
        "types": netlist.types,
        "footprints": netlist.footprints,
        "paths": netlist.paths,
        "capacity": netlist.capacity,
        "conflicts": [(names[u], names[v]) for u, v in netlist.conflicts],
    }

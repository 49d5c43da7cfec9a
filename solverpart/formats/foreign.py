"""Formats that are known but not read, so that a refusal can name them and say what to do."""

import re
from typing import NamedTuple

from solverpart.formats.table import by_suffix

_YOSYS = "synthesise it with Yosys, and give what write_json writes"
_NETWORKX = "load it with NetworkX, and use solverpart.from_networkx"
_SCIPY = "load it with SciPy, and save it with scipy.io.mmwrite"
_SHEET = "save it as xlsx or CSV"
_VERILOG = "have its tool write the netlist as Verilog"
_KICAD = "import it into KiCad, and export the netlist"
_TABLE = "list its connections in a CSV file with the header net,element"


class _Foreign(NamedTuple):
    """`sign` is a pattern that a line of such a file starts with."""

    name: str
    suffixes: str
    sign: str
    advice: str


_FOREIGN = [
    _Foreign("VHDL", "vhd vhdl vho", r"library +ieee *;|entity +\w+ +is\b", _YOSYS),
    _Foreign("Yosys RTLIL", "il rtlil", r"autoidx \d|attribute \\", _YOSYS),
    _Foreign("FIRRTL", "fir", r"FIRRTL version|circuit \w+ *:", _YOSYS),
    _Foreign("a PLA", "pla", r"\.ilb |\.i \d", "convert it to BLIF with ABC"),
    _Foreign("a KISS state table", "kiss kiss2", r"\.s \d", _YOSYS),
    _Foreign("a Liberty cell library", "lib liberty", r"library *\(", "give the design instead"),
    _Foreign("a LEF cell library", "lef", r"MACRO \S+$", "give the design instead"),
    _Foreign("DEF", "def", r"DESIGN \S+ ;", _VERILOG),
    _Foreign("a GDSII or OASIS layout", "gds gds2 oas", "", _VERILOG),
    _Foreign("a Vivado checkpoint", "dcp", "", _VERILOG),
    _Foreign("a packed netlist of VPR", "", r"<block name=.*FPGA_packed", "give its BLIF file"),
    _Foreign("SPICE", "sp spi spice cir cdl", r"\.(?:ends|tran)\b", _TABLE),
    _Foreign("Bookshelf", "aux nodes nets scl", r"UCLA (?:nodes|nets) |RowBasedPlacement", _TABLE),
    _Foreign("an ISPD98 netlist", "netd are", r"[ap]\d+ s [1IOB]", "give its hgr version"),
    _Foreign("an EAGLE file", "sch brd", r"<eagle\b", _KICAD),
    _Foreign("an Altium file", "schdoc pcbdoc prjpcb", "", _KICAD),
    _Foreign("GraphML", "graphml", r"<graphml\b", _NETWORKX),
    _Foreign("GEXF", "gexf", r"<gexf\b", _NETWORKX),
    _Foreign("GML", "gml", r"graph\s*\[", _NETWORKX),
    _Foreign("Graphviz DOT", "dot", r"(?:strict +)?(?:di)?graph\b.*\{", _NETWORKX),
    _Foreign("Pajek", "paj", r"\*vertices +\d", _NETWORKX),
    _Foreign("graph6", "g6 s6", r">>(?:graph|sparse)6<<", _NETWORKX),
    _Foreign("a Scotch graph", "grf", "", "convert it to METIS's format with gcv -oc"),
    _Foreign("a DIMACS formula", "cnf wcnf", r"p +w?cnf ", "write each clause as a net, in hgr"),
    _Foreign("a DIMACS network", "gr", r"p +(?:sp|max|min) ", "write its arcs as an edge list"),
    _Foreign("Harwell-Boeing", "hb rb rua rsa psa pua", r"[RPC][SUHZR]A +\d+ +\d+ +\d+", _SCIPY),
    _Foreign("a MATLAB or NumPy matrix", "mat npz npy", "", _SCIPY),
    _Foreign("an LP or MPS model", "lp mps", r"ENDATA$|subject to$", "give the circuit instead"),
    _Foreign("an old or binary Excel workbook", "xls xlsb", "", _SHEET),
    _Foreign("an OpenDocument or Numbers sheet", "ods fods numbers", "", _SHEET),
    _Foreign("a Parquet or Feather table", "parquet feather", "", _SHEET),
    _Foreign("YAML", "yaml yml", "", "convert it to JSON"),
    _Foreign("a PDF document", "pdf", r"%PDF-", "export a netlist from the tool that drew it"),
]


def refusal(file_name: str, text: str) -> str | None:
    """For a file that could not be read: its format and the way out, if its name or text tells."""
    suffix, head = file_name.lower().rpartition(".")[2], text[:10_000]
    named = [one for one in _FOREIGN if "." in file_name and suffix in one.suffixes.split()]
    if by_suffix(file_name) and suffix != "gv":  # Graphviz shares that with Verilog
        return None
    shown = [
        one for one in _FOREIGN if one.sign and re.search(rf"(?im)^[ \t]*(?:{one.sign})", head)
    ]
    for one in named or shown:
        return f"this is {one.name}, which solverpart does not read: {one.advice}"
    return None

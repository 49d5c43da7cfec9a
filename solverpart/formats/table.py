"""The formats: their names, their suffixes, and where their readers and writers are."""

from importlib import import_module
from typing import Any, NamedTuple

from solverpart.formats.text import Source
from solverpart.model.errors import InputError, suggestion
from solverpart.model.netlist import Netlist


class Format(NamedTuple):
    """`reader` and `writer` are "module.function". A `nested` format's reader also takes `top`.

    An `ordered` format names no drivers, but lists a net's elements in an order that can tell them.
    """

    suffixes: tuple[str, ...]
    reader: str
    writer: str = ""
    nested: bool = False
    ordered: bool = False


TABLE = {
    "bench": Format((".bench",), "bench.parse"),
    "hgr": Format((".hgr", ".hmetis"), "hgr.parse", "hgr.render", ordered=True),
    "metis": Format((".graph", ".metis", ".mgraph"), "metis.parse", "metis.render"),
    "json": Format((".json",), "native.parse", "native.render"),
    "csv": Format((".csv", ".tsv"), "sheets.parse", "sheets.render", ordered=True),
    "kicad": Format((".kicad_sch", ".kicad_pcb"), "kicad.parse"),
    "yosys": Format((), "yosys.parse", nested=True),
    "blif": Format((".blif", ".eblif"), "blif.parse", nested=True),
    "verilog": Format((".v", ".sv", ".vg", ".gv"), "verilog.parse", nested=True),
    "edif": Format((".edif", ".edf", ".edn"), "edif.parse", nested=True),
    "aiger": Format((".aig", ".aag"), "aiger.parse"),
    "hif": Format((".hif", ".hif.json"), "hif.parse", "hif.render"),
    "bpp": Format((".bpp",), "binpacking.parse_bpp", "binpacking.render_bpp", nested=True),
    "bppc": Format((".bppc",), "binpacking.parse_bppc", "binpacking.render_bppc"),
    "col": Format((".col",), "col.parse", "col.render"),
    "vbp": Format((".vbp",), "binpacking.parse_vbp"),
    "patoh": Format((".patoh",), "patoh.parse", ordered=True),
    "edges": Format((".edges", ".edgelist"), "edge_list.parse", ordered=True),
    "xlsx": Format((".xlsx", ".xlsm"), "sheets.parse", ordered=True),
    "mtx": Format((".mtx",), "matrix_market.parse"),
    "row-net": Format((), "matrix_market.row_net"),
    "column-net": Format((), "matrix_market.column_net"),
    "fine-grain": Format((), "matrix_market.fine_grain"),
}


def parse(format: str, source: Source, *top: str | None) -> Netlist:
    netlist: Netlist = _function(TABLE[format].reader)(source, *top)
    return netlist


def render(format: str, netlist: Netlist) -> str:
    return str(_function(TABLE[format].writer)(netlist))


def _function(place: str) -> Any:
    """Imported on first use: a run needs one reader, and some have large libraries."""
    module, _, name = place.rpartition(".")
    return getattr(import_module(f"solverpart.formats.{module}"), name)


def by_suffix(file_name: str) -> str | None:
    """The longest suffix decides: .hif.json is not .json."""
    formats = {suffix: name for name, format in TABLE.items() for suffix in format.suffixes}
    fitting = filter(file_name.lower().endswith, formats)
    return formats.get(max(fitting, key=len, default=""))


def known(format: object, choices: tuple[str, ...], verb: str) -> str:
    name = str(format).lower()
    name = {"hmetis": "hgr"}.get(name, name)
    if name not in choices:
        hint = "" if name in TABLE else suggestion(name, choices)
        cause = f"cannot {verb} a circuit in the format {format!r}{hint}"
        raise InputError(f"{cause}: choose from {', '.join(choices)}")
    return name

"""Structural Verilog, elaborated by slang, which is an optional dependency."""

from importlib.util import find_spec

from solverpart.formats.text import Source
from solverpart.model.netlist import Netlist


def parse(source: Source, top: str | None = None) -> Netlist:
    if find_spec("pyslang") is None:
        raise source.error("reading Verilog needs an extra: pip install 'solverpart[verilog]'")
    from solverpart.formats.verilog.elaboration import netlist_in

    return netlist_in(source, top)

"""Netlists that Yosys writes with `write_json`. Each bit of a bus is a net."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from solverpart.formats.documents import json_in
from solverpart.formats.hierarchy import CONSTANT, OPEN, Cell, Module, flatten, top_module
from solverpart.formats.schema import Record, expecting, validated
from solverpart.formats.text import Source
from solverpart.model.netlist import Netlist

_NO_HARDWARE = ("$scopeinfo", "$specify2", "$specify3", "$specrule")
_Bit = Annotated[
    int | Literal["0", "1", "x", "z", "X", "Z"], expecting('a number, "0", "1", "x" or "z"')
]


class _Wire(Record):
    bits: list[_Bit]
    offset: int = 0
    upto: object = False


class _Cell(Record):
    type: str
    connections: dict[str, list[_Bit]] = Field(default_factory=dict)
    port_directions: dict[str, object] = Field(default_factory=dict)
    attributes: dict[str, object] = Field(default_factory=dict)


class _Module(Record):
    """Cells and wires are validated one at a time, so that a large file is never held twice."""

    attributes: dict[str, object] = {}
    ports: dict[str, dict[str, Any]] = {}
    netnames: dict[str, Any] = {}
    cells: dict[str, Any] = {}

    def is_marked(self, attribute: str) -> bool:
        """Old releases write a number, newer ones its binary digits."""
        return "1" in str(self.attributes.get(attribute, ""))


class _File(Record, title="a Yosys netlist"):
    modules: dict[str, _Module]


def parse(source: Source, top: str | None = None) -> Netlist:
    records = validated(_File, json_in(source)).modules
    modules = {name: _module(record, f"modules.{name}") for name, record in records.items()}
    marked = [name for name, record in records.items() if record.is_marked("top")]
    del records  # most of the memory
    return flatten(source, modules, top_module(modules, top, marked))


def _module(record: _Module, where: str) -> Module:
    module = Module()
    for name, port in record.ports.items():
        wire = validated(dict[str, Any], record.netnames.get(name, {}), where, "netnames", name)
        module.ports[name] = _signals(
            module, name, validated(_Wire, wire | port, where, "ports", name)
        )
        if port.get("direction") == "output":
            module.outputs.add(name)
    # A bit has many names: the designer's come before generated ones, and outer before inner.
    for name in sorted(record.netnames, key=lambda name: (name[:1] == "$", name.count("."))):
        _signals(module, name, validated(_Wire, record.netnames[name], where, "netnames", name))
    for name, written in record.cells.items():
        cell = validated(_Cell, written, where, "cells", name)
        if cell.type in _NO_HARDWARE:
            continue
        connections = {
            port: [_signal(module, bit, f"${bit}") for bit in bits]
            for port, bits in cell.connections.items()
        }
        directions, path = cell.port_directions, _path(name, cell.attributes.get("hdlname"))
        outputs = {port for port, way in directions.items() if way != "input"}
        module.cells.append(
            Cell(name, cell.type, connections, outputs if directions else None, path=path)
        )
    on_ports = [signal for signals in module.ports.values() for signal in signals]
    only_wires = not module.cells and len(set(on_ports)) < len(on_ports)
    is_box = record.is_marked("blackbox") or record.is_marked("whitebox")
    module.opaque = is_box or not (module.cells or only_wires)
    return module


def _signals(module: Module, name: str, wire: _Wire) -> list[int]:
    places = range(wire.offset, wire.offset + len(wire.bits))[:: -1 if wire.upto else 1]
    is_bus = len(wire.bits) > 1 or wire.offset != 0
    return [
        _signal(module, bit, f"{name}[{place}]" if is_bus else name)
        for bit, place in zip(wire.bits, places, strict=True)
    ]


def _signal(module: Module, bit: _Bit, name: str) -> int:
    if isinstance(bit, int):
        return module.signal(name, key=bit)
    return OPEN if bit in "zZ" else CONSTANT


def _path(name: str, source_name: object) -> str:
    """Where a cell stood before Yosys flattened the design."""
    if isinstance(source_name, str) and source_name.strip():
        return ".".join(source_name.split())
    if name.startswith("$flatten\\"):
        return re.sub(r"(^\$flatten|(?<=\.))\\", "", name)
    return name

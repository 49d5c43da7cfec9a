"""Netlists that Yosys writes with `write_json`. Each bit of a bus is a net."""

from collections.abc import Callable
from functools import cache, partial
from typing import Annotated, Any, Literal, Required

from pydantic import ConfigDict, with_config
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from solverpart.formats.documents import json_in
from solverpart.formats.hierarchy import Member, Module, flatten, top_module
from solverpart.formats.schema import Record, expecting, validated
from solverpart.formats.text import Source
from solverpart.model.design import BITS, ONE, ZERO, Cell, Direction, Port
from solverpart.model.errors import counted, some_of
from solverpart.model.netlist import Netlist

_MEMORY_PORTS = ("$memrd", "$memwr", "$meminit")
_DIRECTIONS: dict[str, Direction] = {"output": "output", "inout": "inout"}
_NO_HARDWARE = ("$scopeinfo", "$specify2", "$specify3", "$specrule")
_Bit = Annotated[
    int | Literal["0", "1", "x", "z", "X", "Z"], expecting('a number, "0", "1", "x" or "z"')
]


@with_config(ConfigDict(strict=True))
class _Wire(TypedDict, total=False):
    """Wires and cells are many, and a plain dict is checked in half the time of a `Record`."""

    bits: Required[list[_Bit]]
    offset: int | None
    upto: object
    attributes: dict[str, object] | None


@with_config(ConfigDict(strict=True))
class _Cell(TypedDict, total=False):
    type: Required[str]
    connections: dict[str, list[_Bit]] | None
    parameters: dict[str, object] | None
    port_directions: dict[str, object] | None
    attributes: dict[str, object] | None


class _Module(Record):
    """Cells and wires are validated one at a time, so that a large file is never held twice."""

    attributes: dict[str, object] = {}
    ports: dict[str, dict[str, Any]] = {}
    netnames: dict[str, Any] = {}
    memories: dict[str, Any] = {}
    parameter_default_values: dict[str, object] = {}
    cells: dict[str, Any] = {}

    def is_marked(self, attribute: str) -> bool:
        """Old releases write a number, newer ones its binary digits."""
        return "1" in str(self.attributes.get(attribute, ""))


class _File(Record, title="a Yosys netlist"):
    modules: dict[str, _Module]


def parse(source: Source, top: str | None = None) -> Netlist:
    records = validated(_File, json_in(source)).modules
    modules = {name: _module(source, name, records) for name in records}
    marked = [name for name, record in records.items() if record.is_marked("top")]
    del records  # most of the memory
    members = [member for module in modules.values() for member in module.members]
    if ports := [member.element for member in members if member.element]:
        cause = f"the ports of a memory are one element: merged {counted(len(ports), 'cell')}"
        source.warn(f"{cause} into {some_of(dict.fromkeys(ports))}")
    cells = (member.cell for member in members if member.cell.parameters)
    if stale := [c.name for c in cells if c.type in modules and not modules[c.type].opaque]:
        cause = "parameters are not applied to the modules of these instances"
        source.warn(f"{cause}; run Yosys's `hierarchy` before writing: {some_of(stale)}")
    return flatten(source, "yosys", modules, top_module(modules, top, marked))


def _module(source: Source, title: str, records: dict[str, _Module]) -> Module:
    module, record, where = Module(), records[title], f"modules.{title}"
    for name, port in record.ports.items():
        named = validated(dict[str, Any], record.netnames.get(name, {}), where, "netnames", name)
        wire = validated(_Wire, named | port, where, "ports", name)
        direction = _DIRECTIONS.get(str(port.get("direction")), "input")
        places = _places(wire)
        span = (places[-1], places[0]) if places else None
        module.ports[name] = Port(name, direction, _signals(module, name, wire), span)
    # A bit has many names: the designer's come before generated ones, and outer before inner.
    for name in sorted(record.netnames, key=lambda name: (name[:1] == "$", name.count("."))):
        _signals(module, name, validated(_Wire, record.netnames[name], where, "netnames", name))
    signal = cache(partial(_signal, module))
    for name, written in record.cells.items():
        cell = validated(_Cell, written, where, "cells", name)
        if cell["type"] not in _NO_HARDWARE:
            module.members.append(_member(source, signal, name, cell, records.get(cell["type"])))
    if not source.literal:
        module.mend_yosys_paths(record.netnames)
    module.memories = {n if n[:1] == "$" else f"\\{n}": one for n, one in record.memories.items()}
    on_ports = [signal for port in module.ports.values() for signal in port.wires]
    is_constant = not source.literal and (ZERO in on_ports or ONE in on_ports)
    only_wires = len(set(on_ports)) < len(on_ports) or is_constant
    is_box = record.is_marked("blackbox") or record.is_marked("whitebox")
    module.opaque = is_box or not (module.members or only_wires)
    if module.opaque:
        module.definitions[title] = dict(record)
    return module


def _member(
    source: Source, signal: Callable[[_Bit], int], name: str, cell: _Cell, inner: _Module | None
) -> Member:
    kind, directions = cell["type"], cell.get("port_directions") or {}
    parameters, attributes = cell.get("parameters") or {}, cell.get("attributes") or {}
    connections = {p: [*map(signal, bits)] for p, bits in (cell.get("connections") or {}).items()}
    if inner and "$1" in connections:  # by position, and Yosys has not looked at the module yet
        by_place = {f"${place}": port for place, port in enumerate(inner.ports, 1)}
        connections = {by_place.get(port, port): on for port, on in connections.items()}
        directions = {}
    outputs = [port for port, way in directions.items() if way != "input"]
    kept = Cell(name, kind, connections, outputs, "instance", "", parameters, attributes)
    if not directions or "inout" in directions.values():
        inouts = [port for port in outputs if directions[port] == "inout"]
        kept = kept._replace(inouts=inouts, guessed=not directions)
    path = None
    if isinstance(hdlname := attributes.get("hdlname"), str) and hdlname.strip():
        path = ".".join(hdlname.split())
    elif source.literal and name.startswith("$flatten\\"):
        path = name.removeprefix("$flatten\\").replace(".\\", ".")
    is_port = kind.startswith(_MEMORY_PORTS) and not source.literal
    memory = str(parameters.get("MEMID", "")).removeprefix("\\") if is_port else ""
    return Member(kept, None, None, path, memory)


def _places(wire: _Wire) -> range:
    """The index of each bit, if the wire is a bus."""
    first, width = wire.get("offset") or 0, len(wire["bits"])
    return range(first, first + width * (width > 1 or first != 0))[:: -1 if wire.get("upto") else 1]


def _signals(module: Module, name: str, wire: _Wire) -> list[int]:
    if len(wire["bits"]) == 1 and not wire.get("offset"):
        signals = [_signal(module, wire["bits"][0], name)]
    else:
        bits = zip(wire["bits"], _places(wire), strict=True)
        signals = [_signal(module, bit, f"{name}[{place}]") for bit, place in bits]
    if (first := (wire.get("attributes") or {}).get("init")) is not None:
        digits = f"{first:0{len(signals)}b}" if isinstance(first, int) else str(first)
        values = zip(signals, reversed(digits), strict=False)
        module.initial |= {signal: value for signal, value in values if value in "01"}
    return signals


def _signal(module: Module, bit: _Bit, name: str = "") -> int:
    if isinstance(bit, str):
        return BITS[bit.lower()]
    return module.signal(name or f"${bit}", key=bit)

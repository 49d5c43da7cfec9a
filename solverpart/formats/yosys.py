"""Netlists that Yosys writes with `write_json`. Each bit of a bus is a net."""

import re
from collections.abc import Iterator
from typing import Any

from solverpart.formats.documents import described, expect, json_in, optional
from solverpart.formats.hierarchy import CONSTANT, OPEN, Cell, Module, flatten, top_module
from solverpart.formats.text import Source
from solverpart.model.errors import InputError
from solverpart.model.netlist import Netlist

_FIXED_BITS = {"0": CONSTANT, "1": CONSTANT, "x": CONSTANT, "z": OPEN}
_NO_HARDWARE = ("$scopeinfo", "$specify2", "$specify3", "$specrule")


def parse(source: Source, top: str | None = None) -> Netlist:
    document = expect(json_in(source), dict, "a Yosys netlist")
    expect(document.get("modules"), dict, "modules")
    modules, marked = {}, []
    for name, record, where in _members(document, "modules", ""):
        modules[name] = _module(record, where)
        marked += [name] * _is_set(record, "top", where)
    return flatten(source, modules, top_module(modules, top, marked))


def _module(record: dict[str, Any], where: str) -> Module:
    module = Module()
    wires = optional(record, "netnames", dict, where)
    for name, port, place in _members(record, "ports", where):
        wire = expect(wires.get(name, {}), dict, f"{where}.netnames.{name}")
        module.ports[name] = _named_signals(module, name, wire | port, place)
        if port.get("direction") == "output":
            module.outputs.add(name)
    # A bit has many names: the designer's come before generated ones, and outer before inner.
    named = _members(record, "netnames", where)
    for name, wire, place in sorted(named, key=lambda m: (m[0][:1] == "$", m[0].count("."))):
        _named_signals(module, name, wire, place)
    for name, cell, place in _members(record, "cells", where):
        kind = expect(cell.get("type"), str, f"{place}.type")
        if kind in _NO_HARDWARE:
            continue
        pins = {
            port: [_signal(module, bit, f"${bit}", place) for bit in expect(bits, list, place)]
            for port, bits in optional(cell, "connections", dict, place).items()
        }
        directions = optional(cell, "port_directions", dict, place)
        outputs = {port for port, way in directions.items() if way != "input"}
        path = _path(name, optional(cell, "attributes", dict, place).get("hdlname"))
        module.cells.append(Cell(name, kind, pins, outputs if directions else None, path=path))
    on_ports = [signal for signals in module.ports.values() for signal in signals]
    only_wires = not module.cells and len(set(on_ports)) < len(on_ports)
    is_box = _is_set(record, "blackbox", where) or _is_set(record, "whitebox", where)
    module.opaque = is_box or not (module.cells or only_wires)
    return module


def _members(
    record: dict[str, Any], key: str, where: str
) -> Iterator[tuple[str, dict[str, Any], str]]:
    for name, value in optional(record, key, dict, where).items():
        place = f"{where}.{key}.{name}".lstrip(".")
        yield name, expect(value, dict, place), place


def _is_set(record: dict[str, Any], attribute: str, where: str) -> bool:
    """Old releases write a number, newer ones its binary digits."""
    return "1" in str(optional(record, "attributes", dict, where).get(attribute, ""))


def _named_signals(module: Module, name: str, wire: dict[str, Any], where: str) -> list[int]:
    bits, offset = expect(wire.get("bits"), list, f"{where}.bits"), wire.get("offset", 0)
    if type(offset) is not int:
        raise InputError(f"{where}.offset must be a whole number, but is {described(offset)}")
    places = range(offset, offset + len(bits))[:: -1 if wire.get("upto") else 1]
    is_bus = len(bits) > 1 or offset != 0
    return [
        _signal(module, bit, f"{name}[{place}]" if is_bus else name, where)
        for bit, place in zip(bits, places, strict=True)
    ]


def _signal(module: Module, bit: object, name: str, where: str) -> int:
    if type(bit) is int:
        return module.signal(name, key=bit)
    if isinstance(bit, str) and bit.lower() in _FIXED_BITS:
        return _FIXED_BITS[bit.lower()]
    raise InputError(f'{where}: a bit is a number, "0", "1", "x" or "z", not {described(bit)}')


def _path(name: str, source_name: object) -> str:
    """Where a cell stood before Yosys flattened the design."""
    if isinstance(source_name, str) and source_name.strip():
        return ".".join(source_name.split())
    if name.startswith("$flatten\\"):
        return re.sub(r"(^\$flatten|(?<=\.))\\", "", name)
    return name

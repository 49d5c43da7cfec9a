"""Blocks as Yosys JSON. Its tools read one file, so the top's has the blocks' modules too."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from solverpart.formats.emitting.cutting import Naming, System, wires_in
from solverpart.model.design import BITS, Cell, Design, Port

# A port's name cannot be one of Yosys's own, such as $3, which means the third port.
NAMING = Naming(lambda name, is_port: "_" * (is_port and name[:1] == "$") + name, one_scope=True)
_LEVELS = {wire: digit for digit, wire in BITS.items()}
_FIRST_BIT = 2  # 0 and 1 would look like levels
_text = json.encoder.encode_basestring
_encode = json.JSONEncoder(ensure_ascii=False, default=float, check_circular=False).encode


def texts(system: System) -> Iterator[str]:
    """Of each block, and then of the top."""
    bodies = {block.name: _body(block) for block in system.blocks}
    for block in system.blocks:
        yield _file({block.name: bodies[block.name]}, [block])
    yield _file({system.top.name: _body(system.top), **bodies}, system.blocks)


def _file(bodies: Mapping[str, str], blocks: Sequence[Design]) -> str:
    """The first module is the top one."""
    parts = ['{"creator": "solverpart", "modules": {']
    for place, (name, body) in enumerate(bodies.items()):
        attributes = _encode({} if place else {"top": f"{1:032b}"})
        parts += [
            "," * bool(place),
            f'\n{_encode(name)}: {{"attributes": {attributes},\n',
            body,
            "}",
        ]
    known = blocks[0].definitions
    for name in sorted(known.keys() & {cell.type for block in blocks for cell in block.cells}):
        parts.append(f",\n{_encode(name)}: {_encode(known[name])}")
    return "".join([*parts, "\n}}\n"])


def _body(module: Design) -> str:
    """A record a line. They are many, and so are spelt out here: the encoder is slow to start."""
    ports = [f'{_text(p.name)}: {{"direction": "{p.direction}", {_bus(p)}}}' for p in module.ports]
    nets = [_net(module, port.name, _bus(port), port.wires) for port in module.ports]
    on_ports = module.on_ports("input", "output", "inout")
    for wire in wires_in(module):
        if wire not in on_ports:
            nets.append(_net(module, module.wires[wire], f'"bits": [{wire + _FIRST_BIT}]', [wire]))
    used = (str(cell.parameters.get("MEMID")) for cell in module.cells if module.memories)
    memories = [
        _text(name.removeprefix("\\")) + f": {_encode(module.memories[name])}"
        for name in dict.fromkeys(used)
        if name in module.memories
    ]
    cells = list(map(_cell, module.cells))
    tables = {"ports": ports, "cells": cells, "memories": memories, "netnames": nets}
    return ",\n".join(f'"{key}": {{\n  ' + ",\n  ".join(rows) + "}" for key, rows in tables.items())


def _bits(wires: Sequence[int]) -> str:
    if len(wires) == 1 and wires[0] >= 0:
        return f"[{wires[0] + _FIRST_BIT}]"
    return _encode([wire + _FIRST_BIT if wire >= 0 else _LEVELS[wire] for wire in wires])


def _bus(port: Port) -> str:
    text = f'"bits": {_bits(port.wires)}'
    if port.span:
        text += f', "offset": {min(port.span)}, "upto": {int(port.span[0] < port.span[1])}'
    return text


def _net(module: Design, name: str, bus: str, wires: Sequence[int]) -> str:
    """Only blocks have first values, and there a port has one bit."""
    first = module.initial.get(wires[0]) if wires else None
    attributes = f', "attributes": {{"init": "{first}"}}' if first else ""
    return f'{_text(name)}: {{"hide_name": {int(name[:1] == "$")}, {bus}{attributes}}}'


def _cell(cell: Cell) -> str:
    ways = "" if cell.guessed else _ways(tuple(cell.connections), (*cell.outputs,), (*cell.inouts,))
    connections = ", ".join(
        [f"{_text(port)}: {_bits(on)}" for port, on in cell.connections.items()]
    )
    notes = f'"parameters": {_object(cell.parameters)}, "attributes": {_object(cell.attributes)}'
    head = f'"hide_name": {int(cell.name[:1] == "$")}, "type": {_text(cell.type)}'
    return f'{_text(cell.name)}: {{{head}, {notes}, {ways}"connections": {{{connections}}}}}'


def _object(values: Mapping[str, object]) -> str:
    return "{" + ", ".join([f"{_text(k)}: {_encode(v)}" for k, v in values.items()]) + "}"


@lru_cache(1024)
def _ways(ports: tuple[str, ...], outputs: tuple[str, ...], inouts: tuple[str, ...]) -> str:
    ways = {p: "inout" if p in inouts else "output" if p in outputs else "input" for p in ports}
    return f'"port_directions": {_encode(ways)}, '

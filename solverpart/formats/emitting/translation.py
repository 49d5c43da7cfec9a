"""The cells of other formats in Verilog's terms: instances, primitives and code."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from solverpart.model.circuit import Namer
from solverpart.model.design import OPEN, ZERO, Cell, Design, Port
from solverpart.model.errors import InputError, some_of, warn

_GATES = ("and", "nand", "or", "nor", "xor", "xnor", "not", "buf")
_PRIMITIVES = {name.upper(): name for name in _GATES}
_PRIMITIVES |= {"BUFF": "buf", "INV": "not"}
_LEVELS = {"GND": 0, "VDD": 1}
_STORES = {
    "re": "always @(posedge {C[0]}) {O[0]} <= {D[0]};",
    "fe": "always @(negedge {C[0]}) {O[0]} <= {D[0]};",
    "ah": "always @* if ({C[0]}) {O[0]} = {D[0]};",
    "al": "always @* if (!{C[0]}) {O[0]} = {D[0]};",
    "as": "always @* {O[0]} = {D[0]};",
}


def in_verilog(design: Design) -> Design:
    """Flip-flops that name no clock get a new input, `clock`."""
    if own := sorted({cell.type for cell in design.cells if cell.type[:1] == "$"}):
        warn(f"read the Verilog with `read_verilog -icells`, for Yosys's own cells: {some_of(own)}")
    if design.format in ("verilog", "edif"):
        return design
    if design.memories:
        raise InputError(
            "Verilog cannot hold a memory's separate ports: run Yosys's memory_collect before "
            f"write_json, or emit as yosys: {some_of(design.memories)}"
        )
    clock = len(design.wires)
    cells = [_translated(cell, clock) for cell in design.cells]
    design = replace(design, cells=cells, definitions={})
    if not any(clock in cell.connections.get("C", ()) for cell in cells):
        return design
    unique = Namer()
    *_, name = map(unique, [*design.wires, "clock"])
    ports = [Port(name, "input", [clock]), *design.ports]
    return replace(design, wires=[*design.wires, name], ports=ports)


def quoted(text: str) -> str:
    """A string as Verilog spells it."""
    escaped = (chr(c) if 32 <= c < 127 and c not in b'"\\' else f"\\{c:03o}" for c in text.encode())
    return f'"{"".join(escaped)}"'


def _translated(cell: Cell, clock: int) -> Cell:
    on = cell.connections
    if cell.kind == "gate":
        return _gate(cell, clock)
    if cell.kind == "table" and cell.type == "LUT1:2":  # an assign would be no cell
        return Cell(
            cell.name, "buf", {"0": on["O"], "1": on["I"]}, ("0",), "primitive", named=False
        )
    if cell.kind == "table":
        return cell._replace(kind="code", body=f"assign {{O[0]}} = {_sum_of_products(cell.body)};")
    if cell.kind == "latch":
        if cell.body and cell.body not in _STORES:
            raise InputError(f"latch {cell.name} has the unknown trigger {cell.body!r}")
        return _store(cell, cell.body or "re", on.get("C", [clock]), on["D"], on["Q"])
    if "" in on:
        raise InputError(f"{cell.name} is an .mlatch, whose clock has no port to name in Verilog")
    return cell._replace(
        connections=_as_buses(on),
        outputs={port.partition("[")[0] for port in cell.outputs},
        inouts={port.partition("[")[0] for port in cell.inouts},
        body="",
        parameters={
            name: _value(value, bool(cell.body)) for name, value in cell.parameters.items()
        },
        attributes={
            name: _value(value, bool(cell.body)) for name, value in cell.attributes.items()
        },
    )


def _gate(cell: Cell, clock: int) -> Cell:
    """A type that bench does not define is an instance, with its output first."""
    inputs, output = cell.connections["I"], cell.connections["O"]
    kind, _, table = cell.type.partition(":")
    if kind in ("DFF", "DFFRSE") and inputs and set(inputs[1:]) <= {ZERO}:
        return _store(cell, "re", [clock], inputs[:1], output)
    if inputs and re.fullmatch("[0-9a-f]+", table):
        address = ", ".join(f"{{I[{bit}]}}" for bit in reversed(range(len(inputs))))
        value = f"{1 << len(inputs)}'h{table} >> {{{{{address}}}}}"
        return cell._replace(kind="code", body=f"assign {{O[0]}} = {value};")
    if not inputs and kind in _LEVELS:
        return cell._replace(kind="code", body=f"assign {{O[0]}} = 1'b{_LEVELS[kind]};")
    terminals = {str(place): [wire] for place, wire in enumerate([*output, *inputs])}
    if inputs and kind in _PRIMITIVES:
        return Cell(cell.name, _PRIMITIVES[kind], terminals, ("0",), "primitive", named=False)
    return Cell(cell.name, kind, terminals, ("0",))


def _store(
    cell: Cell, trigger: str, clock: Sequence[int], data: Sequence[int], output: Sequence[int]
) -> Cell:
    on = {"C": clock, "D": data, "O": output}
    return Cell(cell.name, "always", on, ("O",), "code", _STORES[trigger], named=False)


def _sum_of_products(table: str) -> str:
    rows = table.split()
    products = (
        " & ".join(f"{'~' * (v == '0')}{{I[{bit}]}}" for bit, v in enumerate(row[:-1]) if v != "-")
        for row in rows
    )
    text = " | ".join(product or "1'b1" for product in products) or "1'b0"
    return f"~({text})" if rows and rows[0][-1] == "0" else text


def _as_buses(connections: Mapping[str, Sequence[int]]) -> Mapping[str, Sequence[int]]:
    """BLIF names each bit of a port, as A[3]."""
    if not any(port.endswith("]") for port in connections):
        return connections
    buses: dict[str, dict[int, int]] = {}
    for port, wires in connections.items():
        bit = re.fullmatch(r"(.+)\[(\d{1,6})\]", port)
        name, first = (bit[1], int(bit[2])) if bit else (port, 0)
        buses.setdefault(name, {}).update(enumerate(wires, first))
    return {
        name: [bits.get(bit, OPEN) for bit in range(max(bits, default=-1) + 1)]
        for name, bits in buses.items()
    }


def _value(value: Any, is_blif: bool) -> str:
    """Yosys writes a number as its binary digits, and puts a space after text that looks so."""
    if not isinstance(value, str):
        return str(value)
    if re.fullmatch("[01xz]+", value):
        return f"{len(value)}'b{value}"
    if is_blif and re.fullmatch(r'-?\d+(\.\d+)?|"([^"\\]|\\.)*"', value):
        return value
    return quoted(value[:-1] if re.fullmatch("[01xz]* +", value) else value)

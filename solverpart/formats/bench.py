"""ISCAS netlists. A gate is named after its output signal, and each signal is a net."""

import re

from solverpart.formats.building import Element, netlist_from
from solverpart.formats.text import Source, quoted
from solverpart.model.design import ONE, ZERO, Cell, Design, Direction, Port
from solverpart.model.errors import counted, some_of
from solverpart.model.netlist import Netlist

_NAME = r"([^\s(),=]+)"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*{_NAME}\s*\)\s*;?", re.IGNORECASE)
# ABC writes look-up tables as `y = LUT 0x8 (a, b)`, and constants as `y = vdd`.
_GATE = re.compile(rf"{_NAME}\s*=\s*(\w+)(?:\s+0[xX](\w+))?\s*\(([^()=]*)\)\s*;?")
_CONSTANT = re.compile(rf"{_NAME}\s*=\s*(vdd|gnd)()()\s*;?", re.IGNORECASE)
_LEVELS = {"gnd": ZERO, "vdd": ONE}  # ABC ties inputs to these, and does not define them


def parse(source: Source) -> Netlist:
    wires: dict[str, int] = {}
    cells = []
    ports: dict[str, dict[str, int]] = {"INPUT": {}, "OUTPUT": {}}
    defined: dict[str, int] = {}
    used: dict[str, int] = {}
    for number, line in source.lines("#"):
        if gate := _GATE.fullmatch(line) or _CONSTANT.fullmatch(line):
            name, kind, table, inputs = gate.groups()
            if defined.setdefault(name, number) != number:
                raise source.error(f"{name} is already defined on line {defined[name]}", number)
            signals = inputs.replace(",", " ").split()
            kind = f"{kind.upper()}{len(signals)}:{table.lower()}" if table else kind.upper()
            output, *read = (wires.setdefault(signal, len(wires)) for signal in (name, *signals))
            cells.append(Cell(name, kind, {"O": [output], "I": read}, ("O",), "gate", named=False))
            for signal in signals:
                used.setdefault(signal, number)
        elif port := _PORT.fullmatch(line):
            ports[port[1].upper()].setdefault(port[2], number)
        else:
            expected = "'INPUT(NAME)', 'OUTPUT(NAME)' or 'NAME = GATE(INPUTS)'"
            raise source.error(f"expected {expected}, but found {quoted(line)}", number)

    if not defined:
        raise source.error("the file defines no gate")
    for name, number in ports["INPUT"].items():
        if name in defined:
            cause = f"{name} is the output of a gate, but line {number} makes it an INPUT"
            raise source.error(cause, defined[name])
    needed = used | ports["OUTPUT"]
    undriven = [name for name in needed if name not in defined and name not in ports["INPUT"]]
    levels = [n for n in undriven if n.lower() in _LEVELS and n in used and not source.literal]
    if undriven := [name for name in undriven if name not in levels]:
        source.warn(f"nothing drives: {some_of(undriven)}", needed[undriven[0]])
    tied = {wires[name]: _LEVELS[name.lower()] for name in levels}
    if tied:
        count = counted(
            sum(wire in tied for cell in cells for wire in cell.connections["I"]), "pin"
        )
        source.warn(f"constants are no nets: {count} on {some_of(levels)}", used[levels[0]])
        for index, cell in enumerate(cells):
            read = [tied.get(wire, wire) for wire in cell.connections["I"]]
            cells[index] = cell._replace(connections={**cell.connections, "I": read})
    directions: dict[str, Direction] = dict.fromkeys(ports["INPUT"], "input")
    directions |= {name: "inout" if name in directions else "output" for name in ports["OUTPUT"]}
    on_ports = (wires.setdefault(name, len(wires)) for name in directions)
    boundary = [
        Port(name, direction, [tied.get(wire, wire)])
        for (name, direction), wire in zip(directions.items(), on_ports, strict=True)
    ]
    design = Design("bench", "", list(wires), boundary, cells, range(len(cells)))
    return netlist_from(design, [Element(cell.name, cell.type) for cell in cells])

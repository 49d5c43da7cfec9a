"""ISCAS netlists. A gate is named after its output signal, and each signal is a net."""

import re

from solverpart.formats.building import Builder
from solverpart.formats.text import Source, quoted
from solverpart.model.errors import some_of
from solverpart.model.netlist import Netlist

_NAME = r"([^\s(),=]+)"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*{_NAME}\s*\)\s*;?", re.IGNORECASE)
# ABC writes look-up tables as `y = LUT 0x8 (a, b)`, and constants as `y = vdd`.
_GATE = re.compile(rf"{_NAME}\s*=\s*(\w+)(?:\s+0[xX](\w+))?\s*\(([^()=]*)\)\s*;?")
_CONSTANT = re.compile(rf"{_NAME}\s*=\s*(vdd|gnd)()()\s*;?", re.IGNORECASE)


def parse(source: Source) -> Netlist:
    circuit = Builder()
    ports: dict[str, dict[str, int]] = {"INPUT": {}, "OUTPUT": {}}
    defined: dict[str, int] = {}
    used: dict[str, int] = {}
    for number, line in source.lines("#"):
        if gate := _GATE.fullmatch(line) or _CONSTANT.fullmatch(line):
            name, kind, table, inputs = gate.groups()
            if defined.setdefault(name, number) != number:
                raise source.error(f"{name} is already defined on line {defined[name]}", number)
            element, signals = circuit.element(name), inputs.replace(",", " ").split()
            kind = f"{kind.upper()}{len(signals)}:{table.lower()}" if table else kind.upper()
            circuit.labels["type"][element] = kind
            circuit.connect(circuit.net(name), element, drives=True)
            for signal in signals:
                used.setdefault(signal, number)
                circuit.connect(circuit.net(signal), element)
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
    if undriven := [name for name in needed if name not in defined and name not in ports["INPUT"]]:
        source.warn(f"nothing drives: {some_of(undriven)}", needed[undriven[0]])
    leaving = (ports["INPUT"] | ports["OUTPUT"]).keys() & circuit.nets.keys()
    circuit.external = {circuit.nets[name] for name in leaving}
    return circuit.finish()

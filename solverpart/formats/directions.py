"""Which ports are outputs, on cells whose type the file does not define."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from solverpart.model.design import OPEN, Cell, Design

_USUAL = "y|z|zn|x|q|qn|qb|q_n|o|out|co|cout|sum"
_VENDORS = r"o[56]|(rdata|dout|do|doa|dob|doado|dobdo)_?\d*|(comb|sum|share|reg|port[ab]data)out"
_LITERAL_OUTPUT = re.compile(_USUAL, re.IGNORECASE)
_OUTPUT = re.compile(rf"({_USUAL}|{_VENDORS})(\[\d+\])?", re.IGNORECASE)


def guessed_outputs(ports: Iterable[str], literal: bool = False) -> frozenset[str]:
    """Those with the usual names."""
    return frozenset(filter((_LITERAL_OUTPUT if literal else _OUTPUT).fullmatch, ports))


def with_inferred_outputs(design: Design) -> Sequence[Cell]:
    """The cells, with each port that alone can drive some wire taken for an output of its type.

    A port cannot drive if, on some cell of its type, it is on a constant or on a driven wire.
    """
    if not any(cell.guessed for cell in design.cells):
        return design.cells
    driven, read = design.on_ports("input", "inout"), design.on_ports("output")
    for cell in design.cells:
        for port in cell.outputs:
            driven.update(cell.connections.get(port, ()))
    if driven.issuperset(range(len(design.wires))):
        return design.cells
    unsure: dict[int, list[tuple[str, str]]] = defaultdict(list)
    for cell in design.cells:
        for port, wires in cell.connections.items():
            if port in cell.outputs:
                continue
            if cell.guessed:
                for wire in wires:
                    unsure[wire].append((cell.type, port))
            else:
                read.update(wires)
    unsure.pop(OPEN, None)
    inputs = {pin for wire, pins in unsure.items() if wire < 0 or wire in driven for pin in pins}
    found: dict[str, set[str]] = defaultdict(set)
    for wire, pins in unsure.items():
        candidates = [pin for pin in pins if pin not in inputs]
        if len(candidates) == 1 and (len(pins) > 1 or wire in read):
            found[candidates[0][0]].add(candidates[0][1])
    return [
        cell._replace(outputs=found[cell.type].union(cell.outputs))
        if cell.guessed and cell.type in found
        else cell
        for cell in design.cells
    ]

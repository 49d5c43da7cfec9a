"""And-inverter graphs in Biere's AIGER format, version 1.9, as text or binary.

Each AND and each latch is an element. An inversion belongs to the pin that it is on.
"""

import io
import re
from collections.abc import Iterator

from solverpart.formats import sizes
from solverpart.formats.hierarchy import Member, Module, flatten
from solverpart.formats.text import Source, quoted
from solverpart.model.circuit import Namer
from solverpart.model.design import ONE, ZERO, Cell, Port
from solverpart.model.errors import InputError, counted
from solverpart.model.netlist import Netlist

_HEADER = re.compile(r"a[ai]g((?:[ \t]+\d{1,12}){5,9})", re.ASCII)
_NUMBERS = re.compile(r"\d{1,12}(\s+\d{1,12})*", re.ASCII)
_SYMBOL = re.compile(r"([ilobcjf]\d+)[ \t]+(.+)")
_CUT_OFF = "the file ends before all that its header counts: is it cut off?"
_SPARE_INPUTS = (
    2**20
)  # a binary file spends no byte on an input, so its header alone could ask much
_Rows = list[tuple[int, list[int]]]


def parse(source: Source) -> Netlist:
    lines = source.lines()
    number, header = next(lines)
    with source.blamed(number):
        _, inputs, latches, outputs, gates, bad, constraints, justice, fairness = _counts(header)
    sections = {"i": _rows(lines, inputs, 1), "l": _rows(lines, latches, 2, 3)}
    for letter, count in {"o": outputs, "b": bad, "c": constraints}.items():
        sections[letter] = _rows(lines, count, 1)
    sections["j"] = _rows(lines, sum(size for _, (size,) in _rows(lines, justice, 1)), 1)
    sections["f"], sections["n"] = _rows(lines, fairness, 1), _rows(lines, gates, 3)
    symbols = {}
    for number, line in lines:
        if line == "c":
            break
        if not (symbol := _SYMBOL.fullmatch(line)):
            raise source.error(f"expected a symbol such as 'i0 NAME', not {quoted(line)}", number)
        symbols[symbol[1]] = symbol[2]
    if properties := sum(len(sections[letter]) for letter in "bcjf"):
        source.warn(f"{counted(properties, 'literal')} of properties are taken for outputs")
    return flatten(source, "aiger", {"": _module(sections, symbols)}, "")


def _counts(header: str) -> list[int]:
    if not (found := _HEADER.fullmatch(header)):
        raise InputError(f"expected the header 'aag M I L O A', but found {quoted(header)}")
    return [*map(int, found[1].split()), 0, 0, 0, 0][:9]


def _rows(lines: Iterator[tuple[int, str]], count: int, *widths: int) -> _Rows:
    rows = []
    for _, (number, line) in zip(range(count), lines, strict=False):
        if not _NUMBERS.fullmatch(line) or len(line.split()) not in widths:
            expected = counted(widths[0], "literal")
            raise InputError(f"expected {expected}, but found {quoted(line)}", line=number)
        rows.append((number, list(map(int, line.split()))))
    if len(rows) < count:
        raise InputError(_CUT_OFF)
    return rows


def _module(sections: dict[str, _Rows], symbols: dict[str, str]) -> Module:
    module, unique, port_name = Module(), Namer(), Namer()
    names: dict[int, str] = {}
    for letter in "iln":
        for place, (line, (literal, *_)) in enumerate(sections[letter]):
            if literal < 2 or literal % 2 or literal in names:
                raise InputError(f"literal {literal} cannot be defined here", line=line)
            label = f"n{literal // 2}" if letter == "n" else f"{letter}{place}"
            names[literal] = unique(symbols.get(label, label))

    def signal(literal: int, line: int | None = None) -> int:
        """That of its variable."""
        if literal > 1 and literal & ~1 not in names:
            raise InputError(f"literal {literal} is never defined", line=line)
        return module.signal(names[literal & ~1], literal // 2) if literal > 1 else ZERO

    def value(literal: int, line: int, name: str, element: str | None) -> int:
        """A signal that is the literal, if need be from an inverter that is part of `element`."""
        if literal == 1 or literal % 2 == 0:
            return ONE if literal == 1 else signal(literal, line)
        on = {"I": [signal(literal, line)], "O": [module.signal(name, (name, element))]}
        inverter = Cell(name, "LUT1:1", on, ("O",), "table", "01", named=False)
        module.members.append(Member(inverter, element=element))
        return on["O"][0]

    for _, (literal,) in sections["i"]:
        module.ports[names[literal]] = Port(port_name(names[literal]), "input", [signal(literal)])
    for letter in "obcjf":
        for place, (line, (literal,)) in enumerate(sections[letter]):
            name = port_name(symbols.get(f"{letter}{place}", f"{letter}{place}"))
            module.ports[name] = Port(name, "output", [module.signal(name, (name, None))])
            module.joins.append((value(literal, line, name, None), module.ports[name].wires[0]))
    for line, (literal, data, *first) in sections["l"]:
        name, on = names[literal], {"D": [ZERO], "Q": [signal(literal)]}
        latch = Cell(name, "LATCH", on, ("Q",), "latch", named=False)
        module.members.append(Member(latch, element=name))
        on["D"] = [value(data, line, f"{name}_next", name)]
        if first in ([], [0], [1]):
            module.initial[signal(literal)] = str(sum(first))
    for line, (literal, one, other) in sections["n"]:
        on = {"I": [signal(one, line), signal(other, line)], "O": [signal(literal)]}
        low, high = 1 - one % 2, 1 - other % 2
        kind, row = f"LUT2:{1 << (low + 2 * high)}", f"{low}{high}1"
        gate = Cell(names[literal], kind, on, ("O",), "table", row, named=False)
        module.members.append(Member(gate))
    return module


def as_text(data: bytes) -> bytes:
    """The binary form as the other, without its comments."""
    stream = io.BytesIO(data)
    header = stream.readline()
    counts = _counts(header.decode("latin_1").strip())
    _, inputs, latches, outputs, gates, bad, constraints, justice, fairness = counts
    sizes.require_at_most(inputs, _SPARE_INPUTS + len(data), "inputs")

    def lines(count: int) -> list[bytes]:
        found = [line for _, line in zip(range(count), stream, strict=False)]
        if len(found) < count:
            raise InputError(_CUT_OFF)
        return found

    text = [b"aag" + header[3:], *(b"%d\n" % (2 * v) for v in range(1, inputs + 1))]
    text += [b"%d %b" % (2 * v, line) for v, line in enumerate(lines(latches), inputs + 1)]
    text += lines(outputs + bad + constraints) + (justice_sizes := lines(justice))
    text += lines(sum(int(n) for n in justice_sizes if re.fullmatch(rb"\d{1,12}\s*", n)) + fairness)
    for variable in range(inputs + latches + 1, inputs + latches + gates + 1):
        one = 2 * variable - _difference(stream)
        text.append(b"%d %d %d\n" % (2 * variable, one, one - _difference(stream)))
    while re.match(rb"[ilobcjf]\d+ ", line := stream.readline()):
        text.append(line)
    return b"".join(text)


def _difference(stream: io.BytesIO) -> int:
    """Seven bits a byte, the lowest first. The eighth says that more follow."""
    number = 0
    for shift in range(0, 49, 7):
        if not (byte := stream.read(1)):
            break
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            return number
    raise InputError(_CUT_OFF)

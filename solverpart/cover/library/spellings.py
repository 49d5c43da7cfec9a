"""The gate that a cell is, however its tool spells it."""

import ast
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from solverpart.cover.library import gates
from solverpart.cover.library.gates import FLIP_FLOP, MOST_INPUTS, Gate
from solverpart.model.arrays import Bools
from solverpart.model.design import OPEN, ZERO, Cell

_FORMULAS = {  # of Yosys's other gates
    "$_ANDNOT_": "A & ~B",
    "$_ORNOT_": "A | ~B",
    "$_MUX_": "S ? B : A",
    "$mux": "S ? B : A",
    "$_NMUX_": "S ? ~B : ~A",
    "$_AOI3_": "~(A & B | C)",
    "$_OAI3_": "~((A | B) & C)",
    "$_AOI4_": "~(A & B | C & D)",
    "$_OAI4_": "~((A | B) & (C | D))",
}
# As in NAND, $_NAND_, nand2, NAND2_X1, NAND2X1 and sky130_fd_sc_hd__nand2_1.
_NAME = r"(?i)(?:\$_?|\w+__)?({})(\d*)(?:_?x\d+|_\d*)?"
_FAMILY = re.compile(_NAME.format("n?and|n?or|xn?or|not|inv|buff?"))
_OF_ONE_INPUT = {"NOT": "NAND", "INV": "NAND", "BUF": "AND", "BUFF": "AND"}
_FLIP_FLOP = re.compile(
    _NAME.format("dff|dffrse|dffpos|dfxtp|sb_dff|fd|dff_p|dff_pn0|dff_pn1|dffsr_pnn")
)
_STORING = "always @(posedge {I[0]}) {O[0]} <= {D[0]};"
_CLOCKS = ("C", "CK", "CLK", "CP", "CLOCK")
_TABLES = re.compile(r"\$lut|SB_LUT4|LUT[1-6]")
_SUPPLY = re.compile(r"(?i)v(dd|ss|cc|pwr|gnd|pb|nb|pw|nw)\w*|gnd")
_OPERATIONS = {ast.BitAnd: np.logical_and, ast.BitOr: np.logical_or, ast.BitXor: np.logical_xor}

Pins = dict[str, int]


def gate_of(cells: Sequence[Cell], types: Mapping[str, str], ignored: Collection[int]) -> Gate:
    """The gate of an element's cells. `types` tells what other spellings mean.

    A gate of unknown function goes by its type, parameters and ports, but for those on `ignored`
    wires, which may be supplies.
    """
    cell = cells[0]
    meant = types.get(cell.type, cell.type)
    if len(cells) == 1 and not cell.inverted and (gate := _known(cell, meant)):
        return gate
    if cell.kind == "gate" and min(cell.connections["I"], default=0) >= 0:  # no port has a name
        inputs, outputs = tuple(cell.connections["I"]), tuple(cell.connections["O"])
        is_symmetric = _FAMILY.fullmatch(meant) and len(set(inputs)) == len(inputs)
        orders = None if is_symmetric else gates.in_order(len(inputs))
        return Gate(cell.type, meant, inputs, outputs, orders)
    read: Pins = {}
    driven: Pins = {}
    described = []
    for place, one in enumerate(cells):
        for side, pins in zip((read, driven), _pins(one), strict=True):
            side |= {f"{place} {pin}": w for pin, w in pins.items() if w not in ignored}
        settings = sorted((name, str(value)) for name, value in one.parameters.items())
        body = "" if one.kind == "instance" else one.body
        described.append((types.get(one.type, one.type), body, settings, sorted(one.inverted)))
    results = sorted(pin for pin, wire in driven.items() if wire >= 0)
    function = f"{described} {results}"
    return gates.with_ports(cell.type, function, read, [driven[pin] for pin in results])


def with_numbers(cell: Cell, format: str) -> Cell:
    """With its parameters as numbers, where they are. Yosys writes their bits, also in BLIF."""
    if not cell.parameters:
        return cell
    base = 2 if format in ("yosys", "blif") else 10
    return cell._replace(parameters={k: _number(v, base) for k, v in cell.parameters.items()})


def formula_truth(formula: str) -> tuple[list[str], Bools] | None:
    """The names in a formula of ~ & | ^ and one ?:, and its table. None for other text."""
    return _formula_truth(formula) if re.search(r"[~!&|^?]", formula) else None


def _known(cell: Cell, meant: str) -> Gate | None:
    read, driven = _pins(cell)
    read = {pin: wire for pin, wire in read.items() if not _SUPPLY.fullmatch(pin)}
    driven = {pin: w for pin, w in driven.items() if w != OPEN and not _SUPPLY.fullmatch(pin)}
    outputs = list(driven.values())
    if len(outputs) != 1 or outputs[0] < 0 or cell.inouts:
        return None
    if pins := _flip_flop_pins(cell, meant, read, *driven):
        return gates.with_ports(cell.type, FLIP_FLOP, pins, outputs)
    if len(read) <= MOST_INPUTS and (found := _truth(cell, meant, list(read))):
        names, truth = found
        inputs = [read.get(name, OPEN) for name in names]
        if set(read) <= set(names) and (OPEN not in inputs or meant == "SB_LUT4"):  # it pulls low
            return gates.logic(cell.type, truth, inputs, outputs)
    return None


def _pins(cell: Cell) -> tuple[Pins, Pins]:
    """The wire that each bit reads, and that each drives. Only a bus's bits are numbered."""
    read: Pins = {}
    driven: Pins = {}
    for port, wires in cell.connections.items():
        names = [port] if len(wires) == 1 else [f"{port}[{bit}]" for bit in range(len(wires))]
        (driven if port in cell.outputs else read).update(zip(names, wires, strict=True))
    return read, driven


def _flip_flop_pins(cell: Cell, meant: str, read: Pins, output: str) -> Pins | None:
    """Its inputs as C, D, R and S, if it is a D flip-flop on a rising edge or with no clock."""
    if cell.kind == "latch":
        return read if cell.body in ("", "re") else None
    if cell.kind == "code":
        return {"C": read["I"], "D": read["D"]} if cell.body == _STORING and "I" in read else None
    is_inverted = any("POLARITY" in name and not value for name, value in cell.parameters.items())
    if not (named := _FLIP_FLOP.fullmatch(meant)) or is_inverted:
        return None
    if cell.kind == "gate":
        data, *others = cell.connections["I"] or [OPEN]  # ABC adds four that it ties low
        return {"D": data} if data != OPEN and set(others) <= {ZERO} else None
    roles = dict.fromkeys(_CLOCKS, "C") | {"D": "D"}
    resets = {"dff_pn0": {"R": "R"}, "dff_pn1": {"R": "S"}, "dffsr_pnn": {"R": "R", "S": "S"}}
    roles |= resets.get(named[1].lower(), {})
    pins = {roles.get(pin.upper(), ""): wire for pin, wire in read.items()}
    return pins if "" not in pins and "D" in pins and output.upper() == "Q" else None


def _truth(cell: Cell, meant: str, pins: list[str]) -> tuple[list[str], Bools] | None:
    """Its inputs and its table, with an axis for each."""
    count = len(pins)
    if cell.kind == "table":
        truth, rows = np.zeros((2,) * count, dtype=np.bool_), cell.body.split()
        for row in rows:
            truth[tuple(slice(None) if value == "-" else int(value) for value in row[:-1])] = True
        return pins, np.asarray(~truth if rows and rows[0][-1] == "0" else truth)
    if cell.kind == "code":
        assigned = re.fullmatch(r"assign \{O\[0\]\} = (.*);", cell.body)
        found = assigned and formula_truth(re.sub(r"\{I\[(\d+)\]\}", r"i\1", assigned[1]))
        return ([pins[int(name[1:])] for name in found[0]], found[1]) if found else None
    if named := _FAMILY.fullmatch(meant):
        family = named[1].upper()
        fits = count == 1 if family in _OF_ONE_INPUT else int(named[2] or count) == count > 0
        return (
            (pins, gates.family_truth(_OF_ONE_INPUT.get(family, family), count)) if fits else None
        )
    if written := re.fullmatch(rf"LUT{count}:([0-9a-f]+)", meant):
        return pins, _lookup_truth(int(written[1], 16), count)
    if _TABLES.fullmatch(meant):
        values = (cell.parameters.get(name) for name in ("LUT", "LUT_INIT", "INIT"))
        number = next((value for value in values if value is not None), None)
        width = count if meant == "$lut" else int(meant[-1])
        names = pins if meant == "$lut" else [f"I{place}" for place in range(width)]
        return (names, _lookup_truth(number, width)) if isinstance(number, int) else None
    return formula_truth(_FORMULAS.get(meant, meant))


def _lookup_truth(number: int, count: int) -> Bools:
    """Bit m of the number is the output when the inputs, the first one lowest, spell m."""
    bits = np.array([number >> case & 1 for case in range(2**count)], dtype=np.bool_)
    return bits.reshape((2,) * count).transpose()


@lru_cache(maxsize=4096)
def _formula_truth(formula: str) -> tuple[list[str], Bools] | None:
    """Verilog's operators on single bits, in Python's grammar."""
    for verilog, python in [("&&", "&"), ("||", "|"), ("!", "~"), ("~^", "^~"), ("1'b", "")]:
        formula = formula.replace(verilog, python)
    formula = re.sub(r"\A([^?]*)\?([^:]*):(.*)", r"(\1) & (\2) | ~(\1) & (\3)", formula)
    names = list(dict.fromkeys(re.findall(r"\b[A-Za-z_]\w*", formula)))
    if len(names) > MOST_INPUTS:
        return None
    values = dict(zip(names, gates.cases(len(names)), strict=True))

    def value(node: ast.expr) -> Bools:
        match node:
            case ast.Name(id=name):
                return np.asarray(values[name])
            case ast.Constant(value=0 | 1):
                return np.full((2,) * len(names), node.value, dtype=np.bool_)
            case ast.UnaryOp(op=ast.Invert()):
                return ~value(node.operand)
            case ast.BinOp():
                return np.asarray(_OPERATIONS[type(node.op)](value(node.left), value(node.right)))
        raise SyntaxError

    with suppress(SyntaxError, KeyError, ValueError, RecursionError, MemoryError):
        return names, np.asarray(value(ast.parse(formula.strip(), mode="eval").body))
    return None


def _number(value: object, base: int) -> object:
    """A parameter as a number, if it is one."""
    with suppress(ValueError):
        if based := re.fullmatch(r"(?i)\d*'s?([bodh]) *(\w+)", str(value)):
            return int(based[2], {"b": 2, "o": 8, "d": 10, "h": 16}[based[1].lower()])
        return int(value, base) if isinstance(value, str) else value
    return value

"""The text of `assign`s, `always` blocks and parameter values, to be written elsewhere."""

from collections.abc import Mapping
from typing import Any

import pyslang

from solverpart.formats.emitting.translation import quoted
from solverpart.formats.verilog.wires import Wires
from solverpart.model.design import BITS, Cell

_slang: Any = pyslang
_UNARY = {
    **{"Plus": "+", "Minus": "-", "LogicalNot": "!", "BitwiseNot": "~", "BitwiseAnd": "&"},
    **{"BitwiseOr": "|", "BitwiseXor": "^", "BitwiseNand": "~&", "BitwiseNor": "~|"},
    "BitwiseXnor": "~^",
}
_BINARY = {
    **{"Add": "+", "Subtract": "-", "Multiply": "*", "Divide": "/", "Mod": "%", "Power": "**"},
    **{"BinaryAnd": "&", "BinaryOr": "|", "BinaryXor": "^", "BinaryXnor": "~^"},
    **{"Equality": "==", "Inequality": "!=", "CaseEquality": "===", "CaseInequality": "!=="},
    **{"GreaterThanEqual": ">=", "GreaterThan": ">", "LessThanEqual": "<=", "LessThan": "<"},
    **{"LogicalAnd": "&&", "LogicalOr": "||", "LogicalShiftLeft": "<<", "LogicalShiftRight": ">>"},
    **{"ArithmeticShiftLeft": "<<<", "ArithmeticShiftRight": ">>>"},
}
_EDGES = {"PosEdge": "posedge ", "NegEdge": "negedge "}
_CONSTANTS = {signal: f"1'b{digit}" for digit, signal in BITS.items()}


def assignment(name: str, wires: Wires, targets: list[int], value: Any, strength: str) -> Cell:
    """The cell of an `assign` that computes. Its body is empty if it cannot be written."""
    connections = {"I": [signal for signal in wires.read_by(value) if signal >= 0], "O": targets}
    code = _Code(wires, connections)
    body = code.whole(f"assign {strength}{code.bits(targets)} = {code.expression(value)};")
    return Cell(name, "assign", connections, ("O",), "code", body, named=False)


def process(wires: Wires, block: Any) -> Cell:
    """The cell of an `always` block, with no name yet. Its port D has the values that it stores."""
    found: dict[str, list[int]] = {"I": [], "D": [], "O": []}

    def visit(node: Any) -> Any:
        if not isinstance(node, _slang.ast.Expression):
            return _slang.ast.VisitAction.Advance
        if node.kind.name == "Assignment":
            found["O"] += wires.read_by(node.left)
            found["D"] += wires.read_by(node.right)
        else:
            found["I"] += wires.read_by(node)
        return _slang.ast.VisitAction.Skip

    block.body.visit(visit)
    connections = {port: [s for s in dict.fromkeys(on) if s >= 0] for port, on in found.items()}
    code = _Code(wires, connections)
    timing = "" if block.body.kind.name == "Timed" else "@* "
    body = code.whole(f"always {timing}{code.statement(block.body)}")
    return Cell("", "always", connections, ("O",), "code", body, named=False)


def literal(value: Any, is_text: bool = False) -> str:
    """A constant's value in Verilog."""
    if is_text or isinstance(value.value, str):
        return quoted(value.convertToStr().value)
    if not isinstance(number := value.value, _slang.SVInt):
        return str(value)
    if number.isSigned and number.bitWidth == 32 and not value.hasUnknown():
        return str(int(number))
    base = _slang.LiteralBase.Binary if value.hasUnknown() else _slang.LiteralBase.Hex
    return str(number.toString(base, True))


class _Code:
    """Writes a template for `str.format`, in which {I[2]} stands for the third bit of port I."""

    def __init__(self, wires: Wires, connections: Mapping[str, list[int]]) -> None:
        self.wires, self.is_complete = wires, True
        self.places = {
            signal: f"{{{port}[{bit}]}}"
            for port, signals in connections.items()
            for bit, signal in enumerate(signals)
        } | _CONSTANTS

    def whole(self, text: str) -> str:
        return text if self.is_complete else ""

    def bits(self, signals: list[int]) -> str:
        return _joined([self.places.get(signal) or self._unknown() for signal in signals[::-1]])

    def statement(self, node: Any) -> str:
        kind = node.kind.name
        if kind == "Timed":
            return f"{self._timing(node.timing)} {self.statement(node.stmt)}"
        if kind == "Conditional" and len(node.conditions) == 1:
            text = f"if ({self.expression(node.conditions[0].expr)}) "
            text += f"begin {self.statement(node.ifTrue)} end"
            return text if node.ifFalse is None else f"{text} else {self.statement(node.ifFalse)}"
        if kind == "Block":
            return f"begin {self.statement(node.body)} end"
        if kind == "List":
            return " ".join(map(self.statement, node.list))
        if kind == "ExpressionStatement" and (step := node.expr).kind.name == "Assignment":
            targets = self.wires.of(step.left)
            if targets and not step.isCompound:
                operator = "<=" if step.isNonBlocking else "="
                return f"{self.bits(targets)} {operator} {self.expression(step.right)};"
        return self._unknown()

    def expression(self, node: Any) -> str:
        kind = node.kind.name
        if kind == "Conversion" and node.isImplicit:  # the text implies it again
            return self.expression(node.operand)
        if kind == "Call" and node.subroutineName in ("$signed", "$unsigned"):
            return f"{node.subroutineName}({self.expression(node.arguments[0])})"
        is_operation = kind in ("UnaryOp", "BinaryOp", "ConditionalOp")
        if not is_operation and (signals := self.wires.of(node)) is not None:
            if max(signals, default=0) >= 0:
                text = self.bits(signals)
            else:
                text = f"{len(signals)}'b" + "".join(_CONSTANTS[s][-1] for s in signals[::-1])
            return f"$signed({text})" if node.type.isSigned else text
        if kind == "UnaryOp" and node.op.name in _UNARY:
            return _UNARY[node.op.name] + self._operand(node.operand)
        if kind == "BinaryOp" and node.op.name in _BINARY:
            return f"{self._operand(node.left)} {_BINARY[node.op.name]} {self._operand(node.right)}"
        if kind == "ConditionalOp" and len(node.conditions) == 1:
            test, one, other = map(self._operand, (node.conditions[0].expr, node.left, node.right))
            return f"{test} ? {one} : {other}"
        if kind == "Concatenation":
            return "{{" + ", ".join(map(self.expression, node.operands)) + "}}"
        if kind == "Replication":
            return "{{" + f"{self.wires.number(node.count)}{self.expression(node.concat)}" + "}}"
        return self._unknown()

    def _operand(self, node: Any) -> str:
        text = self.expression(node)
        return text if text[:1] in "{$0123456789" and " " not in text else f"({text})"

    def _timing(self, node: Any) -> str:
        if node.kind.name == "ImplicitEvent":
            return "@*"
        events = node.events if node.kind.name == "EventList" else [node]
        if any(event.kind.name != "SignalEvent" for event in events):
            return self._unknown()
        listed = (_EDGES.get(one.edge.name, "") + self.expression(one.expr) for one in events)
        return f"@({', '.join(listed)})"

    def _unknown(self) -> str:
        self.is_complete = False
        return "?"


def _joined(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else "{{" + ", ".join(parts) + "}}"

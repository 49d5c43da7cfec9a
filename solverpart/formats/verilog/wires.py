"""The signals that an expression stands for, bit by bit and lowest first.

Here and in `modules`, a kind's `_name_` stands for its `name`, which is several times as slow.
"""

from typing import Any

import pyslang

from solverpart.formats import sizes
from solverpart.formats.hierarchy import Module
from solverpart.model.design import BITS, ONE, UNKNOWN, ZERO
from solverpart.model.errors import InputError

_slang: Any = pyslang
_WIRES = ("Net", "Variable")


class Wires:
    """The wires of one module."""

    def __init__(self, module: Module, body: Any) -> None:
        self._module = module
        self._context = _slang.ast.EvalContext(body)
        self._signals: dict[Any, list[int]] = {}

    def declare(self, symbol: Any, prefix: str = "") -> list[int]:
        if symbol not in self._signals:
            count = width(symbol.type)
            if symbol.kind._name_ == "Net" and symbol.netType.name in ("supply0", "supply1"):
                self._signals[symbol] = [ONE if symbol.netType.name == "supply1" else ZERO] * count
            else:
                sizes.require_at_most(len(self._module.names) + count, sizes.MAX_NETS, "signals")
                names = _bit_names(prefix + symbol.name, symbol.type)
                self._signals[symbol] = self.fresh(names)
        return self._signals[symbol]

    def fresh(self, names: list[str]) -> list[int]:
        first = len(self._module.names)
        self._module.names += names
        return list(range(first, first + len(names)))

    def of(self, expression: Any) -> list[int] | None:
        """None if the expression computes something, and is not wiring alone."""
        kind = expression.kind._name_
        if kind == "NamedValue":
            symbol = expression.symbol
            if (known := self._signals.get(symbol)) or symbol.kind._name_ in _WIRES:
                return known or self.declare(symbol)
        if kind == "HierarchicalValue":
            raise InputError("a reference into another module is not structural: use a port")
        if kind == "EmptyArgument":
            return []
        if kind == "Assignment":  # how slang shows an output's connection
            return self.of(expression.left)
        count = width(expression.type)
        if kind == "Conversion" and (signals := self.of(expression.operand)) is not None:
            fill = signals[-1:] if expression.operand.type.isSigned else [ZERO]
            return (signals + fill * (count - len(signals)))[:count]
        if kind == "Concatenation":
            parts = [self.of(part) for part in reversed(expression.operands)]
            return None if None in parts else [signal for part in parts for signal in part or ()]
        if kind == "Replication" and (signals := self.of(expression.concat)) is not None:
            return signals * (count // max(len(signals), 1))
        if kind in ("ElementSelect", "RangeSelect", "MemberAccess"):
            return self._part(expression, count)
        value = expression.eval(self._context)
        if not value:
            return None
        if not isinstance(number := value.value, _slang.SVInt):
            return [UNKNOWN] * count
        if value.hasUnknown():
            return [BITS[str(number[bit])] for bit in range(number.bitWidth)]
        return [BITS[digit] for digit in reversed(f"{int(number) % (1 << count):0{count}b}")][
            :count
        ]

    def with_inversions(self, expression: Any) -> list[tuple[int, bool]] | None:
        """As `of`, but bits may be negated: each signal, and whether it is."""
        if (signals := self.of(expression)) is not None:
            return [(signal, False) for signal in signals]
        kind = expression.kind._name_
        if kind == "Concatenation":
            parts = [self.with_inversions(part) for part in reversed(expression.operands)]
            return None if None in parts else [pin for part in parts for pin in part or ()]
        if kind not in ("Conversion", "UnaryOp"):
            return None
        pins = self.with_inversions(expression.operand)
        if pins is None or len(pins) != width(expression.type):
            return None
        if kind == "Conversion":
            return pins
        negates = expression.op.name in ("LogicalNot", "BitwiseNot")
        return [(signal, not inverts) for signal, inverts in pins] if negates else None

    def read_by(self, expression: Any) -> list[int]:
        """All the signals that a computing expression reads."""
        found: list[int] = []

        def visit(node: Any) -> Any:
            if isinstance(node, _slang.ast.Expression) and (signals := self.of(node)) is not None:
                found.extend(signals)
                return _slang.ast.VisitAction.Skip
            return _slang.ast.VisitAction.Advance

        expression.visit(visit)
        return found

    def number(self, expression: Any) -> int | None:
        value = expression.eval(self._context)
        return int(value.convertToInt().value) if value and not value.hasUnknown() else None

    def _part(self, expression: Any, count: int) -> list[int] | None:
        whole, kind = self.of(expression.value), expression.kind._name_
        if whole is None:
            return None
        if kind == "MemberAccess":
            return whole[expression.member.bitOffset :][:count]
        if kind == "ElementSelect":
            one = other = self.number(expression.selector)
        else:
            one, other = self.number(expression.left), self.number(expression.right)
        if one is None or other is None:
            return None
        if kind == "RangeSelect" and (way := expression.selectionKind.name) != "Simple":
            other = one + (other - 1) * (1 if way == "IndexedUp" else -1)
        span = expression.value.type.fixedRange
        if not span.lower <= min(one, other) <= max(one, other) <= span.upper:
            index = one if one == other else f"{one}:{other}"
            raise InputError(f"[{index}] lies outside the range [{span.left}:{span.right}]")
        low = min(abs(one - span.right), abs(other - span.right)) * (len(whole) // span.width)
        return whole[low : low + count]


def width(kind: Any) -> int:
    count = int(kind.bitstreamWidth)
    sizes.require_at_most(count, sizes.MAX_BUS_WIDTH, "bits in one signal")
    return count


def indices(span: Any) -> range:
    """Of a range such as [7:0], from the right."""
    step = 1 if span.left >= span.right else -1
    return range(span.right, span.left + step, step)


def _bit_names(name: str, kind: Any) -> list[str]:
    if kind.isArray and kind.hasFixedRange:
        inner = _bit_names("", kind.canonicalType.elementType)
        return [f"{name}[{index}]{rest}" for index in indices(kind.fixedRange) for rest in inner]
    count = width(kind)
    return [name] if count == 1 else [f"{name}[{index}]" for index in range(count)]

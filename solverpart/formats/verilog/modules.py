"""Elaborated Verilog modules as cells and wires."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from solverpart.formats.hierarchy import NO_MODULE, Cell, Module
from solverpart.formats.text import Source
from solverpart.formats.verilog.wires import Wires, indices
from solverpart.model.errors import InputError

_INSTANCES = ("Instance", "PrimitiveInstance", "UninstantiatedDef")
_SWITCH = re.compile(r"r?([npc]mos|tran(if[01])?)")
_SYNTHESISE = "synthesise it first, for example with Yosys and write_json"


class Modules:
    """One module for each definition and set of parameter values."""

    def __init__(self, source: Source, manager: Any) -> None:
        self.source, self.manager = source, manager
        self.by_key: dict[str, Module] = {}

    def is_structural(self, instance: Any) -> bool:
        return any(member.kind.name in _INSTANCES for _, member in _members(instance.body, ""))

    def line(self, symbol: Any) -> int:
        return int(self.manager.getLineNumber(self.manager.getFullyExpandedLoc(symbol.location)))

    def add(self, instance: Any, is_top: bool = False) -> str:
        body = instance.body
        values = (p.value if p.isValue else p.targetType.type for p in body.parameters)
        key = f"{body.name} {[str(value) for value in values]}"
        if key not in self.by_key:
            module = self.by_key[key] = Module()
            members = list(_members(body, ""))
            module.opaque = self._is_cell_model(instance, members, is_top)
            _Body(self, module, body).fill([] if module.opaque else members)
            # A function with no instances is one cell, as in a library; bare wires are no cell.
            is_function = module.cells and not self.is_structural(instance)
            module.opaque |= not is_top and bool(is_function or not (module.cells or module.joins))
        return key

    def _is_cell_model(self, instance: Any, members: list[tuple[str, Any]], is_top: bool) -> bool:
        """Does it describe what a library cell does, rather than how a design is wired?"""
        kinds = [member.kind.name for _, member in members]
        for _, member in members:
            if member.kind.name == "ProceduralBlock" and member.procedureKind.name != "Initial":
                cause = f"module {instance.body.name} has an always block, so it is not a netlist"
                if is_top:
                    raise InputError(f"{cause}: {_SYNTHESISE}", line=self.line(member))
                if any(kind in _INSTANCES for kind in kinds):
                    self.source.warn(f"{cause}, and counts as one element", self.line(member))
                return True
        if is_top:
            return False
        attributes = instance.body.compilation.getAttributes(instance.definition)
        primitives = (m for _, m in members if m.kind.name == "PrimitiveInstance")
        return (
            "SpecifyBlock" in kinds
            or bool(instance.definition.cellDefine)
            or any(a.name in ("blackbox", "whitebox", "black_box") for a in attributes)
            or any(_SWITCH.fullmatch(member.primitiveType.name) for member in primitives)
        )


class _Body:
    def __init__(self, modules: Modules, module: Module, body: Any) -> None:
        self.modules, self.module, self.body = modules, module, body
        self.wires = Wires(module, body)

    def fill(self, members: list[tuple[str, Any]]) -> None:
        for index, port in enumerate(self.body.portList):
            with self.modules.source.blamed(self.modules.line(port)):
                self.module.ports[port.name or str(index)] = self._port(port)
                if port.direction.name == "Out":
                    self.module.outputs.add(port.name or str(index))
        for step in (self._declare, self._add):
            for name, member in members:
                try:
                    step(name, member)
                except InputError as error:
                    line = error.line or self.modules.line(member)
                    raise InputError(error.cause, line=line) from None

    def _port(self, port: Any) -> list[int]:
        if port.kind.name == "MultiPort":
            return [signal for part in reversed(port.ports) for signal in self._port(part)]
        if port.kind.name != "Port":
            raise InputError(f"port {port.name} is an interface: {_SYNTHESISE}")
        if port.internalExpr is not None:
            return self.wires.of(port.internalExpr) or []
        return [] if port.internalSymbol is None else self.wires.declare(port.internalSymbol)

    def _declare(self, name: str, member: Any) -> None:
        if member.kind.name in ("Net", "Variable"):
            self.wires.declare(member, name.removesuffix(member.name))

    def _add(self, name: str, member: Any) -> None:
        kind = member.kind.name
        if kind == "Net" and member.initializer is not None:
            self._assign(self.wires.declare(member), member.initializer)
        elif kind == "ContinuousAssign":
            self._assign(self.wires.of(member.assignment.left) or [], member.assignment.right)
        elif kind == "NetAlias":
            first, *others = member.netReferences
            for other in others:
                self._assign(self.wires.of(first) or [], other)
        elif kind == "Instance":
            key, ports = self.modules.add(member), member.portConnections
            connections = self._connections(name, ((c.port.name, c.expression) for c in ports))
            cell = Cell(name, member.body.name, connections, None, self.modules.line(member), key)
            self.module.cells.append(cell)
        elif kind == "PrimitiveInstance":
            self._gate(name, member)
        elif kind == "UninstantiatedDef":
            self._library_cell(name, member)

    def _assign(self, targets: list[int], expression: Any) -> None:
        """Wires are joined; a computation is an element that is named after its result."""
        if (signals := self.wires.of(expression)) is not None:
            self.module.joins += zip(targets, signals, strict=False)
            return
        name = self.module.names[max(targets, default=0)] or "assign"
        name = name.rpartition("[")[0] or name if len(targets) > 1 else name
        connections = {"I": self.wires.read_by(expression), "O": targets}
        self.module.cells.append(Cell(name, "assign", connections, {"O"}, module=NO_MODULE))

    def _connections(self, name: str, ports: Iterable[tuple[str, Any]]) -> dict[str, list[int]]:
        """From each port's name and expression. A port without a name goes by its number."""
        connections = {}
        for index, (port, expression) in enumerate(ports):
            port = port or str(index)
            signals = [] if expression is None else self.wires.of(expression)
            if signals is None:
                count = expression.type.bitstreamWidth
                bits = [f"[{bit}]" if count > 1 else "" for bit in range(count)]
                signals = self.wires.fresh([f"{name}.{port}{bit}" for bit in bits])
                self._assign(signals, expression)
            if port in connections:
                raise InputError(f"port {port} of {name} is connected twice")
            connections[port] = signals
        return connections

    def _gate(self, name: str, gate: Any) -> None:
        """A gate without a name takes that of its output."""
        kind, terminals = gate.primitiveType.name, list(gate.portConnections)
        connections = self._connections(name or kind, (("", each) for each in terminals))
        outputs = [str(i) for i, each in enumerate(terminals) if each.kind.name == "Assignment"]
        if not gate.name and not gate.arrayPath:
            name = self.module.names[max(connections.get("0", ()), default=0)] or kind
        self.module.cells.append(Cell(name, kind, connections, outputs, module=NO_MODULE))

    def _library_cell(self, name: str, cell: Any) -> None:
        if getattr(cell.syntax, "decl", None) and len(cell.syntax.decl.dimensions):
            cause = f"{name} is an array of {cell.definitionName}, whose port widths are not known"
            raise InputError(f"{cause}: add a module with its ports to the file")
        names, values = cell.portNames, cell.portConnections
        has_wildcard = ".*" in str(cell.syntax) and any(
            each.kind.name == "WildcardPortConnection" for each in cell.syntax.connections
        )
        if has_wildcard or any(value.kind.name != "Simple" for value in values):
            cause = f"the connections of {name} cannot be told without module {cell.definitionName}"
            raise InputError(cause)
        connections = self._connections(name, zip(names, (on.expr for on in values), strict=True))
        name = name or cell.definitionName
        self.module.cells.append(Cell(name, cell.definitionName, connections, module=NO_MODULE))


def _members(scope: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """What a module holds, by name, with generate blocks and instance arrays laid out."""
    for member in scope:
        yield from _laid_out(member, prefix + member.name)


def _laid_out(member: Any, name: str) -> Iterator[tuple[str, Any]]:
    kind = member.kind.name
    if kind == "GenerateBlock" and not member.isUninstantiated:
        yield from _members(member, f"{name if member.name else name + member.externalName}.")
    elif kind == "GenerateBlockArray":
        name = name if member.name else name + member.externalName
        for entry in member.entries:
            yield from _members(entry, f"{name}[{int(entry.arrayIndex)}].")
    elif kind == "InstanceArray":
        for index, element in zip(sorted(indices(member.range)), member.elements, strict=False):
            yield from _laid_out(element, f"{name}[{index}]")
    else:
        yield name, member

"""Modules that hold instances of modules, and their flattening into a design."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

from solverpart.formats import sizes
from solverpart.formats.building import Element, chosen, netlist_from
from solverpart.formats.directions import guessed_outputs, with_inferred_outputs
from solverpart.formats.text import Source
from solverpart.model.circuit import Namer
from solverpart.model.design import NO_ELEMENT, ONE, OPEN, ZERO, Cell, Design, Direction, Port
from solverpart.model.errors import InputError, counted, some_of
from solverpart.model.netlist import Netlist

PULL = "(pull1, pull0) "  # the strength of a tri0 or tri1 net
_CONSTANT_CELLS = {"gnd": ZERO, "zero": ZERO, "_const0_": ZERO}
_CONSTANT_CELLS |= {"vcc": ONE, "one": ONE, "_const1_": ONE}
_FLATTENED = re.compile(r"\$flatten\\[^$]*")
_POWER = re.compile(r"(?i)v(dd|ss|cc|pwr|gnd|pb|nb|pw|nw)\w*|gnd")


class Member(NamedTuple):
    """A cell of a module, on the module's signals.

    `module` is the key of what it instantiates, and `path` its place below this module; by default
    they are its type and its name. Cells with the same `element` are one, under that name; those
    with None are no element.
    """

    cell: Cell
    line: int | None = None
    module: str | None = None
    path: str | None = None
    element: str | None = ""


class Assignment(NamedTuple):
    """Verilog's `assign` of one bit. It joins two signals if nothing else drives the target."""

    target: int
    source: int
    strength: str = ""


@dataclass
class Module:
    """Signals are numbered from 0; of several joined ones, the lowest gives the net its name.

    An instance of an `opaque` module is one element. The last fields are as in a `Design`.
    """

    signals: dict[object, int] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    ports: dict[str, Port] = field(default_factory=dict)
    members: list[Member] = field(default_factory=list)
    joins: list[tuple[int, int]] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    opaque: bool = False
    initial: dict[int, str] = field(default_factory=dict)
    definitions: dict[str, Any] = field(default_factory=dict)
    memories: dict[str, Any] = field(default_factory=dict)
    unplaced: int = 0
    unwritable: str = ""

    def signal(self, name: str, key: object = None) -> int:
        """The number of the signal with this key, which is by default its name."""
        number = self.signals.setdefault(name if key is None else key, len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number

    def name_of(self, signals: Iterable[int]) -> str:
        """That of the last signal, if any is no constant."""
        last = max(signals, default=OPEN)
        return self.names[last] if last >= 0 else ""

    def ports_of(self, *directions: Direction) -> frozenset[str]:
        return frozenset(name for name, port in self.ports.items() if port.direction in directions)

    def add_port(self, name: str, direction: Direction) -> None:
        """A port of one bit, on the signal of its name. An input that is an output is an inout."""
        if name in self.ports and self.ports[name].direction != direction:
            direction = "inout"
        self.ports[name] = Port(name, direction, [self.signal(name)])

    def mend_yosys_paths(self, wire_names: Iterable[str]) -> None:
        """Yosys names cells after source files and nearby wires, whose dots are no hierarchy."""
        is_flattened = any("." in name and name[0] != "$" for name in wire_names)
        for index, (cell, line, module, path, element) in enumerate(self.members):
            if path is not None:
                continue
            if home := _FLATTENED.match(cell.name):
                path = re.sub(r"(^\$flatten|(?<=\.))\\", "", home[0])
                path += cell.name[home.end() :].replace(".", "_")
            elif not cell.named or cell.name[:1] == "$" or f"_{cell.type}_" in cell.name:
                path = cell.name.replace(".", "_")
                self.unplaced += is_flattened
            else:
                continue
            self.members[index] = Member(cell, line, module, path, element)


def unused_modules(modules: Mapping[str, Module]) -> list[str]:
    """Those with content that nothing instantiates."""
    used = {
        member.module or member.cell.type
        for module in modules.values()
        for member in module.members
        if member.cell.kind == "instance"
    }
    return [name for name, module in modules.items() if name not in used and not module.opaque]


def top_module(modules: Mapping[str, Module], top: str | None, marked: Iterable[str] = ()) -> str:
    """The one that is asked for, else the marked one, else the one that nothing instantiates."""
    return chosen(top, list(marked) or unused_modules(modules) or list(modules), modules, "module")


def flatten(
    source: Source, format: str, modules: Mapping[str, Module], top: str, name: str = ""
) -> Netlist:
    """One element for each leaf, named by its path. The nets on the top's ports are external."""
    elements, signals, connections = _flat_size(modules, [top], {})
    sizes.require_at_most(elements, sizes.MAX_ELEMENTS, "instances, once flattened,")
    sizes.require_at_most(signals, sizes.MAX_NETS, "signals, once flattened,")
    sizes.require_at_most(connections, sizes.MAX_CONNECTIONS, "connections, once flattened,")
    flat = _Flat(source, modules, modules[top])
    design, leaves = flat.design(format, name or top)
    if not leaves:
        raise InputError(f"module {name or top} holds no cells")
    if not source.literal:
        design = replace(design, cells=with_inferred_outputs(design))
    netlist = netlist_from(design, leaves)
    _warn_of_loose_ends(source, design)
    return netlist


def _warn_of_loose_ends(source: Source, design: Design) -> None:
    read: set[int] = set()
    excused, idle = design.on_ports("input", "inout"), []
    for cell in design.cells:
        is_idle = True
        for port, wires in cell.connections.items():
            (excused if cell.guessed or port in cell.outputs else read).update(wires)
            if is_idle and max(wires, default=OPEN) >= 0:
                is_idle = bool(_POWER.fullmatch(port))
        if is_idle and not cell.type.startswith("$mem"):
            idle.append(cell.type)
    if loose := [design.wires[wire] for wire in sorted(read - excused) if wire >= 0]:
        source.warn(f"nothing drives: {some_of(loose)}")
    if idle:
        source.warn(
            f"{len(idle)} of {counted(len(design.cells), 'cell')} are on no signal, and can fill a "
            f"block at no cut; rules can give them weight 0: type {some_of(dict.fromkeys(idle))}"
        )


def _inner(modules: Mapping[str, Module], member: Member) -> Module | None:
    is_instance = member.cell.kind == "instance"
    return modules.get(member.module or member.cell.type) if is_instance else None


def _flat_size(
    modules: Mapping[str, Module], trail: list[str], known: dict[str, tuple[int, int, int]]
) -> tuple[int, int, int]:
    """Instances, signals and connections of the trail's last module, without expanding it."""
    module = modules[trail[-1]]
    own = sum(len(on) for member in module.members for on in member.cell.connections.values())
    parts = [(len(module.members), len(module.names), own)]
    for member in module.members:
        if (inner := _inner(modules, member)) and not inner.opaque:
            key = member.module or member.cell.type
            if key in trail:
                raise InputError(f"module {member.cell.type} contains itself", line=member.line)
            sizes.require_at_most(len(trail), sizes.MAX_NESTING, "levels of modules", member.line)
            if key not in known:
                known[key] = _flat_size(modules, [*trail, key], known)
            parts.append(known[key])
    count, signals, connections = map(sum, zip(*parts, strict=True))
    return count, signals, connections


class _Scope(NamedTuple):
    """An instance of a module. `base` is what its signals' numbers are shifted by."""

    module: Module
    prefix: str
    base: int


class _Flat:
    """Every instance gets its own run of signal numbers; union-find joins them across ports."""

    def __init__(self, source: Source, modules: Mapping[str, Module], top: Module) -> None:
        self.source, self.modules = source, modules
        self.parent: list[int] = []
        self.homes: list[_Scope] = []
        self.scopes: list[_Scope] = []
        self.leaves: list[tuple[Member, _Scope]] = []
        self.ties: dict[int, int] = {}
        self.constant_cells: list[str] = []
        self.directions: dict[object, tuple[frozenset[str], frozenset[str], bool]] = {}
        self.top = self._expand(top, "", 0)
        if self.constant_cells:
            count, types = len(self.constant_cells), some_of(dict.fromkeys(self.constant_cells))
            source.warn(f"constants are no elements: left out {counted(count, 'cell')} of {types}")

    def design(self, format: str, name: str) -> tuple[Design, list[Element]]:
        pulls = self._resolve_assignments()
        numbers = {self._root(signal): constant for signal, constant in self.ties.items()}
        names: list[str] = []
        wire_name, element_name = Namer(), Namer()

        def wire(base: int, signal: int) -> int:
            if signal < 0:
                return signal
            root = self._root(base + signal)
            if root not in numbers:
                numbers[root] = len(names)
                names.append(wire_name(self._name(root)))
            return numbers[root]

        cells, element_of = [], []
        elements: list[Element] = []
        shared: dict[tuple[str, int], int] = {}
        local, current = cache(partial(wire, 0)), 0
        for (cell, _, _, path, element), (_, prefix, base) in self.leaves:
            if base != current:
                local, current = cache(partial(wire, base)), base
            number = len(elements)
            if element is None:
                number = NO_ELEMENT
            elif element:
                number = shared.setdefault((prefix + element, base), number)
            own = element_name(prefix + (element or cell.name)) if number == len(elements) else ""
            if number == len(elements):
                kind = "$mem" if element and "MEMID" in cell.parameters else cell.type
                elements.append(Element(own, kind, prefix + (element or path or cell.name)))
            if prefix and "MEMID" in cell.parameters:
                memory = _in_scope(prefix, str(cell.parameters["MEMID"]))
                cell = cell._replace(parameters={**cell.parameters, "MEMID": memory})
            connections = {port: [*map(local, on)] for port, on in cell.connections.items()}
            own = prefix + cell.name if element != "" else own
            cells.append(Cell(own, cell.type, connections, *cell[3:]))
            element_of.append(number)
        ports = [
            port._replace(wires=[wire(0, signal) for signal in port.wires])
            for port in self.top.module.ports.values()
        ]
        pulled = [(wire(0, root), *rest) for root, *rest in pulls]
        for pull, number in _pull_cells(pulled, cells, element_of):
            cells.append(pull)
            element_of.append(number)
        initial = {
            number: value
            for module, _, base in self.scopes
            for signal, value in module.initial.items()
            if signal >= 0 and (number := numbers.get(self._root(base + signal), OPEN)) >= 0
        }
        design = Design(format, name, names, ports, cells, element_of, initial)
        return self._with_notes(design), elements

    def _with_notes(self, design: Design) -> Design:
        memories = {
            _in_scope(prefix, name): record
            for module, prefix, _ in self.scopes
            for name, record in module.memories.items()
        }
        expanded = [scope.module for scope in self.scopes]
        return replace(
            design,
            definitions={k: v for one in self.modules.values() for k, v in one.definitions.items()},
            memories=memories,
            unplaced=sum(module.unplaced for module in expanded),
            unwritable=next(filter(None, (module.unwritable for module in expanded)), ""),
        )

    def _expand(self, module: Module, prefix: str, depth: int) -> _Scope:
        sizes.require_at_most(depth, sizes.MAX_NESTING, "levels of modules")
        scope = _Scope(module, prefix, base := len(self.parent))
        self.parent += range(base, base + len(module.names))
        self.homes += [scope] * len(module.names)
        self.scopes.append(scope)
        for one, other in module.joins:
            self._join(one, base, other, base)
        for member in module.members:
            cell, inner = member.cell, _inner(self.modules, member)
            if inner is None or inner.opaque:
                self._add_leaf(member, inner, scope)
                continue
            inner_base = self._expand(inner, f"{prefix}{cell.name}.", depth + 1).base
            for port, outside in cell.connections.items():
                if port not in inner.ports:
                    cause = f"{cell.name} connects {port}, which is not a port of {cell.type}"
                    hint = ": run Yosys's `hierarchy` before writing" * port.startswith("$")
                    raise InputError(cause + hint, line=member.line)
                for one, other in zip(outside, inner.ports[port].wires, strict=False):
                    self._join(one, base, other, inner_base)
        return scope

    def _add_leaf(self, member: Member, inner: Module | None, scope: _Scope) -> None:
        cell = member.cell
        constant = _CONSTANT_CELLS.get(cell.type.lower())
        if constant and not self.source.literal:
            signals = [signal for on in cell.connections.values() for signal in on]
            if len(signals) <= 1:
                self.constant_cells.append(cell.type)
                self._join(max(signals, default=OPEN), scope.base, constant, 0)
                return
        if cell.guessed and not cell.outputs:
            key = id(inner) if inner else tuple(cell.connections)
            if key not in self.directions:
                self.directions[key] = (
                    (inner.ports_of("output", "inout"), inner.ports_of("inout"), False)
                    if inner
                    else (guessed_outputs(cell.connections, self.source.literal), frozenset(), True)
                )
            outputs, inouts, guessed = self.directions[key]
            cell = cell._replace(outputs=outputs, inouts=inouts, guessed=guessed)
            member = Member(cell, *member[1:])
        self.leaves.append((member, scope))

    def _resolve_assignments(self) -> list[tuple[int, int, str]]:
        """Join each target that has no other driver to its source.

        Onto a bus, a signal is an element. A constant is a pull: returns its root, value, strength.
        """
        pending = {
            (
                self._root(scope.base + one.target),
                one.source if one.source < 0 else self._root(scope.base + one.source),
            ): (one, scope)
            for scope in self.scopes
            for one in scope.module.assignments
            if one.target >= 0 and one.source != OPEN
        }
        if not pending:
            return []
        drivers = Counter(target for target, _ in pending)
        likely = self._roots((port.wires for port in self.top.module.ports.values()), 0)
        possible = set(likely)
        for member, scope in self.leaves:
            cell = member.cell
            for port, signals in cell.connections.items():
                if port in cell.outputs:
                    is_sure = not cell.guessed and port not in cell.inouts
                    (drivers if is_sure else likely).update(self._roots([signals], scope.base))
                elif cell.guessed:
                    possible.update(self._roots([signals], scope.base))
        pulls, resting, buffers = [], [], []
        for (target, source), (one, scope) in pending.items():
            is_weak = source < 0 and bool(one.strength)
            may_be_driven = target in likely or (one.strength != PULL and target in possible)
            if drivers[target] == 1 and not (is_weak and may_be_driven):
                resting += [self._name(target)] * is_weak
                self._join(target, 0, source, 0)
            elif source < 0:
                pulls.append((target, source, one.strength))
            else:
                buffers.append(self._name(target))
                self.leaves.append((Member(_buffer(scope.module.names[one.target], one)), scope))
        if resting:
            self.source.warn(f"nets with a pull and no driver are constants: {some_of(resting)}")
        if buffers:
            cause = "an assign to a net with other drivers is an element"
            self.source.warn(f"{cause}: {len(buffers)} on {some_of(dict.fromkeys(buffers))}")
        return pulls

    def _name(self, signal: int) -> str:
        module, prefix, base = self.homes[signal]
        return prefix + module.names[signal - base]

    def _roots(self, ports: Iterable[Sequence[int]], base: int) -> set[int]:
        return {self._root(base + signal) for on in ports for signal in on if signal >= 0}

    def _root(self, signal: int) -> int:
        parent = self.parent
        while parent[signal] != signal:
            parent[signal] = parent[parent[signal]]
            signal = parent[signal]
        return signal

    def _join(self, one: int, one_base: int, other: int, other_base: int) -> None:
        if one >= 0 and other >= 0:
            roots = self._root(one + one_base), self._root(other + other_base)
            self.parent[max(roots)] = min(roots)
        elif one >= 0 and other != OPEN:
            self.ties[one + one_base] = other
        elif other >= 0 and one != OPEN:
            self.ties[other + other_base] = one


def _buffer(name: str, assignment: Assignment) -> Cell:
    connections = {"I": [assignment.source], "O": [assignment.target]}
    body = f"assign {assignment.strength}{{O[0]}} = {{I[0]}};"
    return Cell(name, "assign", connections, ("O",), "code", body, named=False)


def _pull_cells(
    pulls: Sequence[Sequence[Any]], cells: list[Cell], element_of: list[int]
) -> Iterator[tuple[Cell, int]]:
    """Each pull goes with an element that drives its wire, if there is one."""
    drivers = {
        wire: element
        for cell, element in zip(cells if pulls else (), element_of, strict=False)
        for port in cell.outputs
        for wire in cell.connections.get(port, ())
    }
    for assignment in map(Assignment._make, pulls):
        if assignment.target >= 0:
            yield _buffer("pull", assignment), drivers.get(assignment.target, NO_ELEMENT)


def _in_scope(prefix: str, memory: str) -> str:
    """A memory's name as Yosys's cells spell it: a designer's begins with a backslash."""
    return "\\" + prefix + memory.removeprefix("\\") if prefix else memory

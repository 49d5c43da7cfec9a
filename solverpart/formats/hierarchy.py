"""Modules that hold instances of modules, and their flattening, for Yosys, BLIF and Verilog."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from solverpart.formats import sizes
from solverpart.formats.building import Builder, chosen
from solverpart.formats.text import Source
from solverpart.model.circuit import Namer
from solverpart.model.errors import InputError, some_of
from solverpart.model.netlist import Netlist

CONSTANT = 0  # in every module, the signal that stands for all constants
OPEN = -1  # a port that is connected to nothing
NO_MODULE = "\0"  # what a built-in gate instantiates, whatever modules the file names
_USUAL_OUTPUT = re.compile(r"(?i)(y|z|zn|x|q|qn|qb|q_n|o|out|co|cout|sum)")


class Cell(NamedTuple):
    """An instance. `connections` gives each port's signals, lowest bit first.

    `outputs` is None if the file does not tell. `module` is the key of what it instantiates, and
    `path` its place below this module; by default they are its type and its name.
    """

    name: str
    type: str
    connections: Mapping[str, list[int]]
    outputs: Collection[str] | None = None
    line: int | None = None
    module: str | None = None
    path: str | None = None


@dataclass
class Module:
    """Signals are numbered from 1; of several joined ones, the lowest gives the net its name.

    An instance of an `opaque` module is one element.
    """

    signals: dict[object, int] = field(default_factory=dict)
    names: list[str] = field(default_factory=lambda: [""])
    ports: dict[str, list[int]] = field(default_factory=dict)
    outputs: set[str] = field(default_factory=set)
    cells: list[Cell] = field(default_factory=list)
    joins: list[tuple[int, int]] = field(default_factory=list)
    opaque: bool = False

    def signal(self, name: str, key: object = None) -> int:
        """The number of the signal with this key, which is by default its name."""
        number = self.signals.setdefault(name if key is None else key, len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number


def top_module(modules: Mapping[str, Module], top: str | None, marked: Iterable[str] = ()) -> str:
    """The one that is asked for, else the marked one, else the one that nothing instantiates."""
    used = {cell.type for module in modules.values() for cell in module.cells}
    roots = [name for name, module in modules.items() if name not in used and not module.opaque]
    return chosen(top, list(marked) or roots or list(modules), modules, "module")


def flatten(source: Source, modules: Mapping[str, Module], top: str, name: str = "") -> Netlist:
    """One element for each leaf, named by its path. The nets on the top's ports are external."""
    elements, signals, connections = _flat_size(modules, [top], {})
    sizes.require_at_most(elements, sizes.MAX_ELEMENTS, "instances, once flattened,")
    sizes.require_at_most(signals, sizes.MAX_NETS, "signals, once flattened,")
    sizes.require_at_most(connections, sizes.MAX_CONNECTIONS, "connections, once flattened,")
    flat = _Flat(modules)
    flat.expand(modules[top], "")
    if not flat.leaves:
        raise InputError(f"module {name or top} holds no cells")
    return flat.netlist(source, modules[top], name or top)


def _inner(modules: Mapping[str, Module], cell: Cell) -> Module | None:
    return modules.get(cell.type if cell.module is None else cell.module)


def _flat_size(
    modules: Mapping[str, Module], trail: list[str], known: dict[str, tuple[int, int, int]]
) -> tuple[int, int, int]:
    """Instances, signals and connections of the trail's last module, without expanding it."""
    module = modules[trail[-1]]
    own = sum(len(signals) for cell in module.cells for signals in cell.connections.values())
    parts = [(len(module.cells), len(module.names), own)]
    for cell in module.cells:
        if (inner := _inner(modules, cell)) and not inner.opaque:
            key = cell.module or cell.type
            if key in trail:
                raise InputError(f"module {cell.type} contains itself", line=cell.line)
            sizes.require_at_most(len(trail), sizes.MAX_NESTING, "levels of modules", cell.line)
            if key not in known:
                known[key] = _flat_size(modules, [*trail, key], known)
            parts.append(known[key])
    count, signals, connections = map(sum, zip(*parts, strict=True))
    return count, signals, connections


class _Flat:
    """Every instance gets its own run of signal numbers; union-find joins them across ports."""

    def __init__(self, modules: Mapping[str, Module]) -> None:
        self.modules = modules
        self.parent = [CONSTANT]
        self.homes: list[tuple[str, Module, int]] = [("", Module(), 0)]
        self.leaves: list[tuple[Cell, str, int]] = []

    def expand(self, module: Module, prefix: str, depth: int = 0) -> int:
        """Add an instance, and return what its signals' numbers are shifted by."""
        sizes.require_at_most(depth, sizes.MAX_NESTING, "levels of modules")
        base = len(self.parent) - 1
        self.parent += range(base + 1, base + len(module.names))
        self.homes += [(prefix, module, base)] * (len(module.names) - 1)
        for one, other in module.joins:
            self._join(one, base, other, base)
        for cell in module.cells:
            inner = _inner(self.modules, cell)
            if inner is None or inner.opaque:
                self.leaves.append((cell, prefix, base))
                continue
            inner_base = self.expand(inner, f"{prefix}{cell.name}.", depth + 1)
            for port, outside in cell.connections.items():
                if port not in inner.ports:
                    cause = f"{cell.name} connects {port}, which is not a port of {cell.type}"
                    raise InputError(cause, line=cell.line)
                for one, other in zip(outside, inner.ports[port], strict=False):
                    self._join(one, base, other, inner_base)
        return base

    def netlist(self, source: Source, top: Module, name: str) -> Netlist:
        circuit, element_name, net_name = Builder(name), Namer(), Namer()
        nets: dict[int, int] = {}
        unsure: set[int] = set()
        inputs = self._roots(bits for port, bits in top.ports.items() if port not in top.outputs)
        for cell, prefix, base in self.leaves:
            element = circuit.element(element_name(prefix + cell.name))
            circuit.labels["type"][element] = cell.type
            circuit.labels["path"][element] = prefix + (cell.path or cell.name)
            outputs, inner = cell.outputs, _inner(self.modules, cell)
            if outputs is None and inner:
                outputs = inner.outputs
            for port, signals in cell.connections.items():
                drives = port in outputs if outputs is not None else _USUAL_OUTPUT.fullmatch(port)
                for signal in signals:
                    if signal <= CONSTANT or (root := self._root(base + signal)) == CONSTANT:
                        continue
                    if root not in nets:
                        home_prefix, home, shift = self.homes[root]
                        nets[root] = circuit.net(net_name(home_prefix + home.names[root - shift]))
                    circuit.connect(nets[root], element, bool(drives) and root not in inputs)
                    if outputs is None:
                        unsure.add(root)
        circuit.external = {nets[root] for root in self._roots(top.ports.values()) & nets.keys()}
        names, excused = list(circuit.nets), unsure | inputs
        loose = [e for root, e in nets.items() if e not in circuit.drivers and root not in excused]
        if loose:
            source.warn(f"nothing drives: {some_of(names[net] for net in loose)}")
        return circuit.finish()

    def _roots(self, ports: Iterable[list[int]]) -> set[int]:
        return {self._root(signal) for signals in ports for signal in signals if signal > CONSTANT}

    def _root(self, signal: int) -> int:
        parent = self.parent
        while parent[signal] != signal:
            parent[signal] = parent[parent[signal]]
            signal = parent[signal]
        return signal

    def _join(self, one: int, one_base: int, other: int, other_base: int) -> None:
        if OPEN not in (one, other):
            roots = self._root(one and one + one_base), self._root(other and other + other_base)
            self.parent[max(roots)] = min(roots)

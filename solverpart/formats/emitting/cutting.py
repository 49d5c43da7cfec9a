"""Cutting a flat design into a module for each block, and a top module that joins them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solverpart.formats.emitting.crossings import NO_BLOCK, Contents, Crossing
from solverpart.model.circuit import Namer
from solverpart.model.design import NO_ELEMENT, Cell, Design, Direction, Port


class Naming(NamedTuple):
    """How a format names things. `legal` takes a name, and whether it is a port's.

    With `one_scope`, no cell may be named as a wire is.
    """

    legal: Callable[[str, bool], str] = lambda name, is_port: name
    one_scope: bool = False
    reserved: tuple[str, ...] = ()


class System(NamedTuple):
    """All modules share one list of wires. The top's first cells are the blocks, in order.

    A block's ports have one bit each. `ports` has each crossing's (block, port's name).
    """

    top: Design
    blocks: list[Design]
    ports: list[list[tuple[int, str]]]


def cut(
    design: Design, blocks: Sequence[Contents], crossings: Sequence[Crossing], naming: Naming
) -> System:
    types = {cell.type for cell in design.cells}
    top_name, *titles = (_unlike(types, n) for n in ["top", *map(block_name, range(len(blocks)))])
    unique = Namer()
    for name in naming.reserved:
        unique(name)
    top_ports = [port._replace(name=unique(naming.legal(port.name, True))) for port in design.ports]
    instances = [unique(title) for title in titles]
    wires = _wire_names(design, top_ports, {one.wire for one in crossings}, naming, unique)
    ports: list[list[Port]] = [[] for _ in blocks]
    outside: list[dict[str, list[int]]] = [{} for _ in blocks]
    listed: list[list[tuple[int, str]]] = []

    def new_wire(name: str) -> int:
        wires.append(unique(name))
        return len(wires) - 1

    def add_port(block: int, name: str, direction: Direction, inner: int, outer: int) -> None:
        ports[block].append(Port(name, direction, [inner]))
        outside[block][name] = [outer]
        listed[-1].append((block, name))

    for wire, _, home, receivers, shared, senders in crossings:
        listed.append([])
        name, entered = wires[wire], list(dict.fromkeys([*receivers, *senders]))
        if home != NO_BLOCK:
            add_port(home, name, "output", wire, wire)
        relays = [] if shared else [b for b in dict.fromkeys(senders.values()) if b != home]
        onward = {block: new_wire(f"{name}_via{block}") for block in relays}
        for block in entered:
            # A copy of the driver has the wire inside, so what passes needs another.
            inner = new_wire(f"{name}_in") if wire in blocks[block].driven and not shared else wire
            arriving = onward.get(senders.get(block, NO_BLOCK), wire)
            add_port(block, wires[inner], "inout" if shared else "input", inner, arriving)
            if block in onward:
                add_port(block, wires[onward[block]], "output", inner, onward[block])

    cell_name = unique if naming.one_scope else Namer()
    names = {id(cell): cell_name(naming.legal(cell.name, False)) for cell in design.cells}

    def renamed(cells: Iterable[Cell]) -> list[Cell]:
        return [c if names[id(c)] == c.name else c._replace(name=names[id(c)]) for c in cells]

    whole = replace(design, wires=wires, element_of=())
    modules, cells = [], []
    for title, instance, held, own, on in zip(
        titles, instances, blocks, ports, outside, strict=True
    ):
        initial = {wire: design.initial[wire] for wire in held.driven if wire in design.initial}
        modules.append(
            replace(whole, name=title, ports=own, cells=renamed(held.cells), initial=initial)
        )
        outputs = {port.name for port in own if port.direction != "input"}
        inouts = {port.name for port in own if port.direction == "inout"}
        cells.append(Cell(instance, title, on, outputs, inouts=inouts))
    owned = zip(design.cells, design.element_of, strict=True)
    cells += renamed(cell for cell, element in owned if element == NO_ELEMENT)
    top = replace(whole, name=top_name, ports=top_ports, cells=cells, initial={})
    return System(top, modules, listed)


def block_name(number: int) -> str:
    return f"block{number}"


def wires_in(module: Design) -> list[int]:
    """Those on its ports or cells, in order."""
    used = {wire for port in module.ports for wire in port.wires}
    for cell in module.cells:
        used.update(*cell.connections.values())
    return sorted(wire for wire in used if wire >= 0)


def aliases_in(module: Design) -> list[tuple[str, int]]:
    """The outputs that are not named as their wire is, in a module whose ports have one bit."""
    outputs = (port for port in module.ports if port.direction == "output")
    pairs = ((port.name, port.wires[0]) for port in outputs)
    return [(name, wire) for name, wire in pairs if wire < 0 or module.wires[wire] != name]


def _unlike(types: Collection[str], name: str) -> str:
    """The blocks of an earlier rank may be the cells of this one."""
    while name in types:
        name += "_"
    return name


def _wire_names(
    design: Design, ports: list[Port], crossing: set[int], naming: Naming, unique: Namer
) -> list[str]:
    """A wire on a port of one bit takes its name, an input's before an output's."""
    by_port: dict[int, str] = {}
    for port in sorted(ports, key=lambda port: port.direction == "output"):
        for wire in port.wires:
            by_port.setdefault(wire, "" if port.span else port.name)
    return [
        by_port.get(wire) or unique(naming.legal(name, wire in crossing))
        for wire, name in enumerate(design.wires)
    ]

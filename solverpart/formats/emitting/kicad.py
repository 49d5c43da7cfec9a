"""Boards as KiCad netlists. Each gets a connector, and the top has the nets between those."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from solverpart.formats.emitting.cutting import Naming, System
from solverpart.formats.trees import Node
from solverpart.model.design import Design

NAMING = Naming()
_LONGEST_HEADER = 40  # of KiCad's library


def with_connectors(system: System) -> System:
    """With each port listed as a connector's pin, such as J9.3."""
    references = _connectors(system)
    pins = [{port.name: n for n, port in enumerate(one.ports, 1)} for one in system.blocks]
    ports = [[(b, f"{references[b]}.{pins[b][name]}") for b, name in on] for on in system.ports]
    return system._replace(ports=ports)


def texts(system: System) -> Iterator[str]:
    """Of each board, and then of the top."""
    records, connectors = system.top.definitions, []
    between: dict[int, list[Node]] = defaultdict(list)
    for board, instance, reference in zip(
        system.blocks, system.top.cells, _connectors(system), strict=True
    ):
        parts = [records["parts"].get(c.name) or _node("comp", ref=c.name) for c in board.cells]
        nets: dict[int, list[Node]] = defaultdict(list)
        for cell in board.cells:
            for pin, wires in cell.connections.items():
                for wire in wires:
                    nets[wire].append(records["pins"][cell.name, pin])
        for number, port in enumerate(board.ports, 1):
            contact = _node("node", ref=reference, pin=str(number), pintype="passive")
            nets[port.wires[0]].append(contact)
            between[instance.connections[port.name][0]].append(contact)
        if board.ports:
            connectors.append(_connector(reference, board.name, len(board.ports)))
            parts.append(connectors[-1])
        yield _netlist(board, parts, nets, records["libraries"])
    yield _netlist(system.top, connectors, between, [])


def of_chips(
    name: str,
    chips: Iterable[tuple[str, str, str]],
    connector: str,
    contacts: int,
    pins: Iterable[Sequence[str]],
) -> str:
    """A chip is (reference, type, footprint), and a pin (part, number, name, direction, net)."""
    parts = [
        _node(
            "comp", [_node("libsource", lib="", part=kind)], ref=ref, value=kind, footprint=housing
        )
        for ref, kind, housing in chips
    ]
    parts.append(_connector(connector, name or "top", contacts))
    nets: dict[str, list[Node]] = defaultdict(list)
    for ref, pin, function, way, net in pins:
        kind = "power_in" if way == "power" else way
        nets[net].append(_node("node", ref=ref, pin=pin, pinfunction=function, pintype=kind))
    return _export(name, parts, nets.items(), [])


def _connectors(system: System) -> list[str]:
    """A reference for each board's connector, after the design's own."""
    names = (cell.name for board in system.blocks for cell in board.cells)
    last = max((int(m[1]) for name in names if (m := re.fullmatch(r"J(\d{1,9})", name))), default=0)
    return [f"J{last + number}" for number in range(1, len(system.blocks) + 1)]


def _connector(reference: str, value: str, count: int) -> Node:
    part = _node("comp", ref=reference, value=value)
    if count <= _LONGEST_HEADER:
        header = f"Connector_PinHeader_2.54mm:PinHeader_1x{count:02}_P2.54mm_Vertical"
        part.children.append(Node("footprint", 0, header))
    part.children.append(_node("libsource", lib="Connector_Generic", part=f"Conn_01x{count:02}"))
    return part


def _netlist(
    module: Design, parts: list[Node], nets: Mapping[int, list[Node]], libraries: Sequence[Node]
) -> str:
    written = module.definitions["nets"]
    named = ((written[w] if w < len(written) else module.wires[w], nets[w]) for w in sorted(nets))
    return _export(module.name, parts, named, libraries)


def _export(
    source: str,
    parts: list[Node],
    nets: Iterable[tuple[str, list[Node]]],
    libraries: Sequence[Node],
) -> str:
    records = [
        _node("net", on, code=str(code), name=name) for code, (name, on) in enumerate(nets, 1)
    ]
    design = _node("design", source=source, tool="solverpart")
    sections = [design, _node("components", parts), *libraries, _node("nets", records)]
    return _text(_node("export", sections, version="E"), 0) + "\n"


def _node(tag: str, children: Iterable[Node] = (), **values: str) -> Node:
    return Node(tag, 0, "", [*(Node(key, 0, text) for key, text in values.items()), *children])


def _text(node: Node, depth: int) -> str:
    text = f"({node.tag}"
    for child in node.children:
        text += (f"\n{'  ' * (depth + 1)}" if child.children else " ") + _text(child, depth + 1)
    words = node.text.split() if node.tag == "tstamps" else [node.text]
    for word in words if node.text or not node.children else ():
        escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        text += f' "{escaped}"'
    return text + ")"

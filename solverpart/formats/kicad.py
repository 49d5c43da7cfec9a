"""KiCad netlists, as S-expressions or XML. Each component is an element."""

import re
from collections import defaultdict
from dataclasses import replace

from solverpart.formats.building import Builder
from solverpart.formats.text import Source
from solverpart.formats.trees import Node, tree_in
from solverpart.model.circuit import Namer
from solverpart.model.design import Cell, Design
from solverpart.model.errors import counted, some_of
from solverpart.model.netlist import Netlist

_EXPORT = "export one with 'kicad-cli sch export netlist', or File > Export > Netlist"
_OUTPUTS = ("output", "power_out")
_SHARED_OUTPUTS = ("tri_state", "open_collector", "open_emitter")
_ESCAPES = {
    **{"slash": "/", "backslash": "\\", "lt": "<", "gt": ">", "colon": ":", "dblquote": '"'},
    **{"quote": "'", "bar": "|", "comma": ",", "space": " ", "dollar": "$", "brace": "{"},
}


def parse(source: Source) -> Netlist:
    if own := re.match(r"\s*\(\s*kicad_(sch|pcb)\b", source.text):
        kind = "schematic" if own[1] == "sch" else "board layout"
        raise source.error(f"this is a KiCad {kind}, not a netlist: {_EXPORT}")
    exports = list(tree_in(source).all("export"))
    if len(exports) != 1:
        raise source.error(f"expected one KiCad netlist ('export'), but found {len(exports)}")
    circuit = Builder()
    parts, off_board = _add_components(source, circuit, exports[0])
    pins: dict[str, dict[str, list[int]]] = defaultdict(dict)
    pin_nodes: dict[tuple[str, str], Node] = {}
    outputs: dict[str, set[str]] = defaultdict(set)
    net_name, missing, written = Namer(), {}, []
    for record in exports[0].all("nets", "net"):
        nodes = [node for node in record.all("node") if _reference(source, node) not in off_board]
        if not nodes and any(record.all("node")):
            continue
        written.append(record.get("name") or f"Net-{record.get('code')}")
        net = circuit.net(net_name(written[-1] if source.literal else _unescaped(written[-1])))
        for node in nodes:
            reference, pin = node.get("ref"), node.get("pin")
            if reference not in circuit.elements:
                missing[reference] = node.line
            way = node.get("pintype").partition("+")[0]
            drives = way in _OUTPUTS or (way in _SHARED_OUTPUTS and not source.literal)
            circuit.connect(net, circuit.element(reference), drives)
            pins[reference].setdefault(pin, []).append(net)
            pin_nodes[reference, pin] = node
            outputs[reference].update([pin] * drives)
    if missing:
        cause = f"parts on nets but not among the components are added: {some_of(missing)}"
        source.warn(cause, min(missing.values()))
    if circuit.elements and not circuit.nets:
        source.warn("the netlist has no nets")
    cells = [
        Cell(name, circuit.labels["type"].get(number, ""), pins[name], outputs[name], "part")
        for name, number in circuit.elements.items()
    ]
    cells = [cell._replace(attributes=_properties(parts.get(cell.name))) for cell in cells]
    libraries = [*exports[0].all("libparts"), *exports[0].all("libraries")]
    records = {"parts": parts, "pins": pin_nodes, "nets": written, "libraries": libraries}
    design = Design("kicad", "", list(circuit.nets), [], cells, range(len(cells)), {}, records)
    return replace(circuit.finish(), design=design)


def _add_components(
    source: Source, circuit: Builder, export: Node
) -> tuple[dict[str, Node], dict[str, int]]:
    """Returns the record of each part on the board, and the line of each other part."""
    parts, repeated, off_board = {}, {}, {}
    for part in export.all("components", "comp"):
        reference = _reference(source, part)
        if "exclude_from_board" in _properties(part) and not source.literal:
            off_board[reference] = part.line
            continue
        if reference in circuit.elements:
            if reference.endswith("?"):
                cause = f"several parts are called {reference}: annotate the schematic first"
                raise source.error(cause, part.line)
            repeated[reference] = part.line
            continue
        element, parts[reference] = circuit.element(reference), part
        sheet = part.get("sheetpath", "names").rstrip("/")
        circuit.labels["type"][element] = part.get("libsource", "part") or part.get("value")
        circuit.labels["footprint"][element] = part.get("footprint")
        circuit.labels["path"][element] = f"{sheet}/{reference}"
    if repeated:
        cause = "parts that share a reference are one element, as nets cannot tell them apart"
        source.warn(f"{cause}: {some_of(repeated)}", min(repeated.values()))
    if off_board:
        cause = f"left out {counted(len(off_board), 'part')} excluded from the board"
        source.warn(f"{cause}: {some_of(off_board)}", min(off_board.values()))
    return parts, off_board


def _properties(part: Node | None) -> dict[str, str]:
    return {one.get("name"): one.get("value") for one in part.all("property")} if part else {}


def _unescaped(name: str) -> str:
    """A slash in a label would look like a sheet's, so KiCad writes {slash}. ~{A} is an overbar."""
    return re.sub(r"(?<![~^_$]){(\w+)}|{(slash)}", lambda m: _ESCAPES.get(m[1] or m[2], m[0]), name)


def _reference(source: Source, node: Node) -> str:
    if reference := node.get("ref"):
        return reference
    raise source.error(f"this {node.tag} has no ref", node.line)

"""KiCad netlists, as S-expressions or XML. Each component is an element."""

import re

from solverpart.formats.building import Builder
from solverpart.formats.text import Source
from solverpart.formats.trees import Node, tree_in
from solverpart.model.circuit import Namer
from solverpart.model.errors import some_of
from solverpart.model.netlist import Netlist

_EXPORT = "export one with 'kicad-cli sch export netlist', or File > Export > Netlist"


def parse(source: Source) -> Netlist:
    if own := re.match(r"\s*\(\s*kicad_(sch|pcb)\b", source.text):
        kind = "schematic" if own[1] == "sch" else "board layout"
        raise source.error(f"this is a KiCad {kind}, not a netlist: {_EXPORT}")
    exports = list(tree_in(source).all("export"))
    if len(exports) != 1:
        raise source.error(f"expected one KiCad netlist ('export'), but found {len(exports)}")
    circuit = Builder()
    _add_components(source, circuit, exports[0])
    net_name, missing = Namer(), {}
    for record in exports[0].all("nets", "net"):
        net = circuit.net(net_name(record.get("name") or f"Net-{record.get('code')}"))
        for node in record.all("node"):
            reference = _reference(source, node)
            if reference not in circuit.elements:
                missing[reference] = node.line
            drives = node.get("pintype").partition("+")[0] in ("output", "power_out")
            circuit.connect(net, circuit.element(reference), drives)
    if missing:
        cause = f"parts on nets but not among the components are added: {some_of(missing)}"
        source.warn(cause, min(missing.values()))
    if circuit.elements and not circuit.nets:
        source.warn("the netlist has no nets")
    return circuit.finish()


def _add_components(source: Source, circuit: Builder, export: Node) -> None:
    repeated = {}
    for part in export.all("components", "comp"):
        reference = _reference(source, part)
        if reference in circuit.elements:
            if reference.endswith("?"):
                cause = f"several parts are called {reference}: annotate the schematic first"
                raise source.error(cause, part.line)
            repeated[reference] = part.line
            continue
        element = circuit.element(reference)
        sheet = part.get("sheetpath", "names").rstrip("/")
        circuit.labels["type"][element] = part.get("libsource", "part") or part.get("value")
        circuit.labels["footprint"][element] = part.get("footprint")
        circuit.labels["path"][element] = f"{sheet}/{reference}"
    if repeated:
        cause = "parts that share a reference are one element, as nets cannot tell them apart"
        source.warn(f"{cause}: {some_of(repeated)}", min(repeated.values()))


def _reference(source: Source, node: Node) -> str:
    if reference := node.get("ref"):
        return reference
    raise source.error(f"this {node.tag} has no ref", node.line)

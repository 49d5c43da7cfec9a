"""Basic logic elements: a LUT with the flip-flop that is its only load.

This is the first step of VPack (Betz and Rose, 1997).
"""

import re
from collections import Counter
from dataclasses import replace

from solverpart.formats.building import Element, netlist_from
from solverpart.formats.text import Source
from solverpart.model.design import NO_ELEMENT, Cell
from solverpart.model.netlist import Netlist

_LUT = re.compile(r"(?i)lut(?!ram)|lcell_comb|^\$_(n?(and|or|mux)|xn?or|(and|or)?not|[ao]+i\d)_$")
_FLIP_FLOP = re.compile(r"(?i)dff|^fd[a-z]{0,4}(_1)?$|(^|[_$])ff(_|$)|^\$_dlatch")
_DATA = ("D", "d", "DI")


def with_bles(source: Source, netlist: Netlist) -> Netlist:
    """Each pair becomes one element with the flip-flop's name, and the net inside it goes."""
    design = netlist.design
    if design is None or design.format == "kicad":
        raise source.error("--bles merges LUTs and flip-flops, and this format has no such cells")
    uses = Counter(wire for cell in design.cells for on in cell.connections.values() for wire in on)
    leaving, loads = design.external(), {}
    for cell, element in zip(design.cells, design.element_of, strict=True):
        if (wire := _data_input(cell)) is not None and uses[wire] == 2 and wire not in leaving:
            loads[wire] = element
    partner = {}
    for cell, element in zip(design.cells, design.element_of, strict=True):
        driven = [w for port in cell.outputs for w in cell.connections.get(port, ()) if w >= 0]
        is_paired = len(driven) == 1 and loads.get(driven[0], element) != element
        if is_paired and element != NO_ELEMENT and _is_lut(cell):
            partner[element] = loads[driven[0]]
    if not partner:
        source.warn("--bles finds no LUT whose only load is a flip-flop")
        return netlist
    types = list(netlist.types)
    for lut, flip_flop in partner.items():
        types[flip_flop] = f"{types[lut]}+{types[flip_flop]}"
    kept = [v for v in range(len(types)) if v not in partner]
    number = {v: new for new, v in enumerate(kept)} | {NO_ELEMENT: NO_ELEMENT}
    paths = netlist.paths or [""] * len(types)
    return netlist_from(
        replace(design, element_of=[number[partner.get(v, v)] for v in design.element_of]),
        [Element(netlist.elements[v], types[v], paths[v]) for v in kept],
    )


def _data_input(cell: Cell) -> int | None:
    """The wire that the cell stores, if it is a flip-flop of one bit."""
    if cell.kind == "latch" or cell.type == "always" or _FLIP_FLOP.search(cell.type):
        if cell.kind == "gate":
            return next(iter(cell.connections["I"]), None)
        wires = [wire for port in _DATA for wire in cell.connections.get(port, ())]
        if len(wires) == 1 and wires[0] >= 0:
            return wires[0]
    return None


def _is_lut(cell: Cell) -> bool:
    """Plain logic counts, as a BLIF file would have it as a table."""
    if cell.kind == "instance":
        return bool(_LUT.search(cell.type))
    return cell.kind != "latch" and cell.type != "always" and not _FLIP_FLOP.search(cell.type)

"""What a design's file says beyond its hypergraph: cells, ports, parameters and constants.

`netlist_of(circuit).design` is None for a format that has no cells. Rules do not change it, so it
still has the nets that they ignore.

    design = netlist_of(circuit).design
    for cell, element in zip(design.cells, design.element_of):
        for port, wires in cell.connections.items():
            drives = port in cell.outputs
            nets = [design.wires[wire] for wire in wires if wire >= 0]
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

# A bit of a port is on a wire, whose number is 0 or more, or is one of these.
OPEN, ZERO, ONE, UNKNOWN = -1, -2, -3, -4
BITS = {"z": OPEN, "0": ZERO, "1": ONE, "x": UNKNOWN}
NO_ELEMENT = -1

Direction = Literal["input", "output", "inout"]


class Cell(NamedTuple):
    """A leaf of the design. `connections` gives each port's wires, lowest bit first.

    | kind | is | ports | body |
    |---|---|---|---|
    | instance | a library cell | its own, or "0", "1", ... by place | in BLIF, its command |
    | gate | a line of a bench file | O, I | |
    | table | BLIF's `.names` | I, O | its rows, one a line, such as "1-1" for "1- 1" |
    | latch | BLIF's `.latch` | D, Q and perhaps C | its trigger, such as "re", or "" |
    | primitive | a gate of Verilog | "0", "1", ... | its strength |
    | code | Verilog's `assign` or `always` | I, O | its text, for `str.format` by port |
    | part | a component on a board | the numbers of its pins | |

    `outputs` includes the `inouts`. They are `guessed` if the file does not define the type.
    `inverted` holds the (port, bit) that read their wire's complement. Parameters and attributes
    are spelt as the format spells them. A cell that is not `named` goes by its output.
    """

    name: str
    type: str
    connections: Mapping[str, Sequence[int]]
    outputs: Collection[str] = ()
    kind: Literal["instance", "gate", "table", "latch", "primitive", "code", "part"] = "instance"
    body: str = ""
    parameters: Mapping[str, Any] = {}
    attributes: Mapping[str, Any] = {}
    inouts: Collection[str] = ()
    inverted: Collection[tuple[str, int]] = ()
    guessed: bool = False
    named: bool = True


class Port(NamedTuple):
    """`span` is a bus's range as Verilog has it: (7, 0) for [7:0]. The lowest bit comes first."""

    name: str
    direction: Direction
    wires: Sequence[int]
    span: tuple[int, int] | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """A flat module. A wire that is a net of the circuit has that net's name.

    `element_of` gives each cell's element. Some elements have several cells, such as a LUT with its
    flip-flop, and a cell with NO_ELEMENT stands between the elements and the ports. `initial` has
    the first value of a flip-flop's output wire, "0" or "1". `definitions` describes cell types,
    and `memories` the arrays that Yosys's cells name, both in the format's own terms. `unplaced`
    counts the cells whose place in the hierarchy a tool has lost. `unwritable`, if not empty, says
    what the file holds that is not kept here.
    """

    format: str
    name: str
    wires: Sequence[str]
    ports: Sequence[Port]
    cells: Sequence[Cell]
    element_of: Sequence[int] = ()
    initial: Mapping[int, str] = field(default_factory=dict)
    definitions: Mapping[str, Any] = field(default_factory=dict)
    memories: Mapping[str, Any] = field(default_factory=dict)
    unplaced: int = 0
    unwritable: str = ""

    def on_ports(self, *directions: Direction) -> set[int]:
        ports = (port for port in self.ports if port.direction in directions)
        return {wire for port in ports for wire in port.wires if wire >= 0}

    def external(self) -> set[int]:
        """The wires that leave the elements."""
        leaving = self.on_ports("input", "output", "inout")
        for cell, element in zip(self.cells, self.element_of, strict=True):
            if element == NO_ELEMENT:
                leaving.update(wire for on in cell.connections.values() for wire in on if wire >= 0)
        return leaving

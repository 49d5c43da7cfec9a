"""The wires that leave a block: who drives them, who receives them, and by which way."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from solverpart.model.design import NO_ELEMENT, Cell, Design

NO_BLOCK = -1
Way = Callable[[int, int], Sequence[int]]


class Layout(NamedTuple):
    """Each block's elements by number, and its copies.

    On a board with links, `way` gives the blocks from one to another, with both ends.
    """

    homes: Sequence[Sequence[int]]
    copies: Sequence[Sequence[int]]
    way: Way | None = None


class Contents(NamedTuple):
    """A block's cells, with its copies, and the wires that they read and drive."""

    cells: list[Cell]
    read: set[int]
    driven: set[int]


class Crossing(NamedTuple):
    """`home` is the block of the driver, `element`. A wire that is `shared` runs both ways.

    `senders` has each block that the wire enters over a link, and the block that it comes from.
    """

    wire: int
    element: int
    home: int
    receivers: list[int]
    shared: bool
    senders: dict[int, int]

    @property
    def passed(self) -> list[int]:
        """The blocks that it only passes through."""
        return [block for block in self.senders if block not in self.receivers]


def contents_of(design: Design, layout: Layout) -> list[Contents]:
    cells_of: dict[int, list[Cell]] = defaultdict(list)
    for cell, element in zip(design.cells, design.element_of, strict=True):
        cells_of[element].append(cell)
    blocks = []
    for homes, copies in zip(layout.homes, layout.copies, strict=True):
        block = Contents([c for v in sorted([*homes, *copies]) for c in cells_of[v]], set(), set())
        for cell in block.cells:
            for port, wires in cell.connections.items():
                (block.driven if port in cell.outputs else block.read).update(wires)
        blocks.append(block)
    return blocks


def crossings_of(
    design: Design, layout: Layout, blocks: Sequence[Contents], routed: Collection[int]
) -> list[Crossing]:
    """In the order of the wires. Only those that are `routed` follow the links."""
    touching: dict[int, list[int]] = defaultdict(list)
    for number, block in enumerate(blocks):
        for wire in block.read | block.driven:
            touching[wire].append(number)
    home_of = {element: block for block, homes in enumerate(layout.homes) for element in homes}
    (driver_of, shared), leaving = _drivers(design), design.external()
    crossings = []
    for wire in sorted(w for w, on in touching.items() if w >= 0 and (len(on) > 1 or w in leaving)):
        element, home, receivers = NO_ELEMENT, NO_BLOCK, touching[wire]
        if wire in driver_of and wire not in shared:
            element, home = driver_of[wire], home_of[driver_of[wire]]
            receivers = [block for block in receivers if wire not in blocks[block].driven]
        if not receivers and wire not in leaving:
            continue
        senders: dict[int, int] = {}
        if layout.way and wire in routed:
            start = receivers[0] if home == NO_BLOCK else home
            for receiver in receivers:
                senders |= {to: sender for sender, to in pairwise(layout.way(start, receiver))}
        crossings.append(Crossing(wire, element, home, receivers, wire in shared, senders))
    return crossings


def _drivers(design: Design) -> tuple[dict[int, int], set[int]]:
    """An element that drives each wire, and the wires whose direction is both or not known."""
    driver_of: dict[int, int] = {}
    shared: set[int] = set()
    unsure: set[int] = set()
    for cell, element in zip(design.cells, design.element_of, strict=True):
        for port, wires in cell.connections.items() if element != NO_ELEMENT else ():
            if port in cell.outputs:
                for wire in wires:
                    if driver_of.setdefault(wire, element) != element or port in cell.inouts:
                        shared.add(wire)
            elif cell.guessed:
                unsure.update(wires)
    shared |= design.on_ports("input", "inout") & driver_of.keys()
    return driver_of, shared | (unsure - driver_of.keys() - design.on_ports("input"))

"""A cover by a library as chips: a KiCad netlist with their pin numbers, and a list of the pins."""

import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, NamedTuple

from solverpart.formats.delimited import table_text
from solverpart.formats.emitting import kicad
from solverpart.formats.emitting.circuits import as_design
from solverpart.formats.emitting.crossings import Layout
from solverpart.formats.schema import Record, expecting, validated
from solverpart.model.arrays import nets_of
from solverpart.model.circuit import Circuit, Namer, netlist_of, numbers_of
from solverpart.model.design import ONE, ZERO, Design
from solverpart.model.errors import InputError, counted, some_of, warn

FILES = ("chips.net", "chips.csv")
UNCOVERED = "uncovered"  # the type of the last block, which has the elements that are in no other
_CONNECTOR = "J1"
_CLOCK = re.compile(r"CLK(~\d+)?")  # the net of the flip-flops that name none


class _Pin(Record):
    pin: str
    name: str
    direction: Annotated[Literal["input", "output", "power"], expecting("input, output or power")]
    net: str | None = None
    level: Annotated[Literal[0, 1], expecting("0 or 1")] | None = None


class Package(Record):
    """As in a cover's result. Release 0.1.0 wrote no pins."""

    block: str
    slots: dict[str, str]
    footprint: str = ""
    pins: list[_Pin] = []

    def nets(self, direction: str) -> set[str]:
        return {pin.net for pin in self.pins if pin.direction == direction and pin.net is not None}


class _Row(NamedTuple):
    """A pin that is on the `net`, or on none if that is empty."""

    chip: str
    type: str
    pin: str
    name: str
    direction: str
    net: str


def layout_of(circuit: Circuit, records: object) -> tuple[Layout, list[str], list[Package]]:
    """Also the types and packages. A shared element is at home where its output has a pin."""
    packages = validated(list[Package], records, "packages")
    index = {name: number for number, name in enumerate(circuit.elements)}
    held = [set(numbers_of(one.slots.values(), index, "the cover")) for one in packages]
    home = {v: block for block in reversed(range(len(held))) for v in held[block]}
    for block in reversed(range(len(held))):
        drivers = (circuit.drivers.get(net) for net in packages[block].nets("output"))
        home |= {index[v]: block for v in drivers if v is not None and index[v] in held[block]}
    homes = [sorted(v for v in own if home[v] == block) for block, own in enumerate(held)]
    copies = [sorted(own.difference(kept)) for own, kept in zip(held, homes, strict=True)]
    types = [package.block for package in packages]
    if rest := [v for v in index.values() if v not in home]:
        warn(f"the last block has the {counted(len(rest), 'element')} that the cover leaves out")
        return Layout([*homes, rest], [*copies, []]), [*types, UNCOVERED], packages
    return Layout(homes, copies), types, packages


def files(
    circuit: Circuit, kept: set[str], packages: Sequence[Package], layout: Layout
) -> list[tuple[str, str]]:
    """The name and text of each. `kept` are the nets that no rule ignores."""
    if not all(package.pins for package in packages):
        warn(f"this result has no pins, so {FILES[0]} is not written: run cover again")
        return []
    design = netlist_of(circuit).design or as_design(netlist_of(circuit))
    packages = [*packages, *(_rest(circuit, v) for v in layout.homes[len(packages) :])]
    _require_fit(circuit, kept, packages, layout)
    _warn_of_losses(design, packages)
    namer = Namer()
    for name in design.wires:
        namer(name)
    supplies = {ONE: namer("VCC"), ZERO: namer("GND")}
    contacts = list(_connector_rows(design, packages, supplies))
    rows = [*_chip_rows(circuit, packages, layout, supplies, namer), *contacts]
    parts = [(_chip(block), one.block, one.footprint) for block, one in enumerate(packages)]
    pins = [(row.chip, row.pin, row.name, row.direction, row.net) for row in rows if row.net]
    netlist = kicad.of_chips(design.name, parts, _CONNECTOR, len(contacts), pins)
    return list(zip(FILES, (netlist, table_text([_Row._fields, *rows])), strict=True))


def _chip(block: int) -> str:
    return f"U{block}"


def _rest(circuit: Circuit, elements: Sequence[int]) -> Package:
    """The uncovered elements as one part, with a pin for each net that leaves them."""
    names = {circuit.elements[v] for v in elements}
    pins: list[_Pin] = []
    for net, on in circuit.nets.items():
        if not names.isdisjoint(on) and (net in circuit.external or not names.issuperset(on)):
            is_output = circuit.drivers.get(net) in names
            way: Literal["input", "output"] = "output" if is_output else "input"
            pins.append(_Pin(pin=str(len(pins) + 1), name=net, direction=way, net=net))
    return Package(block=UNCOVERED, slots={name: name for name in names}, pins=pins)


def _require_fit(
    circuit: Circuit, kept: set[str], packages: Sequence[Package], layout: Layout
) -> None:
    """Each net that a chip needs is on one of its pins, and comes from a pin of its driver's."""
    netlist, driven = netlist_of(circuit), {net for one in packages for net in one.nets("output")}
    unwired: dict[str, None] = {}
    for block, package in enumerate(packages):
        elements = [*layout.homes[block], *layout.copies[block]]
        nets = {netlist.net_names[net] for v in elements for net in nets_of(netlist.graph, v)}
        names, wired = set(package.slots.values()), package.nets("input") | package.nets("output")
        needed = {net for net in nets if circuit.drivers.get(net) not in names}
        strange = {net for net in wired - nets if not _CLOCK.fullmatch(net)}
        if wrong := sorted(strange | (needed - wired) & kept):
            cause = f"the pins of block {block} do not fit the nets {some_of(wrong)}"
            raise InputError(f"{cause}: give the circuit that was covered, and ignore any supplies")
        unwired |= dict.fromkeys(sorted(needed - wired))
        wanted = package.nets("input") | nets & circuit.external
        if hidden := sorted(
            net for net in wanted - driven if net in circuit.drivers and net in kept
        ):
            cause = f"block {block} needs {some_of(hidden)}, which no chip has on a pin"
            raise InputError(f"{cause}: a cover with --mode exact has no such overlaps")
    if unwired:
        warn(f"these ignored nets are on no pin in {FILES[0]}: {some_of(unwired)}")


def _warn_of_losses(design: Design, packages: Sequence[Package]) -> None:
    def is_loose(pin: _Pin) -> bool:
        return pin.direction == "input" and pin.net is None and pin.level is None

    doubts = {
        "these blocks have no pin numbers in library.toml, so their pins go by name": [
            one.block for one in packages if all(pin.pin == pin.name for pin in one.pins)
        ],
        "the function of these blocks is not known, so their unused inputs are left open": [
            one.block for one in packages if any(map(is_loose, one.pins))
        ],
        "a chip's flip-flop has no first value, so these need a reset": [
            design.wires[wire] for wire in design.initial
        ],
    }
    for doubt, names in doubts.items():
        if names:
            warn(f"{doubt}: {some_of(dict.fromkeys(names))}")


def _chip_rows(
    circuit: Circuit,
    packages: Sequence[Package],
    layout: Layout,
    supplies: dict[int, str],
    namer: Namer,
) -> Iterator[_Row]:
    """No net gets two outputs: a copy drives a net of its chip's own, and a second copy none."""
    for block, package in enumerate(packages):
        copies = {circuit.elements[v] for v in layout.copies[block]}
        outputs = sorted(package.nets("output"))
        own = {net: namer(net) for net in outputs if circuit.drivers.get(net) in copies}
        for pin in package.pins:
            net = "" if pin.level is None else supplies[ONE if pin.level else ZERO]
            if pin.net is not None and (pin.direction != "output" or pin.net in outputs):
                net = own.get(pin.net, pin.net)
                if pin.direction == "output":
                    outputs.remove(pin.net)
            yield _Row(_chip(block), package.block, pin.pin, pin.name, pin.direction, net)


def _connector_rows(
    design: Design, packages: Sequence[Package], supplies: dict[int, str]
) -> Iterator[_Row]:
    """The supplies, then each bit of the design's ports, then whatever else comes from outside."""
    contacts = [(net, net) for net in supplies.values()]
    for port in design.ports:
        first, step = (
            (port.span[1], 1 if port.span[0] >= port.span[1] else -1) if port.span else (0, 0)
        )
        for bit, wire in enumerate(port.wires):
            name = f"{port.name}[{first + step * bit}]" if port.span else port.name
            contacts.append((name, design.wires[wire] if wire >= 0 else supplies.get(wire, "")))
    clocks = {net for one in packages for net in one.nets("input")}.difference(design.wires)
    others = sorted(design.external() - design.on_ports("input", "output", "inout"))
    contacts += [(net, net) for net in [*sorted(clocks), *(design.wires[wire] for wire in others)]]
    for number, (name, net) in enumerate(contacts, 1):
        yield _Row(_CONNECTOR, "connector", str(number), name, "passive", net)

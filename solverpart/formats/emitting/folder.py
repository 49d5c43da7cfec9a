"""`emit`: from a circuit and a solution to a folder of netlists."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from solverpart.formats import native, writing
from solverpart.formats.delimited import table_text
from solverpart.formats.documents import json_in
from solverpart.formats.emitting import chips, circuits, kicad
from solverpart.formats.emitting.crossings import (
    NO_BLOCK,
    Crossing,
    Layout,
    contents_of,
    crossings_of,
)
from solverpart.formats.emitting.cutting import Naming, System, block_name, cut
from solverpart.formats.emitting.placing import placed
from solverpart.formats.emitting.translation import in_verilog
from solverpart.formats.reading import collector_paused, reading_that_fits
from solverpart.formats.solutions import solution_fits, solution_in
from solverpart.formats.table import TABLE, render
from solverpart.formats.text import load
from solverpart.model.checker import partition_flaws
from solverpart.model.circuit import Circuit, names_in, netlist_of
from solverpart.model.copies import WithCopies, copies_in
from solverpart.model.design import NO_ELEMENT, Design
from solverpart.model.devices import Devices, devices_given
from solverpart.model.errors import InputError, counted, some_of, suggestion, warn
from solverpart.model.files import FilePath, write_folder
from solverpart.model.netlist import Netlist
from solverpart.model.result import Result
from solverpart.model.rules import Rules, with_rules

_SUFFIXES = {"yosys": ".json", "verilog": ".v", "blif": ".blif", "bench": ".bench", "kicad": ".net"}
# What each kind of design can be written as, with its cells. The first is the default.
_TARGETS = {
    **{format: (format, "verilog") for format in ("yosys", "blif", "bench")},
    **{"verilog": ("verilog",), "edif": ("verilog",), "aiger": ("blif", "verilog")},
    "kicad": ("kicad",),
}
_LISTS = ("wires.csv", "elements.csv", "blocks.json")


class Emitted(NamedTuple):
    """What was written. `blocks` has each one's file, and its counts of elements and ports."""

    files: list[Path]
    blocks: list[dict[str, Any]]
    wires: int


def emit(
    circuit: Circuit,
    solution: Result | FilePath | Iterable[Iterable[Any]],
    folder: FilePath,
    *,
    to: str | None = None,
    rules: Rules | None = None,
    devices: Devices | None = None,
) -> list[Path]:
    """Write a netlist for each block, and a top that joins them. Returns the files.

    >>> import solverpart as sp
    >>> circuit = sp.Circuit({"n1": ["a", "b"], "n2": ["b", "c"]})
    >>> [file.name for file in sp.emit(circuit, [["a", "b"], ["c"]], "parts")]
    ['block0.json', 'block1.json', 'top.json', 'wires.csv', 'elements.csv', 'blocks.json']

    `solution` is a result, a solution file or a list of blocks. The netlists are in the format that
    the circuit was read from, or as `to` says, such as "verilog". Nets that the `rules` (by default
    a result's) ignore are wired like all others, but are left out of blocks.json: the circuit whose
    elements are the blocks. If anything fails, the folder stays as it was. On a board with links,
    nets pass through the blocks on their way; `devices` gives the links if the solution lacks them.
    A cover by a library also gives chips.net and chips.csv, with each chip's pins.
    """
    if not isinstance(circuit, Circuit):
        raise InputError(f"expected a Circuit, as from solverpart.read, not {circuit!r}")
    return emitted(circuit, solution, folder, to, rules, devices_given(devices)).files


@collector_paused()
def emitted(
    circuit: Circuit,
    solution: Result | FilePath | Iterable[Iterable[Any]],
    folder: FilePath,
    to: str | None,
    rules: Rules | None,
    devices: Devices | None,
    inputs: Sequence[str | None] = (),
) -> Emitted:
    """As `emit`. The `inputs` are never overwritten."""
    target = _target(netlist_of(circuit), to)
    try:
        layout, types, packages = _layout(circuit, solution, devices)
    except InputError:
        if not (isinstance(path := solution, str | os.PathLike) and os.path.isfile(path)):
            raise
        circuit = reading_that_fits(circuit, lambda one: solution_fits(path, one), os.fspath(path))
        layout, types, packages = _layout(circuit, solution, devices)
    netlist = netlist_of(circuit)
    if rules is None and isinstance(solution, Result):
        ruled = netlist_of(solution.problem.circuit)
    else:
        ruled = netlist_of(with_rules(circuit, rules or Rules()))
    writer = None
    if netlist.design and target in _SUFFIXES:
        writer = import_module(f"{__package__}.{target}")
        design = _writable(netlist.design, target)
    else:
        design = circuits.as_design(netlist)
    kept = set(ruled.net_names)
    routed = {wire for wire, name in enumerate(design.wires) if name in kept}
    contents = contents_of(design, layout)
    crossings = crossings_of(design, layout, contents, routed)
    system = cut(design, contents, crossings, writer.NAMING if writer else Naming())
    rank = circuits.next_rank(ruled, design.wires, crossings, types)
    if writer:
        _warn_of_shared_wires(design, crossings)
        texts = writer.texts(system)
    else:
        texts = _circuits(netlist, ruled, layout, system, rank, target)
    listed = kicad.with_connectors(system) if target == "kicad" else system
    lists = (
        table_text(_wire_rows(netlist, design, crossings, listed, kept)),
        table_text(_element_rows(netlist, layout)),
        native.render(rank),
    )
    built = chips.files(circuit, kept, packages, layout) if packages else []
    suffix = _SUFFIXES.get(target) or TABLE[target].suffixes[0]
    names = [f"{name}{suffix}" for name in [*rank.elements, "top"]]
    stale = _replaceable(Path(folder), [*names, *_LISTS, *dict(built)], inputs)
    netlists = ((name, text) for name, text in zip(names, texts, strict=True) if text)
    files = write_folder(folder, chain(netlists, zip(_LISTS, lists, strict=True), built), stale)
    return Emitted(files, list(_block_facts(names, layout, system, types)), len(crossings))


def _target(netlist: Netlist, to: str | None) -> str:
    plain = sorted(writing.FORMATS, key=lambda name: (name != netlist.format, name != "json"))
    choices = [*(_TARGETS[netlist.design.format] if netlist.design else ()), *plain]
    target = choices[0] if to is None else str(to).lower()
    if target not in choices:
        hint = "" if target in TABLE else suggestion(target, choices)
        what = f"a {netlist.design.format} design" if netlist.design else "a circuit with no cells"
        raise InputError(f"cannot emit {what} as {to!r}{hint}: choose from {', '.join(choices)}")
    return target


def _layout(
    circuit: Circuit, solution: Any, devices: Devices | None
) -> tuple[Layout, list[str], list[chips.Package]]:
    """Also each block's device or type, or ""; and the packages of a cover by a library."""
    path = solution if isinstance(solution, str | os.PathLike) else None
    details: dict[str, Any] = {}
    if path is not None:
        source = load(path)
        solution = solution_in(source, circuit.elements)
        details = json_in(source) if source.text.lstrip().startswith("{") else {}
    elif isinstance(solution, Result):
        if solution.objective is None:
            raise InputError(f"the result holds no solution: its status is {solution.status}")
        solution, details = WithCopies(solution.blocks, solution.copies), solution.details
    elif not isinstance(solution, Iterable):
        raise InputError(f"expected a result, a solution file or blocks, not {solution!r}")
    blocks = [names_in(block, "a block") for block in solution]
    index = {name: number for number, name in enumerate(circuit.elements)}
    try:
        if details.get("packages"):
            return chips.layout_of(circuit, details["packages"])
        if flaws := partition_flaws(index, blocks, None):
            raise InputError(f"this is no partition of the circuit: {'; '.join(flaws)}")
        return *placed(index, blocks, copies_in(solution), details, devices), []
    except InputError as error:
        raise InputError(error.cause, path) from None


def _writable(design: Design, target: str) -> Design:
    if design.unwritable:
        cause = f"emit cannot carry over {design.unwritable}"
        raise InputError(f"{cause}: synthesise the design first, for example with Yosys")
    return in_verilog(design) if target == "verilog" else design


def _warn_of_shared_wires(design: Design, crossings: Sequence[Crossing]) -> None:
    shared = [design.wires[crossing.wire] for crossing in crossings if crossing.shared]
    if shared and design.format != "kicad":
        warn(
            f"inout ports carry {counted(len(shared), 'net')} with several drivers, or whose "
            f"driver the file does not tell: {some_of(shared)}"
        )


def _circuits(
    netlist: Netlist, ruled: Netlist, layout: Layout, system: System, rank: Netlist, format: str
) -> Iterator[str]:
    """The text of each block, or "" for an empty one, and then of the top."""
    weighed = replace(netlist, weights=ruled.weights)
    writing.warn_of_losses(weighed, format)
    for homes, copies, block in zip(layout.homes, layout.copies, system.blocks, strict=True):
        leaving = {
            netlist.net_names[w] for p in block.ports if (w := p.wires[0]) < len(netlist.net_names)
        }
        elements = sorted([*homes, *copies])
        yield (
            render(format, circuits.part_of(weighed, elements, leaving, block.name))
            if elements
            else ""
        )
    yield render(format, rank) if format not in ("bpp", "bppc") else ""


def _wire_rows(
    netlist: Netlist, design: Design, crossings: Sequence[Crossing], system: System, kept: set[str]
) -> Iterator[Sequence[str]]:
    yield "net", "driver", "receivers", "ports", "through", "element", "external", "ignored"
    external = design.external()
    for crossing, ports in zip(crossings, system.ports, strict=True):
        name = design.wires[crossing.wire]
        yield (
            name,
            "" if crossing.home == NO_BLOCK else block_name(crossing.home),
            " ".join(map(block_name, crossing.receivers)),
            " ".join(f"{block_name(block)}.{port}" for block, port in ports),
            " ".join(map(block_name, crossing.passed)),
            "" if crossing.element == NO_ELEMENT else netlist.elements[crossing.element],
            "yes" if crossing.wire in external else "no",
            "no" if name in kept else "yes",
        )


def _element_rows(netlist: Netlist, layout: Layout) -> Iterator[Sequence[str]]:
    """In the order of each block's file, which in a numbered format tells who is who."""
    columns = {"type": netlist.types, "footprint": netlist.footprints}
    if netlist.design and netlist.design.format == "kicad":
        parts = netlist.design.definitions["parts"]
        columns["value"] = tuple(
            parts[v].get("value") if v in parts else "" for v in netlist.elements
        )
    columns = {label: texts for label, texts in columns.items() if texts}
    yield "element", "block", "copy", *columns
    for block, (homes, copies) in enumerate(zip(layout.homes, layout.copies, strict=True)):
        for element, is_copy in sorted([*((v, "0") for v in homes), *((v, "1") for v in copies)]):
            labels = (texts[element] for texts in columns.values())
            yield netlist.elements[element], str(block), is_copy, *labels


def _block_facts(
    files: Sequence[str], layout: Layout, system: System, types: Sequence[str]
) -> Iterator[dict[str, Any]]:
    for number, block in enumerate(system.blocks):
        ports = Counter(port.direction for port in block.ports)
        yield {
            "file": files[number],
            "device": types[number],
            "elements": len(layout.homes[number]),
            "copies": len(layout.copies[number]),
            **{f"{direction}s": ports[direction] for direction in ("input", "output", "inout")},
        }


def _replaceable(folder: Path, names: list[str], inputs: Sequence[str | None]) -> list[Path]:
    """The netlists of an earlier `emit` in this format. No other file is overwritten."""
    there = set(os.listdir(folder)) if os.access(folder, os.R_OK) and folder.is_dir() else set()
    earlier = re.compile(rf"(block\d+|top){re.escape(Path(names[0]).suffix)}|chips\.(net|csv)")
    is_ours = there.issuperset(_LISTS)
    stale = [folder / name for name in sorted(there) if is_ours and earlier.fullmatch(name)]
    for path in [*stale, *(folder / name for name in names if name in there)]:
        if any(
            name and os.path.isfile(name) and os.path.realpath(name) == os.path.realpath(path)
            for name in inputs
        ):
            raise InputError("this is an input of the command, and is not overwritten", path)
        if not is_ours or path.is_dir():
            raise InputError(
                "this is in the way, and emit did not write it: choose a new folder", path
            )
    return stale

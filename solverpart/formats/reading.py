"""From a file to a circuit."""

import gc
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from solverpart.formats.bles import with_bles
from solverpart.formats.detection import detect, fault_as, other_formats
from solverpart.formats.foreign import refusal
from solverpart.formats.table import TABLE, known, parse
from solverpart.formats.text import Source, load, plain_name, require_path
from solverpart.model.circuit import Circuit, circuit_of, netlist_of
from solverpart.model.errors import InputError, warn
from solverpart.model.files import FilePath
from solverpart.model.netlist import Netlist


def read(
    path: FilePath,
    format: str | None = None,
    top: str | None = None,
    *,
    directed: bool = False,
    bles: bool = False,
    literal: bool = False,
    join_wires: bool = False,
) -> Circuit:
    """Read a circuit from a file, which may be compressed, or from standard input for "-".

    >>> import pathlib, solverpart as sp
    >>> _ = pathlib.Path("path.hgr").write_text("2 3\\n1 2\\n2 3\\n")
    >>> sp.read("path.hgr")
    <Circuit path: 3 elements, 2 nets>

    Without `format`, the name and the content decide. `top` picks the module of a hierarchical
    design, or the sheet of a workbook. With `directed`, the first element of each hgr net drives
    it, as does the source of each edge of an edge list. Bad input raises InputError; doubtful input
    gives an InputWarning.

    For designs: `bles` merges each LUT with a flip-flop that is its only load. `join_wires` takes
    each BLIF table that copies its input for a wire. `literal` reads as release 0.1.0 did, with
    constants and plain wires as elements.
    """
    if format == "scp":
        raise InputError("an scp file is a covering matrix, not a circuit: use cover", path)
    require_path(path)
    chosen = None if format is None else known(format, tuple(TABLE), "read")
    if literal and join_wires:
        raise InputError("--literal keeps plain wires as elements, and --join-wires joins them")
    name, source = plain_name(path), Source("", "")
    try:
        source = replace(load(path, sheet=top), directed=directed)
        source = replace(source, literal=literal, join_wires=join_wires)
        with collector_paused():
            chosen = chosen or detect(source, name)
            netlist = _parsed(source, chosen, None if source.is_sheet else top)
    except InputError as error:
        is_there = source.text or os.path.isfile(path)
        if format is None and is_there and (cause := refusal(name.name, source.text)):
            raise InputError(cause, error.file) from None
        raise
    if format is None and chosen == "hgr" and _is_also_metis(source, netlist):
        source.warn("read as hgr, but it is also a valid METIS graph: say which with --format")
    if join_wires and chosen != "blif":
        source.warn(f"--join-wires has no effect: it is for BLIF, and this is {chosen}")
    netlist = with_bles(source, netlist) if bles else netlist
    title = netlist.name or ("" if os.fspath(path) == "-" else name.stem)
    has_other_reading = netlist.design is not None and not (literal or bles or join_wires)
    again = partial(_literally, source, chosen, top, title) if has_other_reading else None
    return circuit_of(replace(netlist, name=title, literal=again, format=chosen))


def reading_that_fits(circuit: Circuit, fits: Callable[[Circuit], bool], what: str) -> Circuit:
    """The circuit, or its file's literal reading if `what`, a stored answer, fits that alone."""
    again = netlist_of(circuit).literal
    if again is None:
        return circuit
    with warnings.catch_warnings(action="ignore"):
        try:
            if fits(circuit) or not fits(literal := circuit_of(again())):
                return circuit
        except InputError:  # whoever uses the answer will tell its fault
            return circuit
    warn(f"{what} fits only the literal reading of the design, so it is read as with --literal")
    return literal


def _literally(source: Source, format: str, top: str | None, title: str) -> Netlist:
    with collector_paused():
        netlist = _parsed(replace(source, literal=True, quiet=True), format, top)
    return replace(netlist, name=netlist.name or title, format=format)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Readers make millions of objects and few cycles: the search for cycles is wasted time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # all become old at once, and are spared two searches
                gc.freeze()
                gc.unfreeze()
            gc.enable()


def _parsed(source: Source, format: str, top: str | None) -> Netlist:
    if top is not None and not TABLE[format].nested:
        raise source.error(f"--top picks a module, but a {format} file has none")
    if source.directed and not TABLE[format].ordered:
        ordered = ", ".join(name for name, one in TABLE.items() if one.ordered)
        cause = f"--directed takes drivers from the order in a file, which tells none in {format}"
        raise source.error(f"{cause}; it is for {ordered}")
    try:
        return parse(format, source) if top is None else parse(format, source, top)
    except InputError as error:
        raise source.error(error.cause + other_formats(source, format), error.line) from None
    except MemoryError:
        raise source.error("there is not enough memory to read this file") from None


def _is_also_metis(source: Source, netlist: Netlist) -> bool:
    """A graph of n vertices and m edges passes for n nets of 2m connections on m vertices."""
    is_small = len(netlist.graph.members) < 100_000  # weights change the count, so just try
    plausible = is_small or len(netlist.graph.members) == 2 * len(netlist.elements)
    return plausible and not fault_as("metis", source)

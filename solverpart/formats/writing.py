"""From a circuit to a file, with a warning about whatever the format cannot hold."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from solverpart.formats.compression import packed
from solverpart.formats.records import labels_of
from solverpart.formats.table import TABLE, by_suffix, known, render
from solverpart.formats.text import plain_name
from solverpart.model.arrays import is_directed
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import InputError, counted, some_of, warn
from solverpart.model.files import FilePath, write_atomically
from solverpart.model.netlist import DEFAULT_RESOURCE, Netlist

FORMATS = tuple(name for name, format in TABLE.items() if format.writer)


def write(circuit: Circuit, path: FilePath, format: str | None = None) -> None:
    """Write a circuit to a file, or to standard output for "-".

    >>> import solverpart as sp
    >>> sp.write(sp.Circuit([["a", "b"], ["b", "c"]]), "path.json")
    >>> sp.read("path.json").elements
    ('a', 'b', 'c')

    Without `format`, the suffix decides. A last suffix of .gz, .bz2, .xz, .zst or .zip compresses
    the file. An InputWarning tells what the format cannot hold.
    """
    if not isinstance(circuit, Circuit):
        raise InputError(f"expected a Circuit and then a path, not {circuit!r}")
    format = format or by_suffix(plain_name(path).name)
    if format is None:
        raise InputError(
            f"the name does not tell the format: give one of {', '.join(FORMATS)}", path
        )
    format = known(format, FORMATS, "write")
    netlist = netlist_of(circuit)
    text = render(format, netlist)
    if os.fspath(path) == "-":
        sys.stdout.write(text)
    else:
        write_atomically(path, packed(text.encode(), Path(path)))
    warn_of_losses(netlist, format)


def warn_of_losses(netlist: Netlist, format: str) -> None:
    if lost := list(_lost(netlist, format)):
        warn(f"{format} cannot hold, and so leaves out: {'; '.join(lost)}")
    for change in _changes(netlist, format):
        warn(f"{format} {change}")


def _lost(netlist: Netlist, format: str) -> Iterator[str]:
    if format in ("json", "hif"):
        return
    if netlist.capacity is not None and format not in ("bpp", "bppc"):
        yield f"the capacity of {netlist.capacity}"
    if len(netlist.conflicts) and format not in ("bppc", "col"):
        yield f"the {len(netlist.conflicts)} conflicts"
    if format == "csv":
        return
    if not _is_numbered(netlist.elements):
        yield "the names of elements (they are numbered from 1, in order)"
    yield from (f"the {label}s" for label in labels_of(netlist))
    first, *others = netlist.weights
    if others and format != "metis":
        yield f"all resources but {first}: {some_of(others)}"
    elif first not in (DEFAULT_RESOURCE, f"{DEFAULT_RESOURCE}1"):
        yield f"the names of resources (in order: {some_of(netlist.weights)})"
    if format not in ("hgr", "metis"):
        yield from [f"the {len(netlist.net_names)} nets"] * bool(netlist.net_names)
        return
    if not _is_numbered(netlist.net_names):
        yield "the names of nets"
    if netlist.graph.external.any():
        yield "which nets are external (pin counts will differ)"
    if is_directed(netlist.graph) and format == "metis":
        yield "the drivers"
    if format == "metis" and (lone := int((np.diff(netlist.graph.net_start) == 1).sum())):
        yield f"the {lone} nets of one element"


def _changes(netlist: Netlist, format: str) -> Iterator[str]:
    if format == "csv" and ("" in netlist.elements or "" in netlist.net_names):
        yield "cannot keep a name that is empty"
    if format not in ("hgr", "metis"):
        return
    scales = [(f"in {name!r}", scale) for name, (_, scale) in netlist.weights.items()]
    for what, scale in [*scales[: 1 if format == "hgr" else None], ("of nets", netlist.net_scale)]:
        if scale != 1:
            yield f"holds whole numbers, so the weights {what} are multiplied by {scale}"
    totals = [values.sum() for values, _ in netlist.weights.values()][
        : 1 if format == "hgr" else None
    ]
    totals.append(netlist.graph.net_weight @ np.diff(netlist.graph.net_start))
    if max(totals) >= 2**31:
        yield f"is mostly read into 32 bits, which a sum of weights, {max(totals):,}, overflows"
    if free := int((netlist.graph.net_weight == 0).sum()):
        fate = "they are left out" if format == "metis" else "some programs refuse them"
        yield f"expects positive weights, but {free} of the nets weigh 0: {fate}"
    if format != "metis" and is_directed(netlist.graph):
        change = "lists each net's driver first, which only --directed reads back"
        if undriven := int((netlist.graph.driver < 0).sum()):
            change += f"; that also gives one to the {counted(undriven, 'net')} without"
        yield change
    if format == "metis":
        width, members = np.diff(netlist.graph.net_start), netlist.graph.members
        if wide := int((width > 2).sum()):
            yield f"holds edges: {wide} larger nets become cliques, so cuts will differ"
        ends = netlist.graph.net_start[:-1][width == 2]
        if len(np.unique(members[ends] * len(netlist.elements) + members[ends + 1])) < len(ends):
            yield "holds no parallel edges: they become one, and their weights add up"


def _is_numbered(names: tuple[str, ...]) -> bool:
    return all(name == str(number) for number, name in enumerate(names, 1))

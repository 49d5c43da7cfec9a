"""PaToH hypergraphs: a header, a line for each net, then perhaps the weights of the cells."""

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.rows import Rows, drive_by_first, numbered, ones
from solverpart.formats.text import Source, quoted
from solverpart.model.netlist import Netlist

_CELL_WEIGHTS, _NET_WEIGHTS = 1, 2  # the bits of the scheme


def parse(source: Source) -> Netlist:
    rows = Rows(source)
    layout = "BASE CELLS NETS PINS [SCHEME [RESOURCES]]"
    base, size, net_count, pins, scheme, resources = rows.header(4, 6, layout)
    if base > 1:
        raise rows.error(f"the first number says if cells count from 0 or 1, but is {base}", 0)
    if scheme > 3:
        raise rows.error(f"the weighting scheme must be 0, 1, 2 or 3, not {scheme}", 0)
    rows.require_at_most(size, sizes.MAX_ELEMENTS, "cells")
    if (found := len(rows) - 1) < net_count:
        cause = f"the header declares {net_count} nets, but the file has {found}: is it cut off?"
        raise rows.error(cause, found)
    end = 1 + net_count
    nets, positions = rows.tails(1, end, int(bool(scheme & _NET_WEIGHTS)))
    if len(positions) != pins:
        raise rows.error(f"the header declares {pins} pins, but the nets have {len(positions)}", 0)
    members = rows.values[positions] - base
    if (wrong := (members < 0) | (members >= size)).any():
        at = int(positions[wrong.argmax()])
        cause = (
            f"expected cells from {base} to {size + base - 1}, but found {quoted(rows.word(at))}"
        )
        raise rows.error_at(cause, at)
    net_weights = ones(net_count)
    if scheme & _NET_WEIGHTS:
        net_weights = rows.weights(rows.start[1:end], lambda e: f"the weight of net {e + 1}")
    resources = max(resources, 1) if scheme & _CELL_WEIGHTS else 0
    if (left := len(rows.values) - rows.start[end]) != size * resources:
        cause = f"the header calls for {size * resources} cell weights, but {left} follow the nets"
        raise rows.error(cause, len(rows) - 1)
    weights = rows.resources(rows.start[end] + resources * np.arange(size), resources, "cell")
    netlist = numbered(size, weights, (nets, members), net_weights, first=base)
    if repeats := pins - len(netlist.graph.members):
        source.warn(f"a cell counts once on a net, which leaves out {repeats} of the pins")
    if source.directed:
        drive_by_first(netlist, nets, members)
    return netlist

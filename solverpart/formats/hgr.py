"""hMETIS hypergraphs: a header, a line for each net, then perhaps a line for each vertex."""

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.rows import Rows, drive_by_first, driver_first, lines_of, numbered, ones
from solverpart.formats.text import Source
from solverpart.model.arrays import Ints
from solverpart.model.errors import some_of
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Scaled


def parse(source: Source) -> Netlist:
    rows = Rows(source)
    net_count, size, code = rows.header(2, 3, "NETS VERTICES [FORMAT]")
    if code not in (0, 1, 10, 11):
        raise rows.error(f"the format code must be 0, 1, 10 or 11, not {code}", 0)
    rows.require_at_most(size, sizes.MAX_ELEMENTS, "vertices")
    rows.require_at_most(net_count, sizes.MAX_NETS, "nets")
    net_of_row = _net_numbers(rows, net_count, size if code >= 10 else 0)
    end = 1 + len(net_of_row)

    member_rows, positions = rows.tails(1, end, code % 10)
    members = rows.ids(positions, size, "vertex", "vertices")
    del positions
    net_weights = ones(net_count)
    if code % 10:
        written = rows.weights(rows.start[1:end], lambda e: f"the weight of net {e + 1}")
        net_weights = Scaled(net_weights.values, written.scale)
        net_weights.values[net_of_row] = written.values
    weights = _vertex_weights(rows, end) if code >= 10 and size else None
    del rows.values  # building the graph is the peak of memory
    member_nets = member_rows if len(net_of_row) == net_count else net_of_row[member_rows]
    netlist = numbered(size, weights, (member_nets, members), net_weights)
    if source.directed:
        drive_by_first(netlist, member_nets, members)
    kept = np.diff(netlist.graph.net_start)[net_of_row]
    if len(repeating := np.flatnonzero(kept < rows.width[1:end] - code % 10)):
        nets = some_of(map(str, net_of_row[repeating] + 1))
        cause = f"a vertex counts once on a net, but is repeated on: {nets}"
        source.warn(cause, int(rows.line[1 + repeating[0]]))
    return netlist


def render(netlist: Netlist) -> str:
    """With the first resource alone, weights scaled to whole numbers, and each driver first."""
    graph, weights = netlist.graph, next(iter(netlist.weights.values())).values
    has_net_weights, has_weights = (graph.net_weight != 1).any(), (weights != 1).any()
    code = 10 * int(has_weights) + int(has_net_weights)
    heads = graph.net_weight[:, None] if has_net_weights else None
    text = f"{len(graph.net_weight)} {len(weights)}" + (f" {code}\n" if code else "\n")
    text += lines_of(graph.net_start, driver_first(graph) + 1, heads)
    return text + (lines_of(np.arange(len(weights) + 1), weights) if has_weights else "")


def _net_numbers(rows: Rows, net_count: int, weight_count: int) -> Ints:
    """The net on each row. Blank lines are empty nets only if the header's count needs them."""
    found, expected = len(rows) - 1, net_count + weight_count
    if found == expected:
        return np.arange(net_count)
    if weight_count <= found < expected and found:
        slots = rows.slots()[:-1]
        nets = slots[: found - weight_count]
        if slots[-1] == expected - 1 and nets.max(initial=-1) < net_count:
            return nets
    declared = f"{net_count} nets" + (f" and {weight_count} vertex weights" if weight_count else "")
    cause = f"the header declares {declared}, but the file has {found}"
    cause += " lines for them" if weight_count else ""
    if found < expected:
        raise rows.error(f"{cause}: is it cut off?", found)
    raise rows.error(cause, expected + 1)


def _vertex_weights(rows: Rows, first: int) -> dict[str, Scaled]:
    """Several numbers on each line are several resources."""
    width = rows.width[first:]
    usual = int(np.bincount(width).argmax())
    if (width != usual).any():
        vertex = int((width != usual).argmax())
        cause = f"vertex {vertex + 1} has {width[vertex]} weights, but others have {usual}"
        raise rows.error(cause, first + vertex)
    return rows.resources(rows.start[first:-1], usual, "vertex")

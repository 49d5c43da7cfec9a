"""METIS graphs: a header, then a line for each vertex with its weights and its neighbours."""

import numpy as np

from solverpart.formats import sizes
from solverpart.formats.rows import Rows, lines_of, numbered, ones
from solverpart.formats.text import Source
from solverpart.model.arrays import Hypergraph, Ints, row_numbers, starts_of, sums_by
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import Scaled, unscaled


def parse(source: Source) -> Netlist:
    rows = Rows(source)
    size, edge_count, code, resources = rows.header(2, 4, "VERTICES EDGES [FORMAT [WEIGHTS]]")
    if code not in (0, 1, 10, 11, 100, 101, 110, 111):
        raise rows.error(f"the format code must be up to three digits 0 or 1, not {code}", 0)
    rows.require_at_most(size, sizes.MAX_ELEMENTS, "vertices")
    rows.require_at_most(resources, sizes.MAX_RESOURCES, "resources")
    has_sizes, has_weights, has_edge_weights = map(int, f"{code:03}")
    if resources > 1 and not has_weights:
        raise rows.error(f"{resources} weights are declared, but the format code has none", 0)
    resources = max(resources, 1) * has_weights
    skip, step = has_sizes + resources, 1 + has_edge_weights
    vertex_of_row = _vertex_numbers(rows, size, edge_count, skip, step)
    rest = rows.width[1:] - skip
    if (wrong := (rest < 0) | (rest % step > 0)).any():
        row = int(wrong.argmax())
        lacking = "its size or a weight" if rest[row] < 0 else "the weight of an edge"
        raise rows.error(f"vertex {vertex_of_row[row] + 1} lacks {lacking}", row + 1)

    row_of, positions = rows.tails(1, len(rows), skip)
    tail, positions = vertex_of_row[row_of[::step]], positions[::step]
    head = rows.ids(positions, size, "vertex", "vertices")
    weight = ones(len(head))
    if has_edge_weights:
        weight = rows.weights(
            positions + 1, lambda i: f"the weight of edge {tail[i] + 1}-{head[i] + 1}"
        )
    _require_symmetry(rows, positions, tail, head, weight)
    forward = tail < head
    found = int(forward.sum())
    if found != edge_count:
        hint = " (an edge counts once, though both ends list it)" if edge_count == 2 * found else ""
        cause = f"the header declares {edge_count} edges, but the file has {found}{hint}"
        raise rows.error(cause, 0)
    ends = np.column_stack((tail[forward], head[forward])).ravel()
    edges = Scaled(weight.values[forward], weight.scale)
    if has_sizes and size:
        rows.weights(rows.start[1:-1], lambda v: f"the size of vertex {v + 1}")
        source.warn("the vertex sizes are left out: no objective here uses them")
    weights = rows.resources(rows.start[1:-1] + has_sizes, resources, "vertex")
    return numbered(size, weights, (np.arange(2 * found) // 2, ends), edges)


def render(netlist: Netlist) -> str:
    """Each net joins all pairs of its elements, and parallel edges add up."""
    size = len(netlist.elements)
    tail, head, weight = clique_edges(netlist.graph, size)
    tail, head, weight = tail[weight > 0], head[weight > 0], weight[weight > 0]  # METIS refuses 0
    weights = np.column_stack([values for values, _ in netlist.weights.values()])
    resources = weights.shape[1]
    has_weights, has_edge_weights = resources > 1 or (weights != 1).any(), (weight != 1).any()
    code = 10 * int(has_weights) + int(has_edge_weights)
    header = f"{size} {len(tail) // 2}" + (f" {code:03}" if code else "")
    header += f" {resources}\n" if resources > 1 else "\n"
    start, values = starts_of(np.bincount(tail, minlength=size)), head + 1
    if has_edge_weights:
        start, values = 2 * start, np.column_stack((values, weight)).ravel()
    return header + lines_of(start, values, weights if has_weights else None)


def clique_edges(graph: Hypergraph, size: int) -> tuple[Ints, Ints, Ints]:
    """Tail, head and weight of each edge in both directions, in rising order."""
    width = np.diff(graph.net_start)
    pairs = int((width * (width - 1)).sum()) // 2
    sizes.require_at_most(pairs, sizes.MAX_WRITTEN_EDGES, "edges between the elements of each net")
    net = row_numbers(graph.net_start)
    first_pair = starts_of(width[net])
    member = row_numbers(first_pair)
    partner = graph.net_start[net[member]] + np.arange(len(member)) - first_pair[member]
    member, partner = member[member != partner], partner[member != partner]
    keys, edge = np.unique(
        graph.members[member] * size + graph.members[partner], return_inverse=True
    )
    return keys // size, keys % size, sums_by(edge, graph.net_weight[net[member]], len(keys))


def _vertex_numbers(rows: Rows, size: int, edge_count: int, skip: int, step: int) -> Ints:
    """The vertex on each row. A blank line is a vertex with no edge, if the count needs it."""
    found = len(rows) - 1
    if found == size:
        return np.arange(size)
    declared = f"the header declares {size} vertices, but the file has"
    if found > size:
        raise rows.error(f"{declared} {found}", size + 1)
    if skip:
        raise rows.error(f"{declared} {found}: is it cut off?", found)
    slots = rows.slots()
    if found and slots[-2] >= size:
        cause = f"{declared} {slots[-2] + 1}, as each blank line is a vertex without edges"
        raise rows.error(cause, found)
    if slots[-1] < size:
        if rows.width[1:].sum() != 2 * edge_count * step:
            raise rows.error(f"{declared} {slots[-1]}: is it cut off?", found)
        rows.source.warn(f"{declared} {slots[-1]}; the others are taken to have no edges")
    return slots[:-1]


def _require_symmetry(rows: Rows, positions: Ints, tail: Ints, head: Ints, weight: Scaled) -> None:
    def fail(index: int, cause: str) -> None:
        names = {"u": tail[index] + 1, "v": head[index] + 1}
        raise rows.error_at(cause.format(**names), int(positions[index]))

    if (tail == head).any():
        fail(int((tail == head).argmax()), "vertex {u} lists itself as a neighbour")
    key = tail * sizes.MAX_ELEMENTS + head
    order = np.argsort(key, kind="stable")
    ordered = key[order]
    if (twice := ordered[1:] == ordered[:-1]).any():
        fail(int(order[twice.argmax()]), "vertex {u} lists its neighbour {v} twice")
    wanted = head * sizes.MAX_ELEMENTS + tail
    reverse = order[np.searchsorted(ordered, wanted).clip(max=len(key) - 1)]
    if (lone := key[reverse] != wanted).any():
        fail(int(lone.argmax()), "edge {u}-{v} has no reverse: vertex {v} does not list {u}")
    if (uneven := weight.values[reverse] != weight.values).any():
        index = int(uneven.argmax())
        here, there = (unscaled(weight.values[i], weight.scale) for i in (index, reverse[index]))
        fail(index, f"edge {{u}}-{{v}} weighs {here} here, but {there} at vertex {{v}}")

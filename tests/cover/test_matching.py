"""Occurrences against NetworkX's matcher, and substructures against the paper's figures."""

import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.cover.library.blocks import Block
from solverpart.cover.library.matching import occurrences
from solverpart.cover.library.routes import merged_routes, route_filter
from solverpart.cover.library.substructures import parts_of, substructures
from solverpart.cover.library.wiring import wiring_of
from tests.cover.gates import circuit_of, random_gates


def as_digraph(wiring):
    graph = nx.DiGraph(zip(*(ends.tolist() for ends in wiring.arcs), strict=True))
    for node in graph:
        kind = wiring.kinds[node] if node < wiring.size else None
        graph.add_node(node, kind=kind, hidden=wiring.hidden[node], degree=graph.degree[node])
    return graph


def alike(found, wanted):
    if wanted["kind"] or wanted["hidden"]:
        return found == wanted
    return found["kind"] is None


@given(st.integers(0, 2**32))
def test_matching_agrees_with_networkx_and_the_filter_loses_nothing(seed):
    rng = random.Random(seed)
    gates, outputs = random_gates(rng, 14)
    circuit = wiring_of(circuit_of(gates, outputs))
    chosen = [rng.choice(list(gates))]
    for _ in range(rng.randint(0, 3)):  # mostly a connected piece, so that it does occur
        near = [g for g in gates if any({g, *gates[g][1]} & {c, *gates[c][1]} for c in chosen)]
        chosen.append(rng.choice(near if rng.random() < 0.9 else list(gates)))
    piece = {name: gates[name] for name in chosen}
    pattern = wiring_of(circuit_of(piece, [name for name in piece if rng.random() < 0.7]))

    matcher = nx.isomorphism.DiGraphMatcher(as_digraph(circuit), as_digraph(pattern), alike)
    able, expected = route_filter(pattern, circuit), set()
    for mapping in matcher.subgraph_isomorphisms_iter():
        assert all(able[own][node] for node, own in mapping.items())
        expected.add(tuple(sorted(mapping, key=mapping.get)[: pattern.size]))
    found = [image[: pattern.size] for image in occurrences(pattern, circuit)]
    assert set(found) <= expected
    assert set(map(frozenset, found)) == set(map(frozenset, expected))
    if not pattern.hidden.any():  # then two images of one set differ by a symmetry
        assert len(found) == len(set(map(frozenset, found)))


def figure(arcs, inputs, outputs):
    """Each module has a type of its own, and each input module reads a contact."""
    arcs = [tuple(arc.split(">")) for arc in arcs.split()]
    modules = sorted({v for arc in arcs for v in arc}, key=int)
    gates = {v: (v, [a for a, b in arcs if b == v] + [f"in{v}"] * (v in inputs)) for v in modules}
    return circuit_of(gates, outputs)


def named(circuit, sets):
    return {" ".join(circuit.elements[v] for v in sorted(elements)) for elements in sets}


FIGURE_4A = figure("1>3 3>4 2>5 5>4 4>7 4>8", ["1", "2"], ["7", "8"])


@pytest.mark.parametrize(
    ("circuit", "routes"),
    [
        (
            figure("1>2 2>3 3>4 4>6 2>5 5>4 7>3 5>8", ["1", "7"], ["6", "8"]),
            {"1 2 3 4 5 6", "1 2 5 8", "3 4 6 7"},
        ),
        (figure("1>2 2>3 3>4 4>5 4>6 6>2 7>6", ["1", "7"], ["5"]), {"1 2 3 4 5 6", "2 3 4 5 6 7"}),
        (figure("1>3 2>3 3>5 5>6 6>4 4>3 3>7", ["1", "2"], ["7"]), {"1 3 4 5 6 7", "2 3 4 5 6 7"}),
        (FIGURE_4A, {"1 3 4 7", "1 3 4 8", "2 4 5 7", "2 4 5 8"}),
        (
            figure("1>6 6>7 7>4 4>5 6>8 8>9 2>3 3>4 10>8", ["1", "2", "10"], ["5", "9"]),
            {"1 4 5 6 7", "1 6 8 9", "2 3 4 5", "8 9 10"},
        ),
    ],
)
def test_the_papers_routes(circuit, routes):
    assert named(circuit, merged_routes(wiring_of(circuit))) == routes


@pytest.mark.parametrize(
    ("least", "indivisible", "sizes"),
    [
        (1, [], [4, 4, 4, 4, 5, 5, 6, 6, 7]),
        (6, [], [6, 6, 7]),
        (1, ["4"], [7]),
        (1, ["3"], [4, 4, 5, 5, 7]),
    ],
)
def test_substructures_are_the_unions_of_routes(least, indivisible, sizes):
    block = Block("4a", FIGURE_4A, "4a", indivisible=frozenset(indivisible))
    found, complete = substructures(parts_of(block)[1][0].wiring, block, least)
    assert complete
    assert sorted(one.wiring.size for one in found) == sizes


def test_a_gate_that_leads_nowhere_is_refused():
    block = circuit_of({"y": ("NOT", ["a"]), "idle": ("NOT", ["a"])}, ["y"])
    with pytest.raises(sp.InputError, match="block b: these elements lead to no output: idle"):
        sp.Cover(block, {"b": block})

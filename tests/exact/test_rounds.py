"""The resumable CP-SAT method, with its colouring model and the bounds before it."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.bounds.bit_graphs import everyone, graph_of_pairs
from solverpart.bounds.cliques import searched_clique
from solverpart.bounds.mycielski import mycielski_bound
from solverpart.exact.compact.cpsat.method import model_size, steps
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.runtime.portfolio import run_steps
from tests.oracle import cases

half = settings(max_examples=settings().max_examples // 2)
graphs = st.builds(
    nx.gnp_random_graph, st.integers(5, 17), st.sampled_from([0.2, 0.35, 0.5, 0.7]), st.integers()
).filter(nx.number_of_edges)


def colouring(graph):
    return instance_of(sp.Pack(sp.Circuit(elements=graph), apart=graph.edges))


def after_steps(instance, start=None):
    with Budget() as budget:
        best = incumbent_for(instance, budget)
        if start is not None:
            assert best.offer(np.array(start), "start")
        run_steps(steps(instance, budget, best), budget)
    assert best.settled
    return best


def chromatic_number(graph):
    order = sorted(graph, key=graph.degree, reverse=True)

    def extends(colour, count):
        if len(colour) == len(order):
            return True
        vertex, fresh = order[len(colour)], max(colour.values(), default=-1) + 1
        free = set(range(min(count, fresh + 1))) - {colour.get(u) for u in graph[vertex]}
        return any(extends({**colour, vertex: c}, count) for c in free)

    return next(count for count in range(1, len(order) + 1) if extends({}, count))


@half
@given(cases(without=["together"]), st.booleans())
def test_steps_agree_with_enumeration(case, from_worst):
    start = None
    if from_worst and case.worst:
        block_of = {v: number for number, block in enumerate(case.worst) for v in block}
        start = [block_of[v] for v in sorted(block_of)]
    assert after_steps(instance_of(case.problem), start).objective == case.optimum


@given(graphs)
def test_colouring_agrees_with_backtracking(graph):
    assert after_steps(colouring(graph)).objective == chromatic_number(graph)


@pytest.mark.parametrize(("cycle", "colours"), [(5, 6), (6, 4)])
def test_colours_beyond_the_clique(cycle, colours):
    """Two cycles, fully joined: no vertex can be removed, and odd ones need two spare colours."""
    graph = nx.complement(nx.disjoint_union(*[nx.complement(nx.cycle_graph(cycle))] * 2))
    assert after_steps(colouring(graph)).objective == colours


@half
@given(graphs)
def test_the_search_finds_a_largest_clique(graph):
    clique = searched_clique(colouring(graph), effort=10**6)
    assert all(graph.has_edge(*pair) for pair in combinations(clique, 2))
    assert len(clique) == max(map(len, nx.find_cliques(graph)))


def test_mycielskis_graphs_need_no_search():
    graph = nx.mycielski_graph(7)
    shuffled = np.random.default_rng(0).permutation(len(graph))
    bits = graph_of_pairs(shuffled[np.array(graph.edges)], len(graph))
    assert mycielski_bound(bits, everyone(bits), Budget()) == 7
    assert mycielski_bound(bits, everyone(bits), Budget(0)) == 0


def test_steps_end_quietly_on_a_model_too_large():
    instance = instance_of(sp.Split(sp.Circuit([[v, v + 1] for v in range(3000)]), 1000))
    budget = Budget()
    best = incumbent_for(instance, budget)
    assert model_size(instance, best) > 10**7
    assert list(steps(instance, budget, best)) == []

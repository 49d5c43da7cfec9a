import random
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.bounds.fragments import bound, dual_lp, parameters
from solverpart.bounds.fragments.listing import list_fragments, new_search
from solverpart.bounds.fragments.shapes import limits_of
from solverpart.model.problems import instance_of
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import incumbent_for
from solverpart.runtime.portfolio import run_steps
from solverpart.solving.plans import pack as pack_plan
from tests.oracle import Case, cases


def fragments_bound(problem):
    instance, budget = instance_of(problem), Budget()
    best = incumbent_for(instance, budget)
    run_steps(bound.steps(instance, budget, best), budget)
    return best.bound


def tight_case(seed):
    """Few pins, and nets wide enough for fragments to share."""
    rng = random.Random(seed)
    size, scale = rng.randint(6, 9), rng.choice([1, 1, 40])
    weights = [{"weight": rng.randint(scale // 2, scale)} for _ in range(size)]
    nets = [
        (
            set(rng.sample(range(size), rng.choice([1, 2, 2, 3, 4, 6]))),
            rng.randint(1, scale),
            seed % 3 == e % 5,
        )
        for e in range(rng.randint(size // 2, size + 3))
    ]
    limits = {
        "max_weight": {"weight": [rng.randint(2, 6) * scale]},
        "max_pins": [rng.randint(2, 6) * (scale + 1) // 2],
    }
    return Case(weights, nets, None, "cut", limits)


tight_cases = st.integers(0, 2**32).map(tight_case)


@given(cases("pack") | tight_cases, st.sampled_from([1, 500]))
def test_never_exceeds_the_optimum_with_a_pool_of_any_size(case, rows):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parameters, "ROWS_PER_ELEMENT", rows)
        patch.setattr(parameters, "FIRST_WIDEST", 2)
        assert case.optimum is None or fragments_bound(case.problem) <= case.optimum


@given(tight_cases, st.sampled_from([2, 3, 9]))
def test_lists_each_connected_set_within_the_limits_once(case, widest):
    size, expected = len(case.weights), []
    for mask in range(1, 1 << size):
        block = {v for v in range(size) if mask >> v & 1}
        links = nx.empty_graph(block)
        for members, _, external in case.nets:
            if len(members) <= widest or (members <= block and not external):
                nx.add_path(links, members & block)
        if case.fits(block, 0) and nx.is_connected(links):
            expected.append(sorted(block))

    limits = limits_of(instance_of(case.problem), widest)
    pool, search, flag = (
        dual_lp.DualLP(limits).pool,
        new_search(limits),
        np.zeros(1, dtype=np.uint8),
    )
    first = pool.rows[0]
    while not list_fragments(limits, 0, limits.max_pins, search, pool, 50, flag):
        pass
    rows = range(first, pool.rows[0])
    listed = [sorted(pool.members[pool.start[row] : pool.start[row + 1]]) for row in rows]
    assert sorted(listed) == sorted(expected)


@pytest.fixture
def mesh():
    """On a torus, 8 pins enclose at most a square of four, where the weight allows 16."""
    torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(22, 22, periodic=True))
    with pytest.warns(sp.InputWarning, match="no external net"):
        return sp.Pack(sp.from_networkx(torus), max_weight=16, max_pins=8)


def test_a_mesh_needs_far_more_blocks_than_its_weight_shows(mesh):
    assert fragments_bound(mesh) == 22 * 22 // 4


def test_a_pool_that_runs_over_still_doubles_the_weight_bound(mesh, monkeypatch):
    monkeypatch.setattr(parameters, "ROWS_PER_ELEMENT", 2)  # of the 10 that the mesh has
    assert 2 * 22 * 22 // 16 < fragments_bound(mesh) <= 22 * 22 // 4


def test_auto_reports_the_bound(mesh, monkeypatch):
    monkeypatch.setattr(
        pack_plan.columns, "dual_and_primal", lambda *_: [(s for s in ()) for _ in range(2)]
    )
    result = sp.solve(mesh, workers=1, options={"r0": False})
    assert (result.bound, result.bound_by) == (22 * 22 // 4, "fragments")


def test_gives_up_where_cuts_cost_nothing(monkeypatch):
    monkeypatch.setattr(parameters, "LONGEST_TRIAL", 0.05)
    nets = dict(enumerate(nx.random_regular_graph(3, 200, seed=1).edges))
    weights = dict.fromkeys(nets, 0) | {0: 1}
    circuit = sp.Circuit(nets=nets, external=[0], net_weights=weights)
    instance, budget = instance_of(sp.Pack(circuit, max_weight=100, max_pins=0)), Budget()
    slices = list(islice(bound.steps(instance, budget, incumbent_for(instance, budget)), 50))
    assert 0 < len(slices) < 50

"""Against enumeration; the larger cases are enumerated with NumPy, and have nets wide enough for
every kind of wiring."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.exact.bisection import bisection, searcher
from solverpart.exact.bisection.state import NESTING
from tests.oracle import assert_exact, cases
from tests.proofs.forging import certified

pytestmark = pytest.mark.usefixtures("policy")


@given(cases("split", ks=[2]))
def test_every_mix_of_limits(case):
    assert_exact(case, "flow-packing")


@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_larger_cases_on_one_or_more_workers(seed):
    rng = random.Random(seed)
    size, heavy = rng.randint(12, 16), rng.choice([1, 1, 5, 10**9])
    nets = [rng.sample(range(size), rng.choice([2, 2, 3, 4, 6])) for _ in range(size + seed % size)]
    costs = [rng.randint(1, heavy) for _ in nets]
    weights = [rng.randint(1, heavy) for _ in range(size)]
    cap = sum(weights) // 2 + max(weights)

    subsets = np.arange(1 << size)
    load = sum(weight * (subsets >> v & 1) for v, weight in enumerate(weights))
    masks = [sum(1 << v for v in net) for net in nets]
    cut = sum(
        c * (subsets & m != 0) * (subsets & m != m) for c, m in zip(costs, masks, strict=True)
    )
    optimum = cut[(load <= cap) & (sum(weights) - load <= cap)].min()

    circuit = sp.Circuit(
        nets=dict(enumerate(nets)),
        weights=dict(enumerate(weights)),
        elements=range(size),
        net_weights=dict(enumerate(costs)),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bisection, "_SLICE_SECONDS", 2e-5)  # so that branches change hands
        result = sp.solve(
            sp.Split(circuit, 2, max_weight=cap),
            "flow-packing",
            workers=rng.choice([1, 1, 1, 3]),
            options={"r0": False},
        )
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("policy", ["quotas", "quotas and nets"], indirect=True)
@settings(max_examples=settings().max_examples // 4)
@given(st.integers(0, 2**32))
def test_the_checker_accepts_every_step_on_larger_cases(tmp_path_factory, policy, seed):
    rng = random.Random(seed)
    size, heavy = rng.randint(18, 26), rng.choice([1, 1, 2, 7])
    nets = [rng.sample(range(size), rng.choice([2, 2, 2, 3, 5])) for _ in range(size * 3 // 2)]
    costs = {number + 1: rng.randint(1, heavy) for number in range(len(nets))}
    problem = sp.Split(sp.Circuit(nets, net_weights=costs), 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bisection, "_SLICE_SECONDS", 2e-4)
        path = tmp_path_factory.mktemp("proofs") / "proof"
        result = certified(problem, path, workers=rng.choice([1, 3]), options={"r0": seed % 2 == 0})
    assert result.status == "optimal"


@pytest.mark.parametrize("policy", ["quotas"], indirect=True)
def test_a_torus_is_certified_through_nested_quotas(policy, monkeypatch, tmp_path):
    nestings, advance = set(), searcher.Searcher.advance

    def watched(self, *arguments):
        nestings.update(self.path.frames[:, NESTING].tolist())
        return advance(self, *arguments)

    monkeypatch.setattr(searcher.Searcher, "advance", watched)
    monkeypatch.setattr(bisection, "_SLICE_SECONDS", 2e-4)
    torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 8, periodic=True))
    result = certified(sp.Split(sp.from_networkx(torus), 2, imbalance=0), tmp_path / "proof")
    assert (result.status, result.objective) == ("optimal", 12)
    assert max(nestings) >= 3

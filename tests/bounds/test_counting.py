import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.bounds.counting import bins_by_count, counting_bound
from solverpart.model.problems import instance_of
from tests.oracle import OBJECTIVES, Case, assert_exact, cases


def many_small_blocks(seed):
    """Few nets, so that some blocks have no pin at all."""
    rng = random.Random(seed)
    k, cap = rng.choice([(3, 3), (4, 2), (4, 2), (5, 1), (6, 1)])
    size = min(k * cap, 8) - rng.randint(0, 1)
    nets = [
        (set(rng.sample(range(size), rng.randint(2, 4))), rng.choice([1, 1, 3]), rng.random() < 0.2)
        for _ in range(rng.randint(1, 4))
    ]
    limits = {"max_weight": {"weight": [cap] * k}}
    if rng.random() < 0.3:
        limits["fix"] = {v: rng.randrange(k) for v in rng.sample(range(size), 3)}
    return Case([{"weight": 1}] * size, nets, k, rng.choice(OBJECTIVES), limits)


SPARSE = st.integers(0, 2**32).map(many_small_blocks)


@given(cases(without=["together"]) | SPARSE)
def test_never_exceeds_the_optimum(case):
    bound, reason = counting_bound(instance_of(case.problem))
    assert case.optimum is None or (reason is None and bound <= case.optimum)


@given(SPARSE)
def test_auto_is_exact_on_many_small_blocks(case):
    assert_exact(case, "auto", f0=True, skip="tree-search")


@pytest.mark.parametrize(
    ("nets", "elements", "start"),
    [(["abc", "efg"], "abcdefgh", ["ab", "ce", "fg", "dh"]), (["ab", "cd"], "abcd", "abcd")],
)
def test_no_block_need_touch_every_cut_net(nets, elements, start):
    circuit = sp.Circuit([list(net) for net in nets], elements=list(elements))
    problem = sp.Split(circuit, 4, objective="max-pins")
    result = sp.solve(problem, start=[list(block) for block in start])
    assert (result.status, result.objective) == ("optimal", 1)


def around_hubs(seed):
    """Most nets hold one of two hubs, which have more neighbours than a block can."""
    rng = random.Random(seed)
    k, size = rng.choice([(2, 9), (3, 7), (4, 7)])
    weights = [{"weight": rng.choice([0, 1, 1, 2, 5])} for _ in range(size)]
    nets = [
        (
            {rng.choice([0, 0, 1]), *rng.sample(range(size), rng.choice([1, 1, 2]))},
            weight,
            rng.random() < 0.2,
        )
        for weight in rng.choices([0, 1, 1, 3, 7], k=rng.randint(4, 12))
    ]
    share = -(-sum(one["weight"] for one in weights) // k)
    limits = {"max_weight": {"weight": [share + rng.randint(0, 2) for _ in range(k)]}}
    return Case(weights, nets, k, rng.choice(OBJECTIVES), limits)


@given(st.integers(0, 2**32).map(around_hubs))
def test_the_stars_never_exceed_the_optimum(case):
    bound, reason = counting_bound(instance_of(case.problem))
    assert case.optimum is None or (reason is None and bound <= case.optimum)


def test_each_star_loses_the_leaves_that_its_block_cannot_hold():
    stars = [[hub, f"{hub}{leaf}"] for hub in "ab" for leaf in range(399)]
    problem = sp.Split(sp.Circuit(stars), 8, imbalance=0)
    assert counting_bound(instance_of(problem))[0] == 2 * (399 - 99)


def test_only_so_many_of_the_heavy_items_share_a_bin():
    assert bins_by_count(np.array([5] * 9 + [1]), 12) == 5


def test_a_large_apart_group_needs_a_block_for_each_member():
    problem = sp.Pack(sp.Circuit(elements=range(1700)), apart=[range(1600)])
    assert counting_bound(instance_of(problem))[0] == 1600


def test_nets_that_outweigh_the_pin_limit_stay_whole():
    chains = [[5 * part + at, 5 * part + at + 1] for part in range(60) for at in range(4)]
    with pytest.warns(sp.InputWarning):
        problem = sp.Pack(sp.Circuit(chains), max_weight=12, max_pins=0)
    result = sp.solve(problem, options={"only": "in-order"})
    assert (result.objective, result.bound, result.bound_by) == (30, 30, "counting")

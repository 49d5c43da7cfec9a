import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import solverpart as sp
from solverpart.bounds.counting import counting_bound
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
    assert_exact(case, "auto", f0=True)


@pytest.mark.parametrize(
    ("nets", "elements", "start"),
    [(["abc", "efg"], "abcdefgh", ["ab", "ce", "fg", "dh"]), (["ab", "cd"], "abcd", "abcd")],
)
def test_no_block_need_touch_every_cut_net(nets, elements, start):
    circuit = sp.Circuit([list(net) for net in nets], elements=list(elements))
    problem = sp.Split(circuit, 4, objective="max-pins")
    result = sp.solve(problem, start=[list(block) for block in start])
    assert (result.status, result.objective) == ("optimal", 1)

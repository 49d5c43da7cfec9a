import random

import pytest
from hypothesis import given

import solverpart as sp
from tests.oracle import cases

CIRCUIT = sp.Circuit(
    {"in": ["a"], "wide": ["a", "b", "c"], "tail": ["c", "d"]},
    external=["in"],
    net_weights={"wide": 2},
)


@given(cases())
def test_the_checker_agrees_with_the_oracle_on_any_partition(case):
    rng, count = random.Random(len(case.nets)), case.k or 3
    drawn = [[rng.randrange(count) for _ in case.weights] for _ in range(6)]
    partitions = [[{v for v, b in enumerate(row) if b == n} for n in range(count)] for row in drawn]
    for blocks in partitions:
        verdict = sp.check(case.problem, blocks)
        assert verdict.valid == all(case.fits(block, n) for n, block in enumerate(blocks))
        assert verdict.objective == case.value(blocks)


@pytest.mark.parametrize(
    ("objective", "value"), [("cut", 2), ("km1", 4), ("pins", 7), ("max-pins", 3)]
)
def test_each_objective_counted_by_hand(objective, value):
    problem = sp.Split(CIRCUIT, 3, objective=objective)
    verdict = sp.check(problem, [["a"], ["b"], ["c", "d"]])
    assert verdict and verdict.objective == value


@pytest.mark.parametrize(
    ("limit", "violation"),
    [
        ({"max_weight": [4, 1]}, "block 1 has weight 2, over the limit of 1"),
        ({"min_weight": [3, 0]}, "block 0 has weight 2, under the least allowed, 3"),
        ({"max_nets": [3, 2]}, "block 1 has nets 3, over the limit of 2"),
        ({"max_pins": 2}, "block 0 has pins 3, over the limit of 2"),
        ({"apart": [["a", "b"]]}, "a and b must be apart, but share block 0"),
        ({"together": [["b", "c"]]}, "b, c must be together, but lie in blocks 0, 1"),
        ({"allowed": [["a", "b", "c"]]}, "block 1 is inside no allowed set"),
        ({"fix": {"d": 0}}, "d is fixed to block 0, but lies in block 1"),
    ],
)
def test_each_broken_limit_is_named(limit, violation):
    verdict = sp.check(sp.Split(CIRCUIT, 2, ub_factor=50, **limit), [["a", "b"], ["c", "d"]])
    assert not verdict
    assert (verdict.objective, verdict.violations) == (2, [violation])


def test_what_is_no_partition_has_no_objective():
    verdict = sp.check(sp.Split(CIRCUIT, 2), [["a", "z"], ["a", "b"], ["c"]])
    assert verdict.objective is None
    assert verdict.violations == [
        "unknown elements: z",
        "elements listed more than once: a",
        "elements in no block: d",
        "there are 3 blocks, but k is 2",
    ]

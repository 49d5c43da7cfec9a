import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solverpart.exact.branch_and_price.blocks import blocks_from
from solverpart.exact.branch_and_price.fitting import fitting
from solverpart.exact.branch_and_price.node import root_node
from solverpart.exact.branch_and_price.uncrossing import uncross
from solverpart.model.arrays import blocks_of
from tests.exact.branch_and_price.small import FEWER, SEEDS, feasible_blocks, lean, twins_case
from tests.oracle import cases


def patterns(node):
    """Every feasible block of a node, as a tuple of item types."""
    counts = np.indices(node.most + 1).reshape(len(node.most), -1).T[1:]
    blocks = [np.repeat(np.arange(len(row)), row) for row in counts]
    fits = fitting(node.instance, blocks_from(blocks))
    return [tuple(block.tolist()) for block, fit in zip(blocks, fits, strict=True) if fit]


def best_cover(node):
    """By breadth-first search over what is left of the demand."""
    options = [(p, np.bincount(p, minlength=len(node.demand))) for p in patterns(node)]
    covers = {tuple(node.demand.tolist()): []}
    for left in (queue := list(covers)):
        if not any(left):
            return [np.array(block) for block in covers[left]]
        first = np.flatnonzero(left)[0]
        for pattern, counts in options:
            if (
                counts[first]
                and (rest := tuple(np.maximum(left - counts, 0).tolist())) not in covers
            ):
                covers[rest] = [*covers[left], pattern]
                queue.append(rest)
    return None


@given(cases("pack", without=["together"]), SEEDS)
def test_uncrossing_gives_a_partition_into_no_more_blocks(case, seed):
    blocks = feasible_blocks(case)
    cover = random.Random(seed).sample(blocks, min(len(blocks), 5))
    assignment = uncross(lean(case), [np.array(sorted(block)) for block in cover])
    assert set(np.flatnonzero(assignment >= 0)) == set().union(*cover)
    for number in set(assignment[assignment >= 0]):
        block = set(np.flatnonzero(assignment == number).tolist())
        assert block <= cover[number]
        assert case.fits(block, 0)


@FEWER
@given(SEEDS.map(twins_case) | cases("pack", without=["together"]), st.randoms())
def test_one_branch_keeps_the_optimum(case, rng):
    node = root_node(lean(case))
    for _ in range(3):
        shared = [pattern for pattern in patterns(node) if len(pattern) > 1]
        if not shared or case.optimum is None:
            return
        pair = tuple(rng.sample(rng.choice(shared), 2))
        solved = []
        for child in node.apart(*pair), node.together(*pair)[0]:
            if (cover := best_cover(child)) is not None:
                partition = blocks_of(child.solution(cover))
                assert all(case.fits(set(block.tolist()), 0) for block in partition)
                solved.append((len(cover), rng.random(), child))
        count, _, node = min(solved, key=lambda entry: entry[:2])
        assert count == case.optimum

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solverpart.exact.bisection.pricing import BlockSearch
from solverpart.model.problems import instance_of
from tests.oracle import cases

GO = np.zeros(1, dtype=np.uint8)


@pytest.mark.usefixtures("policy")
@given(cases("pack", without=["together"]), st.integers(0, 2**32))
def test_finds_the_dearest_block(case, seed):
    rng, size = random.Random(seed), len(case.weights)
    profits = np.array([rng.randint(0, rng.choice([1, 9, 2**36])) for _ in range(size)])
    subsets = [{v for v in range(size) if mask >> v & 1} for mask in range(1 << size)]
    dearest = max(sum(profits[v] for v in block) for block in subsets if case.fits(block, 0))

    search = BlockSearch(instance_of(case.problem))
    for threshold in (0, max(dearest - 1, 0), dearest):
        search.begin(profits, threshold)
        found = []
        while not search.finished:
            found += search.advance(3, GO)
        assert all(case.fits(set(block), 0) and profits[block].sum() > threshold for block in found)
        assert max((profits[block].sum() for block in found), default=threshold) == dearest
        assert search.threshold == dearest

import numpy as np
import pytest
from scipy.optimize import linprog

from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, blocks_from
from solverpart.exact.branch_and_price.masters.master import WarmStart
from solverpart.exact.branch_and_price.masters.proximal import ProximalMaster
from solverpart.exact.branch_and_price.masters.simplex import SimplexMaster
from tests.exact.branch_and_price.small import NO_STOP

ROWS = 40


def unit_costs(blocks):
    return np.ones(blocks.total)


def random_lp(seed, most_demand):
    random = np.random.default_rng(seed)
    demand = random.integers(0, most_demand + 1, ROWS)
    listed = [random.integers(ROWS, size=random.integers(2, 9)) for _ in range(900)]
    matrix = np.minimum([np.bincount(block, minlength=ROWS) for block in listed], demand).T
    optimum = linprog(np.ones(len(listed)), A_ub=-matrix, b_ub=-demand).fun
    return demand, blocks_from(listed), optimum, random


def generate_columns(master, blocks, demand, rounds):
    """The pricer gives the best few of the blocks."""
    clipped = blocks.clipped(demand)
    for _ in range(rounds):
        if (duals := master.solve()) is not None:
            profits = clipped.sums(master.by_type(duals))
            master.update(duals, clipped.take(np.argsort(-profits)[:20]))


@pytest.mark.parametrize("seed", range(4))
def test_the_simplex_master_reaches_the_optimum(seed):
    demand, blocks, optimum, random = random_lp(seed, 3)
    start = WarmStart(blocks.take(np.arange(600)), np.zeros(600), np.zeros(ROWS))
    master = SimplexMaster(demand, start, unit_costs, random, NO_STOP)
    generate_columns(master, blocks, demand, 40)
    assert [master.value, master.estimate] == pytest.approx([optimum] * 2, abs=1e-6)
    assert (master.blocks.coverage(master.usage, ROWS) > demand - 1e-6).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_proximal_master_nears_the_optimum(seed):
    demand, blocks, optimum, random = random_lp(seed, 1)
    master = ProximalMaster(
        demand, WarmStart(NO_BLOCKS, np.zeros(0), np.full(ROWS, 0.1)), unit_costs, random
    )
    generate_columns(master, blocks, demand, 200)
    assert [master.value, master.estimate] == pytest.approx([optimum] * 2, rel=2e-3)
    assert master.estimate <= optimum + 1e-9

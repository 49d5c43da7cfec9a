"""A sane answer at once: without a kernel, at any size, and with a hint where there is none."""

import os
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given

import solverpart as sp
from solverpart.heuristics.in_order import breadth_first, cut_in_order
from solverpart.model.checker import evaluate, is_assignment
from solverpart.model.problems import instance_of
from tests.cli.running import run
from tests.data import INSTANCES
from tests.oracle import cases

TINY = """
import sys, solverpart as sp
path = sp.Circuit([[1, 2], [2, 3], [3, 4], [4]], external=["4"])
for problem in sp.Split(path, 2), sp.Pack(path, max_weight=2, max_pins=2), sp.Pack(path):
    print(sp.solve(problem, time_limit=None).status)
print(sorted({"numba", "ortools", "scipy"} & sys.modules.keys()))
"""


def band(size, seed):
    """A path of three-element nets, with the elements listed in a random order."""
    order = random.Random(seed).sample(range(size), size)
    return sp.Circuit([range(v, v + 3) for v in range(size - 2)], elements=order)


def test_tiny_problems_load_no_kernel_and_no_solver(tmp_path):
    environment = os.environ | {"SOLVERPART_CACHE": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", TINY], text=True, env=environment)
    assert printed.splitlines() == ["optimal", "optimal", "optimal", "[]"]


def test_there_is_an_answer_even_with_no_time():
    result = sp.solve(sp.Split(sp.read(INSTANCES / "alu.bench"), 3), time_limit=0)
    assert (result.status, result.found_by) == ("feasible", "in-order")


@given(cases())
def test_either_order_gives_each_element_a_block(case):
    instance = instance_of(case.problem)
    order = breadth_first(instance)
    assert sorted(order) == list(range(instance.size))
    assert is_assignment(instance, cut_in_order(instance, order))


def test_breadth_first_recovers_the_order_that_a_file_lacks():
    instance = instance_of(sp.Split(band(3000, seed=1), 4, imbalance=0))
    assert evaluate(instance, cut_in_order(instance, np.arange(3000))) > 2000
    assert evaluate(instance, cut_in_order(instance, breadth_first(instance))) <= 9


def test_next_fit_heeds_each_resource():
    weights = {v: {"a": a, "b": b} for v, (a, b) in enumerate([(2, 1), (2, 1), (1, 2), (0, 2)])}
    instance = instance_of(sp.Pack(sp.Circuit(weights=weights), max_weight={"a": 4, "b": 3}))
    assert cut_in_order(instance, np.arange(4)).tolist() == [0, 0, 1, 2]


def test_balance_in_many_resources():
    rng = random.Random(3)
    weights = {v: {f"r{r}": rng.randint(0, 9) for r in range(60)} for v in range(400)}
    circuit = sp.Circuit([rng.sample(range(400), 3) for _ in range(300)], weights)
    problem = sp.Split(circuit, 4, fix={0: 3, 399: 0})
    assert (
        evaluate(instance_of(problem), cut_in_order(instance_of(problem), np.arange(400))) is None
    )
    result = sp.solve(problem, workers=1, options={"only": "in-order,balancing"})
    assert result.status == "feasible" and sp.check(problem, result.blocks)


def test_a_pack_of_few_large_blocks_is_found_as_a_split():
    rng, half = random.Random(0), 900
    nets = [
        [at + v for v in rng.sample(range(half), 3)] for at in (0, half) for _ in range(4 * half)
    ]
    nets += [[v, half + v] for v in range(9)]
    circuit = sp.Circuit(nets, external=["1"], elements=rng.sample(range(2 * half), 2 * half))
    problem = sp.Pack(circuit, max_weight=1000, max_pins=12)
    result = sp.solve(
        problem, workers=1, time_limit=None, options={"only": "few-blocks,evolution/*"}
    )
    assert (result.status, result.objective) == ("optimal", 2)


@pytest.mark.parametrize("method", ["auto", "greedy", "cpsat"])
def test_an_unknown_result_tells_its_nearest_miss(method):
    words = ["split", INSTANCES / "alu.bench", "-k", 2, "--max-pins", 20, "--method", method]
    words += ["--time-limit", 0] if method != "greedy" else []
    result = run(*words, "--json").json
    miss = result["nearest_miss"]
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 2, max_pins=20)
    assert result["status"] == "unknown"
    assert sorted(miss["violations"]) == sorted(sp.check(problem, miss["blocks"]).violations)
    assert "the nearest miss has 2 violations: block" in run(*words).out


def test_totals_come_before_any_names():
    words = ["-k", 1, "--rules", INSTANCES / "dimmer.toml", "--max-weight", "ff=12"]
    reason = run("split", INSTANCES / "dimmer.json", *words, "--json").json["reason"]
    assert reason == "ff 33 in all, but room for 12"


def test_the_explanation_can_be_skipped():
    ring = [list(pair) for pair in ("ab", "bc", "cd", "de", "ea", "fg")]
    problem = sp.Split(sp.Circuit(elements=["a", "b", "c", "d", "e", "f", "g"]), 2, apart=ring)
    assert "e, a apart" in sp.solve(problem).reason
    unexplained = sp.solve(problem, explain=False)
    assert unexplained.status == "infeasible" and "e, a apart" not in unexplained.reason


def test_a_bisection_in_order_takes_the_least_balanced_cut():
    """A chain of double nets, with one single net off the middle, and another beyond the limits."""
    nets = [[v, v + 1] for v in range(39) for _ in range(1 if v in (3, 22) else 2)]
    problem = sp.Split(sp.Circuit(nets), 2, max_weight=25)
    result = sp.solve(problem, options={"only": "in-order", "work_limit": 1e-9}, workers=1)
    assert (result.objective, result.found_by, len(result.blocks[0])) == (1, "in-order", 23)

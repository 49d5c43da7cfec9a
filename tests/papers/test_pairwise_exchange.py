import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given

import solverpart as sp
from solverpart.model.problems import instance_of
from solverpart.papers.pairwise_exchange import method
from solverpart.runtime.budget import Budget
from tests.cli.running import run
from tests.oracle import assert_sound, cases
from tests.paper_examples import PAPERS, circuit, fewer, traced

METHOD = "pairwise-exchange"
REFUSED = ("max_nets", "max_pins", "allowed")
OBJECTIVES = ("cut", "km1", "pins")
each_algorithm = pytest.mark.parametrize("algorithm", ["1", "2", "standard"])


def swaps_of(problem, start, algorithm):
    batches = method.exchanges(instance_of(problem), np.array(start), algorithm, Budget())
    return [tuple(swap) for made, _ in batches for swap in made.tolist()]


def by_recounting(case, blocks):
    """The paper's baseline: try every pair, and count again."""
    made = []
    while True:
        best = (0, None)
        for i, j in combinations(range(len(case.weights)), 2):
            after = [block ^ {i, j} if len(block & {i, j}) == 1 else block for block in blocks]
            gain = case.value(blocks) - case.value(after)
            if gain > best[0] and all(case.fits(block, n) for n, block in enumerate(after)):
                best = (gain, (i, j, after))
        if not best[1]:
            return made
        gain, (i, j, blocks) = best
        made.append((i, j, gain))


@given(cases("split", without=(*REFUSED, "together"), objectives=OBJECTIVES))
def test_all_algorithms_make_the_swaps_of_a_full_recount(case):
    assume(case.worst)
    block_of = {v: number for number, block in enumerate(case.worst) for v in block}
    start, expected = [block_of[v] for v in sorted(block_of)], by_recounting(case, case.worst)
    assert swaps_of(case.problem, start, "1") == expected
    assert swaps_of(case.problem, start, "2") == expected
    assert swaps_of(case.problem, start, "standard") == expected


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("k", [2, 3, 10, 50])
def test_all_make_the_same_swaps_at_the_size_of_the_paper(k, objective, monkeypatch):
    rng = random.Random(k)
    nets = [rng.sample(range(100), rng.choice([2, 2, 3, 4, 9])) for _ in range(150)]
    wired = sp.Circuit(nets, elements=range(100), external=range(1, 20))
    problem, start = sp.Split(wired, k, objective=objective), [v % k for v in range(100)]
    expected = swaps_of(problem, start, "1")
    assert len(expected) > 5 and swaps_of(problem, start, "2") == expected
    assert swaps_of(problem, start, "standard") == expected
    monkeypatch.setattr(method, "_SWAPS_PER_CALL", 2)
    assert swaps_of(problem, start, "2") == expected


@fewer
@given(cases("split", without=REFUSED, objectives=OBJECTIVES))
def test_every_start_honours_the_limits(case):
    for initial in ("greedy", "random"):
        result = sp.solve(case.problem, METHOD, options={"initial": initial})
        assert_sound(case, result)
        if case.limits.keys() == {"max_weight"} and all(w == {"weight": 1} for w in case.weights):
            assert result.objective is not None


@each_algorithm
def test_cut_and_connectivity_differ_with_a_third_block(algorithm):
    def gains(objective):
        problem = sp.Split(circuit("1-2-4", 4), sizes=[1, 2, 1], objective=objective)
        return swaps_of(problem, [0, 1, 1, 2], algorithm)

    assert (gains("km1"), gains("cut")) == ([(0, 2, 1)], [])


@each_algorithm
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("nets", ["1-3", "1-2", "1 2 3"], ids=["third", "shared", "lone"])
def test_nets_that_only_seem_to_gain(nets, objective, algorithm):
    problem = sp.Split(circuit(nets, 3), sizes=[1, 1, 1], objective=objective)
    assert swaps_of(problem, [0, 1, 2], algorithm) == []


@each_algorithm
def test_a_net_inside_the_partners_block_counts_against_the_swap(algorithm):
    """Condition (4). Element 1 would gain 1 by joining 3, but 4 would leave a net of weight 2."""
    problem = sp.Split(circuit("1-3 3-4:2", 4), sizes=[2, 2])
    assert swaps_of(problem, [0, 0, 1, 1], algorithm) == []


@each_algorithm
def test_it_stops_at_a_local_optimum(algorithm):
    file = PAPERS / "pairwise-exchange.hgr"
    flags = ["--start", file.with_suffix(".part"), "--option", f"algorithm={algorithm}"]
    stuck = run("split", file, "--sizes", "4,4", "--method", METHOD, *flags, "--json").json
    assert (stuck["status"], stuck["objective"]) == ("feasible", 1)
    assert sp.solve(sp.Split(sp.read(file), sizes=[4, 4]), "tree-search").objective == 0


def test_the_trace_names_each_exchange():
    problem = sp.Split(circuit("1-3:2 2-4:2 1-2"), sizes=[2, 2])
    assert traced(problem, METHOD, start=[[1, 2], [3, 4]])[1] == [
        "algorithm 2, from start: cut 4",
        "exchange 1 in block 0 and 4 in block 1: ΔS = 3, cut 1",
        "no permitted exchange has ΔS > 0: stop",
    ]


def test_swaps_do_not_keep_pins_so_a_pin_limit_is_refused():
    file = PAPERS / "pairwise-exchange.hgr"
    outcome = run("split", file, "-k", 2, "--max-pins", 5, "--method", METHOD)
    assert outcome.status == 2 and "cannot honour: max-pins" in outcome.err


def test_a_table_too_large_for_memory_is_refused():
    problem = sp.Split(sp.Circuit(elements=range(11_000)), 2)
    with pytest.raises(sp.InputError, match="algorithm 1 .* would need 1.0 GB"):
        sp.solve(problem, METHOD, options={"algorithm": 1})

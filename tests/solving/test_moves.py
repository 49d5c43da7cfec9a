"""A start from before a change, and `then="moves"`."""

import json
import random
import warnings
from dataclasses import replace
from itertools import permutations

import pytest

import solverpart as sp
from solverpart.bounds.moves import moves_bound
from solverpart.model.problems import homes_in, instance_of, with_start
from solverpart.solving.plans import parameters
from tests.board_oracle import board_case
from tests.cli.running import run
from tests.oracle import DIRECTED, assert_sound, random_case
from tests.solving.test_catalogue import random_shop

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")


def earlier_blocks(case, seed):
    """Any partition of most of the elements, with one that is gone."""
    rng = random.Random(seed)
    start = [set() for _ in range(case.k + (seed % 5 == 0) if case.k else rng.randint(1, 4))]
    for v in range(len(case.weights)):
        if v == 0 or rng.random() < 0.85:
            rng.choice(start).add(v)
    rng.choice(start).add(99)
    return start


def moves_between(start, blocks, is_pack):
    start = [block - {99} for block in start]
    blocks = list(blocks) + [set()] * (len(start) - len(blocks))
    orders = permutations(blocks, len(start)) if is_pack else [blocks]
    return min(
        sum(len(old - new) for old, new in zip(start, order, strict=False)) for order in orders
    )


def changed_case(seed):
    shape = [{}, {"directed": DIRECTED}, {"connected": True}, {"kind": "pack"}][seed % 4]
    case = replace(random_case(seed, most_elements=7, **shape), then="moves")
    start = earlier_blocks(case, seed)
    best = [one for one in case.solutions if case.value(one) == case.optimum]
    return case, start, min((moves_between(start, one, not case.k) for one in best), default=None)


@pytest.mark.parametrize("seed", range(80))
def test_the_fewest_moves_are_those_of_enumeration(seed):
    case, start, fewest = changed_case(seed)
    result = sp.solve(case.problem, "cpsat", start=start, workers=1, options={"r0": False})
    assert_sound(case, result)
    if fewest is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.details["then"] == {"minimised": "moves", "objective": fewest, "bound": fewest}
    blocks = [set(map(int, block)) for block in result.blocks]
    assert moves_between(start, blocks, not case.k) == fewest == len(result.details["moved"])
    assert sp.check(case.problem, result, start=start).then == fewest
    number = {one["from"]: one["to"] for one in result.details["renumbered"]}
    moved = {int(one["element"]): one for one in result.details["moved"]}
    for old, block in enumerate(start):
        for v in block - {99}:
            assert v in blocks[moved[v]["to"] if v in moved else number.get(old, old)]
    problem = with_start(case.problem, start)
    assert moves_bound(instance_of(problem), homes_in(problem), len(blocks)) <= fewest


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "shape", [{"links": True}, {"copies": True}, {"kind": "pack", "copies": True}]
)
def test_on_a_board_and_with_copies(shape, seed):
    board = replace(board_case(seed, **shape), then="moves")
    start, is_pack = earlier_blocks(board.case, seed), not board.case.k
    result = sp.solve(board.problem, "cpsat", start=start, workers=1, options={"r0": False})
    best = [
        homes for value, (homes, _) in board.solutions if value[board.objective] == board.optimum
    ]
    layouts = (
        [{v for v, b in enumerate(one) if b == at} for at in range(max(one) + 1)] for one in best
    )
    fewest = min((moves_between(start, blocks, is_pack) for blocks in layouts), default=None)
    then = result.details["then"]
    assert (result.objective, then["objective"], then["bound"]) == (
        board.optimum,
        fewest,
        fewest or 0,
    )


@pytest.mark.parametrize("seed", range(20))
def test_with_a_catalogue(seed):
    shop = random_shop(seed)
    shop, start = (
        replace(shop, case=replace(shop.case, then="moves")),
        earlier_blocks(shop.case, seed),
    )
    result = sp.solve(shop.problem, "cpsat", start=start, workers=1, options={"r0": False})
    shop.assert_solved(result)
    tied = [blocks for cost, blocks in shop.priced if cost == result.objective]
    fewest = min((moves_between(start, blocks, is_pack=True) for blocks in tied), default=None)
    assert (result.details["then"]["objective"], result.details["then"]["bound"]) == (
        fewest,
        fewest or 0,
    )


def test_with_a_catalogue_on_a_circuit_that_is_annealed():
    size = parameters.TINY_ELEMENTS + 2
    devices = [{"name": "a", "max_weight": size // 2, "max_pins": 2}, {"name": "b", "cost": 5}]
    problem = sp.Pack(ring(size), devices=sp.read_devices({"devices": devices}), then="moves")
    start = [0] * (size // 2) + [1] * (size // 2)
    start[4], start[-4] = 1, 0
    result = sp.solve(problem, start=start, workers=1)
    assert (result.objective, result.details["then"]["objective"]) == (2, 2)


def ring(size):
    return sp.Circuit([[v, (v + 1) % size] for v in range(size)])


@pytest.mark.parametrize("only", ["moves-annealing", "moves-lns"])
def test_each_heuristic_repairs_a_start(only, monkeypatch):
    """Arcs of 12, 8, 10, 10, ... elements, where 10 fit: two must move."""
    monkeypatch.setattr(parameters, "MOVES_REGION", 30)
    ends = [3, 15, *range(23, 64, 10)]
    start = [[v % 60 for v in range(a, b)] for a, b in zip(ends, ends[1:], strict=False)]
    problem = sp.Pack(ring(60), max_weight=10, max_pins=4, then="moves", start=start)
    options = {"only": f"{only},in-order", "work_limit": 20, "r0": True}
    result = sp.solve(problem, workers=1, options=options)
    assert result.details["then"] == {"minimised": "moves", "objective": 2, "bound": 2}


def test_blocks_keep_their_numbers():
    start = [[6, 7, 8], [3, 4, 5], [0, 1]]
    with pytest.warns(sp.InputWarning, match="the start lacks 1 element of the circuit: 2"):
        packed = sp.solve(sp.Pack(ring(9), max_weight=3, max_pins=2), start=start)
    assert packed.node_blocks == [[6, 7, 8], [3, 4, 5], [0, 1, 2]]
    path = sp.Circuit([[v, v + 1] for v in range(5)])
    split = sp.solve(sp.Split(path, 3), start=[[5, 2], [0, 1], [3, 4]], workers=1)
    assert split.node_blocks[1] == [0, 1]


def test_the_last_block_takes_the_number_of_one_that_is_gone():
    problem = sp.Pack(ring(6), max_weight=3, then="moves")
    result = sp.solve(problem, start=[[0, 1], [2], [3, 4, 5]])
    assert result.node_blocks == [[0, 1, 2], [3, 4, 5]]
    assert result.details["moved"] == [{"element": "2", "from": 1, "to": 0}]
    assert result.details["renumbered"] == [{"from": 2, "to": 1}]


@pytest.mark.parametrize(
    ("start", "cause"),
    [(None, "counted from a start"), ([[0, 1], [1]], "more than once: 1"), ([["x"]], "none of")],
)
def test_a_start_that_cannot_serve_is_refused(start, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.solve(sp.Pack(ring(4), max_weight=2, then="moves"), start=start)


@pytest.fixture
def change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sp.write(ring(6), "ring.json")
    (tmp_path / "old.csv").write_text("element,block\n0,1\n1,1\n2,1\n3,1\n4,0\nx,0\n")
    return ["--max-weight", 3, "--max-nets", 4, "--start", "old.csv", "--then", "moves"]


def test_the_commands_tell_what_moved(change, tmp_path):
    outcome = run("pack", "ring.json", *change, "-o", "new.json")
    assert "the start has 1 element that the circuit lacks: x" in outcome.err
    assert "1 new in block 0: 5\nthen moves 1, the least with 2 blocks" in outcome.out
    (moved,) = json.loads((tmp_path / "new.json").read_text())["moved"]
    assert f"1 moved from block 1 to 0: {moved['element']}" in outcome.out
    verdict = run("check", "ring.json", "new.json", *change, "--json").json
    assert verdict["then"] == {"minimised": "moves", "objective": 1}


def test_an_experiment_counts_the_moves(change, tmp_path):
    (tmp_path / "study.toml").write_text(
        'problem = "pack"\ninstances = "ring.json"\nmethods = "auto"\nreference = "none"\n'
        '[limits]\nmax_weight = 3\nthen = "moves"\nstart = "old.csv"'
    )
    with warnings.catch_warnings(action="ignore"):
        assert run("compare", "study.toml", "-o", "runs.csv", "--jobs", 1).status == 0
    header, row = (tmp_path / "runs.csv").read_text().splitlines()
    assert float(dict(zip(header.split(","), row.split(","), strict=True))["then_objective"]) == 1

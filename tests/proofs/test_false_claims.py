import gzip
import random

import pytest

import solverpart as sp
from solverpart.proofs import covers, packs
from solverpart.proofs.selections.steps import DEAD, ELEMENT, FLOW, MIRROR, QUOTA, RING
from tests.oracle import DIRECTED, random_case
from tests.proofs.forging import certified, encoded, flaw, forge, mutated, parts
from tests.proofs.matrices import random_cover

NO_SOLUTION = {"solution": None, "objective": None}
# Of the chain below: its first net and its last, one of which is whole if only one net is cut.
TWO_SETS = [0, 0, 0, 0, 2, 2**47 + 1, 0, 1, 0, 1, 3, 1, 1, 0]
# Its middle net and its first, the proof of the first child, and a step that takes credit for that.
CREDITED = [*TWO_SETS[:7], 2, 0, 1, 1, 1, 1, 0, 0, MIRROR, 3, FLOW, *[0] * 5]
CREDITED += [FLOW, 0, 0, 0, 0, 1, 0, 1, 1, 0, 0]


def solvable(kind, seed):
    if kind == "cover":
        return random_cover(seed)
    case = random_case(seed, kind, ks=(2,), directed=DIRECTED[:2] * (seed % 2))
    return case.problem, case.optimum


@pytest.mark.parametrize("kind", ["split", "pack", "cover"])
def test_no_proof_passes_for_a_bound_above_the_optimum(kind, tmp_path):
    path, rng, tried = tmp_path / "proof", random.Random(0), 0
    for seed in range(200, 235):
        problem, optimum = solvable(kind, seed)
        if optimum is None:
            continue
        certified(problem, path, options={"r0": False})
        header, steps = parts(path)
        for proof in [steps, *(mutated(steps, rng) for _ in range(25))]:
            forge(path, header | NO_SOLUTION | {"bound": optimum + 1}, proof)
            assert flaw(problem.circuit, path), seed
            tried += 1
    assert tried > 300


@pytest.mark.parametrize("kind", ["split", "pack"])
@pytest.mark.parametrize("directed", [(), DIRECTED[:2]], ids=["undirected", "directed"])
def test_a_proof_does_not_carry_over_to_looser_limits(kind, directed, tmp_path):
    path, tried = tmp_path / "proof", 0
    for seed in range(300, 340):
        case = random_case(seed, kind, ks=(2,), directed=directed)
        certified(case.problem, path, options={"r0": False})
        header, steps = parts(path)
        for name in set(case.limits) & set(header["limits"]):
            looser = random_case(seed, kind, ks=(2,), directed=directed)
            del looser.limits[name]
            if looser.optimum is not None and looser.optimum < header["bound"]:
                limits = {key: value for key, value in header["limits"].items() if key != name}
                forge(path, header | NO_SOLUTION | {"limits": limits}, steps)
                assert flaw(case.problem.circuit, path), (seed, name)
                tried += 1
    assert tried > 8


@pytest.mark.parametrize(
    "limit", [{"one_way": True}, {"acyclic": True}, {"max_inputs": 0}, {"max_outputs": 0}]
)
def test_the_solution_is_recounted_under_each_directed_limit(limit, tmp_path):
    nets = {"ab": "ab", "bc": "bc", "cd": "cd", "da": "da"}
    circuit = sp.Circuit({n: list(on) for n, on in nets.items()}, drivers={n: n[0] for n in nets})
    certified(sp.Split(circuit, 2), path := tmp_path / "proof")
    header, steps = parts(path)
    forge(path, header | {"limits": header["limits"] | limit, "bound": 0}, b"")
    assert "of the solution" in flaw(circuit, path)


@pytest.fixture
def chain(tmp_path):
    """A path of four elements, whose best bisection cuts one net."""
    circuit, path = sp.Circuit([[0, 1], [1, 2], [2, 3]]), tmp_path / "proof"
    certified(sp.Split(circuit, 2), path)
    return circuit, path, *parts(path)


@pytest.mark.parametrize(
    ("numbers", "complaint"),
    [
        ([DEAD], "step 1: the node is said to be contradictory"),
        ([ELEMENT, 8], "out of range"),
        ([ELEMENT, 0] * 100, "too deep"),
        ([MIRROR, 0, MIRROR, 2], "step 2: the two sides are not interchangeable"),
        ([FLOW, 0, 0, 0, 0, 0], "does not prove"),
        ([FLOW, 2**62, 2**62, 0, 0, 0], "out of range"),
        ([FLOW, 0, 0, 60, 1, 32, 0, 0], "too large"),
        ([FLOW, 0, 0, 0, 0, 2**30, 2**60, 0, 0], "too large"),
        ([FLOW, 0, 0, 0, 0, 1, 2**55, 0, 1, 0, 1, 0, 0], "does not prove"),
        ([FLOW, 0, 0, 0, 0, 1, 2**55, 0, 0, 1, 0], "does not prove"),
        ([FLOW, 0, 0, 0, 0, 1, 0, 1, 2**55, 0, 0], "out of range"),
        ([FLOW, 0], "cut off"),
        ([RING, *TWO_SETS, 1, 0], "step 1: a number is out of range"),
        ([FLOW, *CREDITED], "step 4: the flow does not prove"),
        ([RING, *CREDITED], "step 4: a number is out of range"),
        ([RING, *TWO_SETS, 0, RING, *TWO_SETS, 0, QUOTA, 1, 0], "step 3: there is no such quota"),
        ([QUOTA, 0, 0], "step 1: there is no such quota"),
        ([FLOW, *TWO_SETS, 0, QUOTA, 1, 0], "step 2: there is no such quota"),
        ([RING, *TWO_SETS, 0, QUOTA, 2, 0], "step 2: there is no such quota"),
        ([RING, *TWO_SETS, 0, QUOTA, 1, 0], "step 2: the quota does not prove"),
        ([RING, *TWO_SETS, 0, QUOTA, 1, 1, 3, 0, 1, 0], "step 2: the quota does not prove"),
        ([RING, *TWO_SETS, 0, QUOTA, 0, 1, 2, 0, 1, 0], "step 2: the quota does not prove"),
        ([RING, *TWO_SETS, 0, QUOTA, 1, 2, 3, 0, 1, 2, 1, 1, 0], "step 2: the quota does not"),
    ],
)
def test_wrong_steps_of_a_split(chain, numbers, complaint):
    circuit, path, header, _ = chain
    forge(path, header | NO_SOLUTION | {"bound": 2}, encoded(*numbers))
    assert complaint in flaw(circuit, path)


def test_blocks_with_different_limits_are_not_mirrored(chain):
    circuit, path, header, _ = chain
    forge(path, header | NO_SOLUTION | {"limits": {"max_weight": [1, 3]}}, encoded(MIRROR, 0))
    assert "not interchangeable" in flaw(circuit, path)


@pytest.mark.parametrize(
    ("numbers", "complaint"),
    [
        ([packs.COUNT], "counting does not prove"),
        ([packs.CLIQUE, 3, 0, 1, 1], "may share a block"),
        ([packs.CLIQUE, 2, 0, 1], "too small"),
        ([packs.PAIR, 1, 1], "itself"),
        ([packs.PAIR, 0, 1, packs.CLIQUE, 0], "step 2"),
        ([packs.TABLE, 0, 0, 0, 0, 0], "profits"),
        ([packs.TABLE, *[2**62] * 4, 0], "profits"),
        ([packs.TABLE, 1, 1, 1, 1, 0], "too high a profit"),
    ],
)
def test_wrong_steps_of_a_pack(chain, numbers, complaint):
    circuit, path, header, _ = chain
    claim = {"problem": "pack", "bound": 3, "limits": {"max_weight": 2, "apart": [["0", "1"]]}}
    forge(path, header | NO_SOLUTION | claim, encoded(*numbers))
    assert complaint in flaw(circuit, path)


@pytest.mark.parametrize("prices", [[2, 1, 2, 2], [2**62] * 4])
def test_prices_of_a_cover_are_neither_negative_nor_huge(chain, prices):
    circuit, path, header, _ = chain
    claim = {"problem": "cover", "mode": "cover", "bound": 3}
    forge(path, header | NO_SOLUTION | claim, encoded(1, covers.PRICES, *prices, covers.DEAD))
    assert "a price is out of range" in flaw(circuit, path)


def test_wrong_headers(chain):
    circuit, path, header, steps = chain
    junk = [None, True, -1, 1.5, 10**30, "x", [], [[]], {"max_weight": {"x": []}}, {"fix": 3}]
    wrong = [{key: value} for key in header for value in junk]
    wrong += [{"solution": [0, 0, 0, 0], "objective": 0}, {"solution": [0, 1, 0, 1]}]
    wrong += [{"limits": {name: value}} for name in ("apart", "allowed") for value in junk[:6]]
    for change in wrong:
        forge(path, header | change, steps)
        assert flaw(circuit, path), change


def test_damaged_files(chain):
    circuit, path, header, steps = chain
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        assert flaw(circuit, path), length
    forge(path, header, steps + b"\0")
    assert "follows the end" in flaw(circuit, path)
    path.write_bytes(whole)
    assert flaw(circuit, path) is None
    assert "another circuit" in flaw(sp.Circuit([[0, 1], [1, 2], [1, 3]]), path)


def test_a_file_that_expands_too_far(chain):
    circuit, path, _, _ = chain
    path.write_bytes(gzip.compress(b"solverpart certificate 1\n") + gzip.compress(bytes(1 << 25)))
    assert "expands beyond the limit of 16 MiB" in flaw(circuit, path)

"""All optima and the best N, against enumeration."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import solverpart as sp
from tests.cli.running import run
from tests.data import INSTANCES
from tests.oracle import DIRECTED, OBJECTIVES, assert_sound, cases

pytestmark = pytest.mark.filterwarnings("ignore:the circuit has no external net")
RING = sp.Circuit([[v, (v + 1) % 8] for v in range(8)])
DRIVEN = sp.Circuit([[1, 2]], drivers={1: 1})
PER_BLOCK = ("max_nets", "max_pins", "max_inputs", "max_outputs")


def identity(case, blocks):
    """The same for solutions that only swap blocks with the same limits."""
    limits = case.problem.limits.to_dict()

    def traits(number):
        if case.k is None:
            return ()
        if "acyclic" in limits or number in limits.get("fix", {}).values():
            return (number,)
        weights = (case.limits.get(name, {}).values() for name in ("max_weight", "min_weight"))
        rows = [row for rows in weights for row in rows]
        return (
            "free",
            *(
                row[number]
                for row in rows + [case.limits[n] for n in PER_BLOCK if n in case.limits]
            ),
        )

    return frozenset((traits(at), frozenset(block)) for at, block in enumerate(blocks) if block)


def rank(case, blocks):
    return case.value(blocks), case.value(blocks, case.then) if case.then else 0


def assert_lists(case, most, all_optima, **how):
    result = sp.solve(case.problem, best=most, all_optima=all_optima, explain=False, **how)
    assert_sound(case, result)
    truth = {identity(case, blocks): rank(case, blocks) for blocks in case.solutions}
    ranks = sorted(truth.values())
    ranks = [one for one in ranks if one == ranks[0] or not all_optima]
    listed = [[set(map(int, block)) for block in one.blocks] for one in result.solutions]
    assert len({identity(case, blocks) for blocks in listed}) == len(listed)
    assert [truth[identity(case, blocks)] for blocks in listed] == ranks[:most]
    assert [one.blocks for one in result.solutions[:1]] == [result.blocks][: len(listed)]
    assert result.complete == (not all_optima or len(ranks) <= most)
    for one in result.solutions:
        assert_sound(case, one)


def assert_lists_from_the_worst(case, most, all_optima, only, workers):
    """The listing must find and prove the optimum too."""
    assume(case.solutions)
    options = {"only": only, "r0": False, "f0": False}
    assert_lists(case, most, all_optima, start=case.worst, workers=workers, options=options)


@st.composite
def any_cases(draw):
    directed, connected = draw(st.sampled_from([(), DIRECTED])), draw(st.integers(0, 5)) == 5
    case = draw(cases(directed=directed, connected=connected, most_elements=7))
    then = draw(st.sampled_from([None] * 8 + list(OBJECTIVES)))
    return replace(case, then=None if case.k and then == case.objective else then)


@given(any_cases(), st.sampled_from([1, 3, 20, 200]), st.booleans(), st.sampled_from([1, 1, 3]))
def test_by_branch_and_bound(case, most, all_optima, workers):
    assert_lists_from_the_worst(case, most, all_optima, "listing-tree", workers)


@given(any_cases(), st.sampled_from([1, 3, 12]), st.booleans())
def test_by_cpsat(case, most, all_optima):
    options = {"r0": False, "f0": False}
    assert_lists(case, most, all_optima, method="cpsat", workers=1, options=options)


@given(any_cases(), st.sampled_from([2, 10]), st.booleans())
def test_by_all_subsolvers_at_once(case, most, all_optima):
    assert_lists_from_the_worst(case, most, all_optima, "listing-*", workers=4)


def test_blocks_whose_limits_differ_are_no_mirror_images():
    def count(**limits):
        return len(sp.solve(sp.Split(RING, **limits), all_optima=True).solutions)

    assert count(k=2) == 4
    assert count(k=2, max_pins=[8, 9], imbalance=0) == 8
    assert count(k=4, fix={0: 3}) == 2
    assert count(k=4, max_weight=[2, 2, 2, 3], min_weight=2) == 8


def test_a_loose_cutoff_does_not_find_each_solution_again_and_again():
    circuit = sp.Circuit(
        [[0, 3, 4], [4], [0, 1], [1, 3], [3], [3, 4], [2]], external=[1, 2, 3, 5, 7]
    )
    problem = sp.Split(circuit, 4, objective="max-pins", max_weight=5)
    result = sp.solve(problem, best=99, workers=1, options={"skip": "listing-cpsat,listing-walk"})
    assert (len(result.solutions), result.complete) == (51, True)  # Stirling: 1 + 15 + 25 + 10
    assert result.statistics["nodes"] < 2000


def test_an_acyclic_pack_may_have_its_blocks_in_any_order():
    circuit = sp.Circuit([[1, 2]], elements=range(4), drivers={1: 2})
    result = sp.solve(sp.Pack(circuit, acyclic=True), best=20, options={"skip": "listing-[cw]*"})
    assert (len(result.solutions), result.complete) == (15, True)  # the Bell number


def test_optima_that_cut_a_minimal_group():
    """Presolve may merge the group {a, b}, as some optimum keeps it whole."""
    circuit = sp.Circuit([["a", "b"], ["a", "b"], ["b", "c"]], elements=["a", "b", "c", "d"])
    result = sp.solve(sp.Pack(circuit, max_weight=3, max_pins=3), all_optima=True)
    assert (len(result.solutions), result.complete) == (7, True)


def test_a_list_that_is_not_proven_says_so():
    options = {"skip": "listing-tree,listing-cpsat", "work_limit": 0.2}
    result = sp.solve(sp.Split(RING, 2), all_optima=True, workers=1, options=options)
    assert (result.status, len(result.solutions), result.complete) == ("optimal", 4, False)


@pytest.mark.parametrize(
    ("problem", "how", "cause"),
    [
        (sp.Cover([[1]]), {"best": 2}, "only the solutions of a pack or a split"),
        (sp.Split(DRIVEN, 2, replicate=True), {"best": 2}, "cannot be listed under"),
        (sp.Split(RING, 2), {"best": 0}, "at least 1"),
        (sp.Split(RING, 2), {"all_optima": "no"}, "true or false"),
        (sp.Split(RING, 2), {"best": 2, "method": "greedy"}, "lists no solutions"),
        (sp.Split(RING, 2), {"best": 2, "certificate": "x"}, "cannot prove a list"),
    ],
)
def test_refusals(problem, how, cause):
    with pytest.raises(sp.InputError, match=cause):
        sp.solve(problem, **how)


def test_the_command(tmp_path):
    circuit, saved = tmp_path / "ring.json", tmp_path / "all.json"
    sp.write(RING, circuit)
    out = run("split", circuit, "-k", 2, "--all-optima", "-o", saved).out
    assert "listed: 4 solutions (4 at 2); proven complete" in out
    assert "solution 4 (cut 2): " in out
    assert run("check", circuit, saved, "-k", 2).status == 0
    assert "not complete" in run("split", circuit, "-k", 2, "--all-optima", "--best", 3).out
    packed = run("pack", circuit, "--max-weight", 4, "--max-nets", 5, "--best", 5, "--json").json
    assert [one["objective"] for one in packed["solutions"]] == [2, 2, 2, 2, 3]
    assert packed["complete"]


def test_the_engines_agree_on_a_real_circuit():
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 2)
    lists = [
        sp.solve(problem, method, all_optima=True, workers=1)
        for method in ("flow-packing", "cpsat")
    ]
    one, other = ({frozenset(map(tuple, s.blocks)) for s in r.solutions} for r in lists)
    assert one == other
    assert all(result.complete for result in lists)

"""The directed limits, against enumeration."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solverpart as sp
from solverpart.model.errors import UnsupportedError
from tests.oracle import DIRECTED, Case, assert_exact, assert_sound, cases, random_case

few = settings(max_examples=settings().max_examples // 3)
each_limit = pytest.mark.parametrize(
    "limits", [*([limit] for limit in DIRECTED), DIRECTED], ids=[*DIRECTED, "mixed"]
)

# x drives a and b, which also have an input each from outside.
FAN = sp.Circuit(
    {"n": ["x", "a", "b"], "i": ["a"], "j": ["b"]}, external=["i", "j"], drivers={"n": "x"}
)


def wires(*arcs, **keywords):
    nets = {arc: list(arc) for arc in arcs}
    return sp.Circuit(nets, drivers={arc: arc[0] for arc in arcs}, **keywords)


@pytest.mark.parametrize("method", ["cpsat", "milp"])
@few
@given(cases(directed=DIRECTED, most_elements=7))
def test_the_compact_model_is_exact(method, case):
    assert_exact(case, method)


@each_limit
@given(data=st.data())
def test_branch_and_bound_is_exact(limits, data):
    assert_exact(data.draw(cases("split", directed=limits)), "flow-packing")


@each_limit
@given(data=st.data())
def test_branch_and_price_is_exact(limits, data):
    assert_exact(data.draw(cases("pack", directed=limits)), "columns")


@given(cases(directed=DIRECTED))
def test_auto_is_exact_with_and_without_its_start_and_bound(case):
    assert_exact(case, "auto", skip="tree-search")
    result = sp.solve(case.problem, workers=1, explain=False)
    assert_sound(case, result)
    assert result.objective == case.optimum


@pytest.mark.parametrize("method", ["greedy", "annealing"])
@each_limit
def test_the_heuristics_know_the_limit(method, limits):
    solved = feasible = 0
    for seed in range(60):
        case = random_case(seed, directed=limits, without=("apart", "allowed", "min_weight"))
        if case.optimum is not None:
            result = sp.solve(case.problem, method, workers=1)
            assert_sound(case, result)
            feasible, solved = feasible + 1, solved + (result.objective is not None)
    assert solved >= feasible * (0.9 if method == "annealing" else 0.5) > 0


@given(cases(directed=DIRECTED, most_elements=6), st.data())
def test_the_checker_agrees_with_the_definitions(case, data):
    size = len(case.weights)
    labels = data.draw(st.lists(st.integers(0, (case.k or 3) - 1), min_size=size, max_size=size))
    blocks = [{v for v in range(size) if labels[v] == b} for b in range(case.k or 3)]
    if case.k is None:
        is_valid = any(all(b in one for b in blocks if b) for one in case.solutions)
    else:
        is_valid = blocks in case.solutions
    assert sp.check(case.problem, blocks).valid == is_valid


@pytest.mark.parametrize("method", ["auto", "columns", "cpsat", "milp"])
def test_a_cover_is_no_proof_of_a_partition(method):
    """{a, x} and {b, x} each have one input, and together hold all."""
    problem = sp.Pack(FAN, max_weight=2, max_inputs=1)
    assert sp.solve(problem, method, options={"r0": False, "f0": False}).status == "infeasible"


def test_the_figures_of_each_block():
    result = sp.solve(sp.Split(FAN, sizes=[2, 1], fix={"x": 0, "a": 0}, max_inputs=2))
    counted = [(row["inputs"], row["outputs"], row["pins"]) for row in result.block_stats]
    assert counted == [(1, 1, 2), (2, 0, 2)]


def test_a_ring_of_blocks_is_one_way_but_not_acyclic():
    ring, blocks = wires("ab", "bc", "cd", "da"), [["a", "b"], ["c"], ["d"]]
    assert sp.check(sp.Pack(ring, one_way=True), blocks).valid
    (cyclic,) = sp.check(sp.Pack(ring, acyclic=True), blocks).violations
    assert cyclic == "these blocks feed one another in a cycle: 0, 1, 2"
    (mutual,) = sp.check(sp.Pack(ring, one_way=True), [["a", "b"], ["c", "d"]]).violations
    assert mutual == "blocks 0 and 1 feed each other: b drives c, d drives a"


def test_an_acyclic_pack_is_listed_in_order_and_a_split_must_be():
    chain = wires("dc", "cb", "ba", elements=["a", "b", "c", "d"])
    result = sp.solve(sp.Pack(chain, max_weight=2, acyclic=True))
    assert result.blocks == [["c", "d"], ["a", "b"]]
    assert sp.check(result.problem, result.blocks[::-1]).valid
    (backward,) = sp.check(sp.Split(chain, 2, acyclic=True), result.blocks[::-1]).violations
    assert backward == "block 1 feeds the earlier block 0: c drives b"


def test_a_cycle_that_fits_no_block_is_named():
    result = sp.solve(sp.Pack(wires("ab", "bc", "ca", "cd"), max_weight=2, acyclic=True))
    assert result.status == "infeasible"
    assert "blocks feed only later ones" in result.reason and "a, b, c" in result.reason


@pytest.mark.parametrize(
    "limit", [{"max_inputs": 1}, {"max_outputs": 1}, {"one_way": True}, {"acyclic": True}]
)
def test_a_directed_limit_needs_drivers_and_a_method_that_knows_it(limit):
    with pytest.raises(sp.InputError, match="no net of this circuit has a driver.*--directed"):
        sp.Pack(sp.Circuit([["a", "b"]]), **limit)
    with pytest.raises(UnsupportedError, match="cannot honour"):
        sp.solve(sp.Pack(FAN, **limit), "tree-search")


def test_a_net_with_several_drivers_is_an_input_of_both_sides(tmp_path):
    path = tmp_path / "bus.blif"
    path.write_text(
        ".model m\n.inputs i\n.outputs o\n.subckt t A=i Y=bus\n.subckt t A=i Y=bus\n"
        ".subckt t A=bus Y=o\n.end\n.model t\n.inputs A\n.outputs Y\n.blackbox\n.end\n"
    )
    circuit = sp.read(path)
    with pytest.warns(sp.InputWarning, match="1 net with several drivers: bus"):
        problem = sp.Split(circuit, sizes=[1, 1, 1], max_inputs=2, acyclic=True)
    assert sorted(row["inputs"] for row in sp.solve(problem).block_stats) == [1, 2, 2]


@pytest.mark.parametrize("method", ["auto", "cpsat", "milp"])
@few
@given(data=st.data())
def test_the_second_objective_is_the_least_among_the_best(method, data):
    case: Case = data.draw(
        cases(directed=data.draw(st.sampled_from([(), DIRECTED])), most_elements=6)
    )
    others = [
        one for one in ("cut", "km1", "pins", "max-pins") if not case.k or one != case.objective
    ]
    case = replace(case, then=data.draw(st.sampled_from(others)))
    result = sp.solve(case.problem, method, workers=1, start=case.worst, explain=False)
    assert_sound(case, result)
    assert result.objective == case.optimum
    best = [one for one in case.solutions if case.value(one) == case.optimum]
    if best:
        least = min(case.value(one, case.then) for one in best)
        assert result.to_dict()["then"] == {
            "minimised": case.then,
            "objective": least,
            "bound": least,
        }
        assert case.value([set(map(int, block)) for block in result.blocks], case.then) == least


def test_a_second_objective_does_not_cost_the_first_answer():
    problem = sp.Pack(wires("ab", "bc", "cd"), max_weight=2, acyclic=True, then="cut")
    result = sp.solve(problem, time_limit=0)
    assert (result.status, result.objective) == ("optimal", 2)
    assert result.to_dict()["then"]["objective"] == 1


def test_a_first_one_way_split_keeps_each_cycle_whole():
    """Twelve rings of three in a row. Their elements are numbered across the rings."""
    arcs = [(ring + 12 * i, ring + 12 * ((i + 1) % 3)) for ring in range(12) for i in range(3)]
    arcs += [(ring + 1, ring) for ring in range(11)]
    circuit = wires(*arcs, elements=range(36))
    problem = sp.Split(circuit, 3, one_way=True, max_weight=14)
    result = sp.solve(problem, options={"only": "in-order", "work_limit": 1e-9}, workers=1)
    assert (result.objective, result.found_by) == (2, "in-order")

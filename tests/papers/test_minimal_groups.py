import random
from itertools import combinations

import pytest
from hypothesis import given

import solverpart as sp
from solverpart.model.circuit import netlist_of
from solverpart.papers.minimal_groups.finding import ALGORITHMS, groups_by
from solverpart.runtime.budget import Budget
from tests.cli.running import run
from tests.oracle import cases
from tests.paper_examples import PAPERS, circuit, sets

each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
EXAMPLE = PAPERS / "finite-arrays.hgr"


def found(of, algorithm, quasi=False):
    """The pins of each group, by its elements."""
    return {
        frozenset(int(of.elements[v]) for v in group.elements): group.pins
        for group in groups_by(algorithm, netlist_of(of).graph, Budget())
        if group.quasi == quasi
    }


def subsets(elements, sizes):
    return [frozenset(some) for size in sizes for some in combinations(elements, size)]


@given(cases("pack"))
def test_groups_agree_with_the_definition(case):
    size = len(case.weights)
    pins = {group: case.pins(group) for group in subsets(range(size), range(1, size + 1))}
    margin = {
        group: min(pins[part] for part in subsets(group, range(1, len(group)))) - pins[group]
        for group in pins
        if len(group) > 1
    }
    minimal = {group: pins[group] for group in margin if margin[group] > 0}
    for algorithm in ALGORITHMS:
        assert found(case.problem.circuit, algorithm) == minimal
        quasi = found(case.problem.circuit, algorithm, quasi=True)
        assert all(margin[group] == 0 for group in quasi)


@pytest.mark.parametrize("seed", range(12))
def test_the_polynomial_algorithm_agrees_with_the_main_one_beyond_enumeration(seed):
    rng = random.Random(seed)
    nets = [{(v + rng.randint(0, 3)) % 30 for _ in range(3)} for v in rng.choices(range(30), k=45)]
    weights = {net: rng.randint(1, 9) for net in range(1, 46)}
    ring = sp.Circuit(nets, net_weights=weights, external=rng.sample(sorted(weights), seed % 4))
    assert found(ring, "polynomial") == found(ring, "main") != {}


@each_algorithm
def test_the_worked_examples(algorithm):
    path = sp.read(PAPERS / "minimal-groups.hgr")
    assert set(found(path, algorithm)) == sets([[1, 2], [3, 4], [1, 2, 3, 4]])
    groups = [[8, 10], [2, 4], [5, 6], [2, 3, 4], [9, 11, 12], [1, 7, 8, 10], range(1, 13)]
    expected = dict(zip(map(frozenset, groups), [3, 4, 4, 2, 2, 2, 0], strict=True))
    assert found(sp.read(EXAMPLE), algorithm) == expected


def test_a_quasi_minimal_group_needs_the_weak_inequality_and_crosses_another():
    (pair,) = found(circuit("1-2 2-3"), "main", quasi=True)
    assert pair in sets([[1, 2], [2, 3]])
    assert set(found(circuit("1-2 2-3"), "main")) == sets([[1, 2, 3]])


@each_algorithm
def test_an_external_net_is_never_absorbed(algorithm, tmp_path):
    assert found(circuit("1-2", external=[1]), algorithm) == {}
    file = tmp_path / "pair.json"
    file.write_text('{"nets": {"n": ["1", "2"]}, "external": ["n"]}')
    closed = run("groups", file, "--algorithm", algorithm, "--ignore-external", "--json").json
    assert [(group["elements"], group["pins"]) for group in closed["groups"]] == [(["1", "2"], 0)]


@each_algorithm
def test_growing_a_group_backtracks(algorithm):
    groups = found(circuit("1-4 1-2:2 3-4 2-3-4"), algorithm)
    assert frozenset([1, 2]) in groups and frozenset([1, 2, 4]) not in groups


@each_algorithm
def test_a_disconnected_circuit_ends_and_is_not_minimal(algorithm):
    assert set(found(circuit("1-2 3-4"), algorithm)) == sets([[1, 2], [3, 4]])


def test_the_command_prints_the_tree():
    assert run("groups", EXAMPLE).out.splitlines() == [
        "- 12 elements, 0 pins",
        "  - 4 elements, 2 pins: 1, 7 and those below",
        "    - 2 elements, 3 pins: 8, 10",
        "  - 3 elements, 2 pins: 3 and those below",
        "    - 2 elements, 4 pins: 2, 4",
        "  - 2 elements, 4 pins: 5, 6",
        "  - 3 elements, 2 pins: 9, 11, 12",
        "7 minimal groups of two or more elements",
    ]


def test_the_command_adds_quasi_minimal_groups_and_traces_them():
    outcome = run("groups", EXAMPLE, "--quasi", "--algorithm", "main", "--trace", "--json")
    records = outcome.json["groups"]
    assert sum(not record["quasi"] for record in records) == 7
    assert ["1", "7"] in [record["elements"] for record in records if record["quasi"]]
    for record in records[1:]:
        assert set(record["elements"]) < set(records[record["parent"]]["elements"])
    assert "seed {4}, k° = 5: {2, 4}, b = 4, is minimal" in outcome.err


@each_algorithm
def test_a_list_cut_short_says_so(algorithm):
    outcome = run("groups", EXAMPLE, "--algorithm", algorithm, "--time-limit", 0, "--json")
    assert (outcome.status, outcome.json["complete"]) == (1, False)
    assert "there may be more" in outcome.err


@pytest.mark.parametrize(
    "flags", [["--algorithm", "fast"], ["--algorithm", "basic", "--quasi"], ["--time-limit", "nan"]]
)
def test_bad_flags_are_refused(flags):
    assert run("groups", EXAMPLE, *flags).status == 2

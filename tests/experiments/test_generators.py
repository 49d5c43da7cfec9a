import itertools
import shlex

import numpy as np
import pytest

import solverpart as sp
from solverpart.experiments.cases import posed
from solverpart.experiments.generators.families import FAMILIES, generated
from solverpart.experiments.generators.plain_circuit import PlainCircuit
from solverpart.experiments.generators.rent import clustered_nets
from tests.cli.running import run


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_the_seed_decides_the_instance(family):
    assert generated(family, {}, 1) == generated(family, {}, 1) != generated(family, {}, 2)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_the_least_sizes_work(family):
    sizes = {name: 1 for name in ("elements", "block_size", "blocks") if name in family.defaults}
    assert len(generated(family, sizes, 0).plain.circuit().elements) <= 2


@pytest.mark.parametrize(("k", "size"), [(2, 2), (2, 4), (3, 2), (3, 3)])
def test_a_planted_cut_is_the_least_of_all(k, size):
    places = np.array(list(itertools.product(range(k), repeat=k * size)))
    places = places[(np.sort(places, axis=1) == np.repeat(range(k), size)).all(axis=1)]
    for seed in range(40):
        made = generated(
            FAMILIES["planted-split"], {"k": k, "block_size": size, "cut": seed % 8}, seed
        )
        cuts = sum(np.ptp(places[:, net.members], axis=1) > 0 for net in made.plain.nets)
        assert cuts.min() == made.optimum == seed % 8
        verdict = sp.check(posed("split", made.plain.circuit(), made.limits), made.blocks)
        assert verdict.valid and verdict.objective == made.optimum


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_pack_is_valid_and_leaves_no_room(seed):
    made = generated(FAMILIES["planted-pack"], {"blocks": seed + 1, "capacity": 6 + seed}, seed)
    verdict = sp.check(posed("pack", made.plain.circuit(), made.limits), made.blocks)
    assert verdict.valid and verdict.objective == made.optimum
    assert sum(made.plain.weights) == made.optimum * made.limits["max_weight"]
    assert min(made.plain.weights) >= 1


@pytest.mark.parametrize("exponent", [0.4, 0.6, 0.75])
def test_clusters_obey_rents_rule(exponent):
    nets = clustered_nets(np.random.default_rng(0), 512, exponent, 3.5)
    circuit, sizes = PlainCircuit((1,) * 512, tuple(nets)).circuit(), [4, 16, 64, 256]
    pins = [
        np.mean([circuit.pins(circuit.elements[at : at + size]) for at in range(0, 512, size)])
        for size in sizes
    ]
    slope, height = np.polyfit(np.log(sizes), np.log(pins), 1)
    assert (slope, np.exp(height)) == pytest.approx((exponent, 3.5), rel=0.05)


def test_a_full_density_gives_every_pair_once():
    plain = generated(FAMILIES["conflicts"], {"elements": 6, "density": 1}, 0).plain
    assert sorted(plain.conflicts) == list(itertools.combinations(range(6), 2))


@pytest.mark.parametrize("family", ["planted-split", "planted-pack"])
def test_the_printed_command_accepts_the_planted_solution(folder, family):
    said = run("generate", family, "-o", "my circuit.json", "--solution", "s.json").out
    _, _, file, *limits = shlex.split(said.partition("for: ")[2])
    verdict = run("check", file, "s.json", *limits, "--json").json
    assert verdict["valid"] and f"The optimum is {verdict['objective']} " in said


def test_a_matrix_comes_with_its_rules(folder):
    report = run("generate", "matrix", "-o", "m.json", "--json").json
    problem = sp.Pack(sp.read("m.json"), rules=sp.read_rules("m.json.rules.toml"))
    assert list(map(list, problem.limits.allowed)) == report["limits"]["allowed"]
    assert {name for row in problem.limits.allowed for name in row} == {*problem.circuit.elements}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rent --set element=5", "did you mean 'elements'"),
        ("rent --set elements=2.5", "a whole number from 1"),
        (
            "random --set elements=1000000 --set nets_per_element=1000",
            "more than 50000000 connections",
        ),
        ("conflicts --set elements=1000000", "above the most allowed"),
        ("numbers --set most=200", "least <= most <= capacity"),
        ("rent --solution s.json", "plants no solution"),
        ("rent --json", "give it a file with -o"),
    ],
)
def test_bad_parameters_are_refused(folder, words, message):
    outcome = run("generate", *words.split())
    assert outcome.status == 2 and message in outcome.err

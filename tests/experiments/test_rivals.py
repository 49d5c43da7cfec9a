"""Other people's partitioners, and the graphs that those get which know no nets."""

import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest

import solverpart as sp
from solverpart.experiments.cases import Case
from solverpart.experiments.methods.algorithm import RunLimits
from solverpart.experiments.methods.graph_models import modelled
from solverpart.experiments.methods.listing import algorithms_of
from solverpart.experiments.records import recounted
from solverpart.experiments.running.local import Server
from solverpart.formats.metis import render
from solverpart.model.circuit import netlist_of
from tests.data import INSTANCES, public

RIVALS = ["mtkahypar", "metis", "kernighan-lin"]
HAS_METIS = shutil.which("gpmetis")
GPMETIS = {
    "name": "gpmetis",
    "command": ["gpmetis", "-seed={seed}", "{metis}", "{k}"],
    "solution": "{metis}.part.{k}",
}


def algorithm(method):
    if "metis" in (method["name"] if isinstance(method, dict) else method) and not HAS_METIS:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no gpmetis")
    return algorithms_of([method], Path())[0]


@pytest.fixture(scope="module")
def run():
    with closing(Server()) as server:

        def run(method, problem, seed=0, time_limit=60):
            job = algorithm(method).job(Case("", problem), seed, RunLimits(time_limit))
            return recounted(problem, server.run(job))

        yield run


def clusters(*sizes):
    """A chain of clusters, each held by all its triples, and joined to the next by one net."""
    nets, first = [], 0
    for size in sizes:
        own = range(first, first := first + size)
        nets += [[a, b, c] for a in own for b in own for c in own if a < b < c]
        nets += [[first - 1, first]] * (first < sum(sizes))
    return sp.Circuit(nets)


@pytest.mark.parametrize(
    ("model", "text"),
    [
        ("clique", "4 4 001\n2 1 3 1\n1 1 3 1\n1 1 2 1 4 6\n3 6\n"),
        ("unit-clique", "4 4 001\n2 1 3 1\n1 1 3 1\n1 1 2 1 4 3\n3 3\n"),
        ("star", "5 4 011\n1 5 1\n1 5 1\n1 4 3 5 1\n1 3 3\n0 1 1 2 1 3 1\n"),
    ],
)
def test_each_model_of_a_net_and_an_edge(model, text):
    circuit = sp.Circuit({"net": [1, 2, 3], "edge": [3, 4]}, net_weights={"edge": 3})
    assert render(modelled(netlist_of(circuit), model)) == text


def test_clique_weights_stay_positive_and_within_32_bits():
    circuit = sp.Circuit({"a": range(30), "b": range(8), "c": [0, 1]}, net_weights={"c": 10**8})
    graph = modelled(netlist_of(circuit), "clique").graph
    assert graph.net_weight.min() > 0 and 2 * graph.net_weight.max() < 2**31


def test_gpmetis_averages_under_10_on_s298(run):
    problem = sp.Split(sp.read(public("iscas89/s298.bench")), 2)
    assert sum(run(GPMETIS, problem, seed).objective for seed in range(10)) < 100


def test_gpmetis_does_better_with_the_default_model_and_can_use_stars(run):
    problem, cuts = sp.Split(sp.read(INSTANCES / "alu.bench"), 2, imbalance=0.1), {}
    for options in ({}, {"graph_model": "unit-clique"}, {"graph_model": "star"}):
        runs = (run(GPMETIS | {"options": options}, problem, seed) for seed in range(3))
        cuts[options.get("graph_model")] = sum(record.objective for record in runs)
    assert cuts[None] < cuts["unit-clique"]


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_keeps_unequal_sizes_and_finds_plain_clusters(run, method):
    records = [run(method, sp.Split(clusters(5, 6, 9), sizes=[5, 6, 9]), seed) for seed in range(3)]
    assert min(record.objective for record in records) == 2


@pytest.mark.parametrize("method", RIVALS)
def test_a_rival_keeps_a_perfect_balance_and_repeats_by_seed(run, method):
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 5, imbalance=0)
    first, second = run(method, problem, 3), run(method, problem, 3)
    assert first.status == "feasible" and first.objective == second.objective


def test_a_rival_that_restarts_keeps_its_best(run):
    method = {"name": "metis", "options": {"restart": True}}
    record = run(method, sp.Split(sp.read(INSTANCES / "alu.bench"), 4), time_limit=1)
    assert record.objective == min(objective for _, objective, _ in record.history)


def test_weights_and_fixed_elements_reach_the_rivals(run):
    weights = {v: {"lut": 1 + (v < 3), "ff": int(v % 2)} for v in range(12)}
    circuit = sp.Circuit(clusters(6, 6).nets, weights)
    assert run("metis", sp.Split(circuit, 2, imbalance=0.2)).objective == 1
    assert run("mtkahypar", sp.Split(clusters(6, 6), 2, fix={0: 0, 1: 1})).objective > 1


@pytest.mark.parametrize(
    ("method", "problem", "cause"),
    [
        ("mtkahypar", sp.Pack(clusters(4), max_weight=2), "it only splits"),
        ("mtkahypar", sp.Split(clusters(4), 2, apart=[[0, 1]]), "cannot honour: apart"),
        ("metis", sp.Split(clusters(4), 2, fix={0: 1}), "cannot honour: fix"),
        ("metis", sp.Split(sp.Circuit([[1, 2]], {1: 2**35}), 2), "32 bits"),
        ("kernighan-lin", sp.Split(sp.Circuit([[1, 2]], {1: 2}), 2), "must weigh the same"),
    ],
)
def test_a_rival_refuses_what_it_cannot_be_told(method, problem, cause):
    assert cause in algorithm(method).refusal(Case("", problem))


@pytest.mark.parametrize(
    ("words", "losses"),
    [
        ("{json} {limits}", []),
        ("{hgr} {imbalance} {objective} {max_pins}", ["external"]),
        ("{metis}", ["1/(size - 1)", "external", "max-pins", "max-weight", "objective km1"]),
    ],
)
def test_each_loss_of_a_program_is_noted(words, losses):
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 3, objective="km1", max_pins=50)
    noted = list(
        algorithm({"name": "a", "command": ["sh", *words.split()]}).losses(Case("", problem))
    )
    assert all(word in note for word, note in zip(losses, noted, strict=True))


def test_runs_on_one_graph_do_not_serve_for_another():
    models = [GPMETIS | {"options": {"graph_model": one}} for one in ("clique", "unit-clique")]
    weighted, released = (algorithm(method).content for method in models)
    assert weighted != released and set(released) == {"command", "solution", "files"}

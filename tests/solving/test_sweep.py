import csv
import shutil
from dataclasses import replace

import pytest

import solverpart as sp
from solverpart.model.problems import instance_of
from solverpart.solving.sweeping import _relaxes
from tests.cli.running import run
from tests.data import INSTANCES
from tests.manual import assert_examples_hold
from tests.oracle import assert_sound, random_case

pytestmark = pytest.mark.filterwarnings("ignore::solverpart.InputWarning")
RING = sp.Circuit([[v, (v + 1) % 12] for v in range(12)])


def varied(case, limit, value):
    table = [value] * (case.k or 1)
    by_resource = dict.fromkeys(case.weights[0], table)
    return replace(case, limits=case.limits | {limit: by_resource if "weight" in limit else table})


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", ["greedy", "auto"])
def test_every_row_agrees_with_enumeration(seed, method):
    case = random_case(seed, most_elements=6)
    limit = ["max_pins", "max_weight", "min_weight" if case.k else "max_nets"][seed % 3]
    cases = {value: varied(case, limit, value) for value in (5, 0, 2, 9, 1, 3)}
    table = sp.sweep(lambda value: cases[value].problem, cases, method=method, workers=1)
    for one, result in zip(cases.values(), table.results, strict=True):
        assert_sound(one, result)
        assert method == "greedy" or result.status in ("optimal", "infeasible")


def test_between_equal_optima_nothing_is_searched():
    table = sp.sweep(lambda pins: sp.Split(RING, 3, max_pins=pins), [2, 3, 4], name="pins")
    middle = table.results[1]
    assert (middle.status, middle.found_by, middle.bound_by) == ("optimal", "pins 2", "pins 4")
    assert [one["name"] for one in middle.statistics["subsolvers"]] == ["f0"]


def test_earlier_runs_learn_from_later_ones(monkeypatch):
    """Only the run in the middle gets any time."""
    from solverpart.solving import sweeping

    def timed(problem, method, seconds, *rest, real=sweeping.Run):
        return real(problem, method, seconds if problem.limits.max_pins == 3 else 0, *rest)

    monkeypatch.setattr(sweeping, "Run", timed)
    ring = sp.Circuit(RING.nets, elements=[v * 5 % 12 for v in range(12)])
    table = sp.sweep(lambda pins: sp.Split(ring, 3, max_pins=pins), [2, 3, 9], workers=1)
    assert [one.objective for one in table.results] == [3, 3, 3]
    assert [one.status for one in table.results] == ["optimal", "optimal", "feasible"]


@pytest.mark.parametrize(
    ("loose", "tight", "holds"),
    [
        ({"max_pins": 4}, {"max_pins": 3, "apart": [[0, 1]]}, True),
        ({"min_weight": 1}, {"min_weight": 2}, True),
        ({"min_weight": 2}, {"min_weight": 1}, False),
        ({"max_pins": [4, 2]}, {"max_pins": 3}, False),
        ({"apart": [[0, 2]]}, {"apart": [[0, 1]]}, False),
        ({"k": 3}, {}, False),
        ({"objective": "pins"}, {}, False),
        ({}, {"rules": sp.read_rules({"ignore_nets": "1"})}, False),
    ],
)
def test_a_bound_carries_over_only_to_tighter_limits(loose, tight, holds):
    instances = (instance_of(sp.Split(RING, **{"k": 2} | one)) for one in (loose, tight))
    assert _relaxes(*instances) == holds


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sp.write(RING, "ring.json")
    return tmp_path


def test_the_command_writes_a_table_a_picture_and_solutions(folder):
    files = ["-o", "t.csv", "--plot", "t.svg", "--solutions", "all"]
    outcome = run("sweep", "ring.json", "--vary", "max-weight:weight=0..6:3,4", *files)
    assert (outcome.status, outcome.out.splitlines()[2].split()[:4]) == (
        0,
        ["3", "optimal", "4", "4"],
    )
    rows = list(csv.DictReader((folder / "t.csv").read_text().splitlines()))
    assert [(row["max-weight:weight"], row["objective"]) for row in rows] == [
        ("0", ""),
        ("3", "4"),
        ("4", "3"),
        ("6", "2"),
    ]
    assert "infeasible" in (folder / "t.svg").read_text()
    assert run("check", "ring.json", "all/4.json", "--max-weight", 4).status == 0


def test_a_sweep_over_k(folder):
    table = run("sweep", "ring.json", "--vary", "k=1..3", "--json").json
    assert (table["minimised"], [row["objective"] for row in table["rows"]]) == ("cut", [0, 2, 3])


def test_a_sweep_over_the_wires_of_a_board(folder):
    devices = "".join(f'[[devices]]\nname = "{name}"\nmax_weight = 6\n' for name in "ab")
    (folder / "b.toml").write_text(f'{devices}[[links]]\nbetween = ["a", "b"]')
    table = run("sweep", "ring.json", "--devices", "b.toml", "--vary", "wires=0..3", "--json").json
    assert [row["objective"] for row in table["rows"]] == [None, None, 2, 2]
    assert table["rows"][2]["bound_by"] == "wires 3"


def test_a_sweep_over_a_catalogue_tells_what_to_buy(folder):
    device = '[[devices]]\nname = "{}"\nmax_weight = {}\ncost = {}\n'
    (folder / "c.toml").write_text(device.format("big", 8, 2.5) + device.format("small", 4, 1.5))
    table = run(
        "sweep", "ring.json", "--devices", "c.toml", "--vary", "max-weight=4,8", "--json"
    ).json
    assert table["minimised"] == "cost"
    assert [(row["objective"], row["devices"]) for row in table["rows"]] == [
        (4.5, {"small": 3}),
        (4, {"big": 1, "small": 1}),
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--vary max-pin=1,2", "did you mean 'max-pins'"),
        ("--vary max-pins", "takes LIMIT=VALUES"),
        ("--vary max-pins=9..2", "LOW..HIGH:STEP"),
        ("--vary max-pins=1..1e9", "at most 200 values"),
        ("--vary max-pins=1,x", "must be a number"),
        ("--vary max-pins:lut=1", "takes no resource"),
        ("--vary max-pins=1,2 --max-pins 3", "takes no other value"),
        ("--vary max-weight:lut=1,2", "unknown resource 'lut'"),
        ("--vary k=1.5", "whole number"),
        ("--vary wires=1", "needs --devices with links"),
        ("--vary k=2 -o t.part", "must end in .csv or .json"),
    ],
)
def test_a_bad_sweep_is_refused(folder, words, cause):
    outcome = run("sweep", "ring.json", *words.split())
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err


def test_the_manual(folder):
    for path in INSTANCES.glob("dimmer.*"):
        shutil.copy(path, folder)
    assert_examples_hold("docs/changes.md", folder)


def test_a_solution_that_was_cheaper_elsewhere_does_not_displace_an_optimum():
    def pose(case):
        nets = {"p": ["a", "c"], "q": ["b", "d"], "r": ["a", "b"]}
        weights = {"p": 5, "q": 5, "r": 4} if case == 1 else {"p": 1, "q": 1, "r": 3}
        return sp.Split(sp.Circuit(nets, elements=list("abcd"), net_weights=weights), 2)

    first, second = sp.sweep(pose, [1, 2], workers=1).results
    assert (first.status, first.objective, second.objective) == ("optimal", 4, 2)

import itertools
import json
from pathlib import Path

import pytest

import solverpart as sp
from tests.cli.running import run


def least_cut(problem):
    names = problem.circuit.elements
    sides = (side for size in range(len(names)) for side in itertools.combinations(names, size))
    verdicts = (sp.check(problem, [side, set(names) - set(side)]) for side in sides)
    return min(verdict.objective for verdict in verdicts if verdict)


def test_the_worst_gap_and_a_crash_are_shrunk_and_saved(folder):
    Path("mine.py").write_text(
        "def f(problem, rng):\n"
        "    assert all(len(net) < 4 for net in problem.circuit.nets.values())\n"
        "    return [problem.circuit.elements[block::2] for block in range(2)]"
    )
    Path("hunt/gap").mkdir(parents=True)
    small = ["--set", "elements=6", "--set", "nets_per_element=0.5", "--run-time-limit", 30]
    outcome = run("hunt", "mine.py:f", "-k", 2, "--tries", 16, *small, "--json")
    findings = {finding["kind"]: finding for finding in outcome.json["findings"]}
    assert (findings["crashed"]["elements"], findings["crashed"]["nets"]) == (4, 1)
    assert "AssertionError" in findings["crashed"]["cause"]

    worst = findings["gap"]
    assert worst["folder"] == "hunt/gap-2" and worst["elements"] < 6
    least = least_cut(sp.Split(sp.read("hunt/gap-2/circuit.json"), k=2))
    assert worst["objective"] > worst["optimum"] == least
    for file, objective in [("heuristic", worst["objective"]), ("optimal", least)]:
        files = ["hunt/gap-2/circuit.json", f"hunt/gap-2/{file}.json"]
        verdict = run("check", *files, "-k", 2, "--json").json
        assert verdict["valid"] and verdict["objective"] == objective


def test_a_program_that_is_always_right_gives_no_finding(folder):
    program = ["sh", "-c", r"printf '0\n1\n'", "{hgr}"]
    outcome = run("hunt", "-k", 2, "--set", "elements=2", "--tries", 3, "--", *program)
    assert (
        outcome.out
        == "3 instances tried, 3 with a proven optimum\nsh was optimal on all of those\n"
    )


def test_a_function_gets_its_options_and_the_finding_is_shown(folder):
    Path("mine.py").write_text(
        "def f(problem, rng, step, order, word):\n"
        "    assert word == 'a b'\n"
        "    return [problem.circuit.elements[block::step] for block in order]"
    )
    options = ["--option", "step=2", "--option", "order=[1,0]", "--option", "word=a b"]
    small = ["--set", "elements=3", "--set", "largest_net=2", "--run-time-limit", 30]
    shown = run("hunt", "mine.py:f", "-k", 2, "--tries", 4, *small, *options).out
    finding = json.loads(Path("hunt/gap/finding.json").read_text())
    assert finding["options"] == {"step": 2, "order": [1, 0], "word": "a b"}
    assert "its blocks: {2} {1,3}" in shown and "optimal:    {" in shown
    for net in sp.read("hunt/gap/circuit.json").nets.values():
        assert "{" + ",".join(net) + "}" in shown.partition("nets:")[2].splitlines()[0]


def test_a_program_may_name_its_own_solution_file(folder):
    program = ["sh", "-c", r"echo chatter; printf '0\n1\n' > $0.part", "{hgr}"]
    flags = ["--set", "elements=2", "--tries", 2, "--solution", "{hgr}.part"]
    assert "was optimal on all" in run("hunt", "-k", 2, *flags, "--", *program).out


def test_our_own_method_needs_no_other_process(folder, monkeypatch):
    monkeypatch.delattr("solverpart.experiments.running.local.Server._start")
    (worst,) = run("hunt", "greedy", "-k", 2, "--tries", 20, "--json").json["findings"]
    problem = sp.Split(sp.read("hunt/gap/circuit.json"), k=2)
    assert sp.solve(problem, "greedy").objective == worst["objective"] > least_cut(problem)
    assert worst["excess"] == (worst["objective"] - worst["optimum"]) / (worst["optimum"] or 1)


def test_blocks_that_fall_apart_are_found_when_they_must_be_connected(folder):
    small = ["--set", "elements=4", "--set", "largest_net=2", "--run-time-limit", 30]
    outcome = run("hunt", "mine.py:deal", "-k", 2, "--connected", "--tries", 6, *small, "--json")
    (finding,) = (one for one in outcome.json["findings"] if one["kind"] == "invalid")
    assert "falls into 2 parts" in finding["cause"] and finding["limits"]["connected"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("greedy", "give -k for a split"),
        ("greedy -k 2 --solution x", "--solution is for a program"),
        ("greedi -k 2", "did you mean 'greedy'"),
        ("mine.py -k 2", 'python takes "file.py:function"'),
        ("finite-arrays --max-weight 3", "cannot solve pack"),
        ("greedy -k 2 --family planted-split", "limits of its own"),
        ("greedy -k 2 --max-weight 1 --tries 2", "none of the 2 instances could be judged"),
    ],
)
def test_a_hopeless_hunt_is_refused(folder, words, message):
    outcome = run("hunt", *words.split())
    assert outcome.status == 2 and message in outcome.err

"""What the commands take and tell of direction. path.hgr is the chain 1-2-3-4."""

import sys

import pytest

import solverpart as sp
from tests.cli.running import run

PACK = ("path.hgr", "--directed", "--max-weight", 2, "--max-inputs", 1, "--acyclic")


def test_a_report_shows_who_feeds_whom(folder):
    flags = ("--then", "cut", "--method", "cpsat", "--workers", 1, "--cut-nets", "cut.csv")
    table, facts = run("pack", *PACK, *flags).out.split("\n\n")[1:]
    assert [line.split()[-5:] for line in table.splitlines()[:2]] == [
        ["nets", "pins", "inputs", "outputs", "feeds"],
        ["0", "/", "1", "1", "1"],
    ]
    assert "1 cut net: 2 (0->1)\nthen cut 1, the least with 2 blocks\noptimal: 2" in facts
    assert (folder / "cut.csv").read_text() == "net,weight,blocks,driver,from,to\n2,1,0 1,2,0,1\n"


def test_check_counts_the_second_objective(folder):
    (folder / "a.part").write_text("0\n1\n1\n2\n")
    words = ("check", *PACK, "a.part", "--then", "pins")
    assert run(*words).out.endswith("valid: 3 blocks, then pins 4\n")
    assert run(*words, "--json").json["then"] == {"minimised": "pins", "objective": 4}


def test_info_tells_inputs_from_outputs(folder):
    (folder / "a.bench").write_text("INPUT(a)\nOUTPUT(y)\nb = NOT(a)\ny = NOT(b)\n")
    assert "inputs (1): a\noutputs (1): y" in run("info", "a.bench").out
    assert run("info", "a.bench", "--json").json["driven_nets"] == 2


def test_a_model_holds_no_second_objective(folder):
    outcome = run("export", *PACK, "a.lp", "--then", "cut")
    assert (outcome.status, "one objective" in outcome.err) == (2, True)
    with pytest.raises(sp.InputError, match="one objective"):
        sp.cpsat_model(sp.Split(sp.read("path.hgr"), 2, then="km1"))


def test_an_experiment_takes_the_directed_limits(folder):
    (folder / "mine.py").write_text(
        "import sys\nassert sys.argv[2:] == ['1', 'true', 'false', 'cut']\nprint('0\\n1\\n1\\n2')\n"
    )
    (folder / "a.toml").write_text(
        f"""problem = "pack"
        instances = ["path.hgr"]
        directed = true
        reference = "none"
        limits = {{max_weight = 2, max_inputs = 1, acyclic = true, then = "cut"}}
        [[methods]]
        name = "mine"
        command = ['{sys.executable}', "mine.py", "{{hgr}}", "{{max_inputs}}", "{{acyclic}}",
                   "{{one_way}}", "{{then}}"]
        """
    )
    (row,) = run("compare", "a.toml", "--json").json["runs"]
    assert (row["objective"], row["then_objective"]) == (3, 2)


def test_a_hunt_finds_a_heuristic_that_ignores_the_second_objective(folder):
    (folder / "mine.py").write_text(
        "def pairs(problem, rng):\n    names = problem.circuit.elements\n"
        "    return [names[at : at + 2] for at in range(0, len(names), 2)]\n"
    )
    limits = ("--max-weight", 2, "--max-outputs", 9, "--then", "cut")
    words = ("mine.py:pairs", *limits, "--set", "elements=4", "--tries", 5, "--json")
    (finding,) = run("hunt", *words).json["findings"]
    assert (finding["kind"], finding["cause"]) == ("then", "cut 1, where 0 will do")
    assert sp.read(f"{finding['folder']}/circuit.json").drivers

import csv

import pytest

from solverpart import __version__
from solverpart.cli.commands import COMMANDS
from solverpart.solving.methods import METHODS
from tests.cli.running import run
from tests.data import INSTANCES, ROOT, public

pytestmark = pytest.mark.usefixtures("folder")


def test_check_names_each_broken_limit(folder):
    (folder / "theirs.csv").write_text("element,block\n1,0\n2,0\n3,0\n4,1\n")
    flags = ("check", "path.hgr", "theirs.csv", "--apart", "1,2")
    outcome = run(*flags, "-k", 2, "--json")
    assert (outcome.status, outcome.json["valid"], outcome.json["objective"]) == (1, False, 1)
    assert outcome.json["violations"] == [
        "block 0 has weight 3, over the limit of 2",
        "1 and 2 must be apart, but share block 0",
    ]
    assert run(*flags).out.endswith("invalid: 1 violation, 2 blocks\n")


def test_check_is_a_pack_without_k(folder):
    (folder / "a.part").write_text("0\n1\n1\n2\n")
    outcome = run("check", "path.hgr", "a.part", "--max-weight", 2)
    assert (outcome.status, outcome.err) == (0, "") and outcome.out.endswith("valid: 3 blocks\n")
    assert "no limit is given" in run("check", "path.hgr", "a.part").err
    assert "give -k as well" in run("check", "path.hgr", "a.part", "--imbalance", 0).err


def test_check_fails_what_is_no_partition(folder):
    (folder / "a.json").write_text('{"blocks": [["1", "2"], ["3", "x"]]}')
    outcome = run("check", "path.hgr", "a.json", "-k", 2)
    assert outcome.status == 1 and "violation: elements in no block: 4" in outcome.out


def test_info_tells_what_rules_need():
    facts = run("info", INSTANCES / "dimmer.json", "--json").json
    assert (facts["elements"], facts["nets"]) == (58, 64)
    assert facts["types"] == {"SB_LUT4": 25, "SB_DFFE": 24, "SB_DFF": 9}
    assert next(iter(facts["largest_nets"].items())) == ("clk", 33)
    assert facts["paths"]["red.*"] == 13 and "led[2]" in facts["external_nets"]
    assert run("info", INSTANCES / "dimmer.json", "--top", "timer", "--json").json["elements"] == 13


def test_a_name_cannot_steer_the_terminal(folder):
    (folder / "a.json").write_text('{"incidences": [{"edge": "\\u001b[2J", "node": "a"}]}')
    outcome = run("info", "a.json", "--format", "hif")
    assert "[2J" in outcome.out and "\x1b" not in outcome.out


def test_convert_applies_the_rules_and_tells_what_is_lost():
    rules = ("--rules", INSTANCES / "dimmer.toml")
    outcome = run("convert", INSTANCES / "dimmer.json", "flat.json", *rules)
    assert outcome.status == 0 and "use together" in outcome.err
    facts = run("info", "flat.json", "--json").json
    assert (facts["nets"], facts["weights"]["ff"]["total"]) == (63, 33)
    assert "cannot hold" in run("convert", "flat.json", "-o", "flat", "--to", "hgr").err
    assert "is an input" in run("convert", "flat.json", "flat.json").err
    assert "name one file" in run("convert", "flat.json").err


def test_export_writes_a_model(folder):
    assert run("export", "path.hgr", "model.lp", "-k", 2).status == 0
    assert "split, least cut" in (folder / "model.lp").read_text()


def test_methods_lists_the_table():
    assert [method["name"] for method in run("methods", "--json").json["methods"]] == list(METHODS)
    assert "--option r0=true" in run("methods").out


def test_help_and_version():
    assert run("--version") == (0, f"solverpart {__version__}\n", "")
    assert run("spilt").status == 2
    assert "--max-pins" in run("pack", "-h").out


@pytest.mark.parametrize("words", [[], *([name] for names in COMMANDS.values() for name in names)])
def test_help_names_no_type_after_a_flag_without_a_value(words):
    shown = run(*words, "--help").out
    assert "--help" in shown and "bool" not in shown.lower()


def test_the_manual_has_every_command():
    page = (ROOT / "docs" / "commands.md").read_text()
    assert [name for names in COMMANDS.values() for name in names if f"`{name}" not in page] == []


def test_every_public_sample_opens_and_splits():
    with public("samples/samples.csv").open() as listing:
        names = [row["file"] for row in csv.DictReader(listing) if row["nets"]]
    assert names
    for path in (public(f"samples/{name}") for name in names):
        facts = run("info", path, "--json").json
        result = run("split", path, "-k", 2, "--imbalance", 0.2, "--method", "greedy", "--json")
        assert sum(map(len, result.json["blocks"])) == facts["elements"], path


def test_a_name_cannot_forge_a_line_of_a_warning_or_an_error(tmp_path):
    circuit, rules = tmp_path / "circuit.json", tmp_path / "rules.toml"
    circuit.write_text(
        '{"format": 1, "elements": [{"name": "a"}, {"name": "b\\nvalid: x"}], "nets": []}'
    )
    rules.write_text('[[apart]]\nname = "b*"\n[[fix]]\nname = "b*"\nblock = 7\n')
    told = run("split", circuit, "-k", 2, "--rules", rules).err.splitlines()
    assert [line.partition(":")[0] for line in told] == ["warning", "error"]
    assert all("valid: x" in line for line in told)

import errno
import json
import os
import signal
import types

import pytest

from solverpart.cli import solve_flow
from solverpart.exact.compact.cpsat import method as cpsat
from solverpart.formats import reading
from solverpart.runtime import clock
from solverpart.solving import solve
from solverpart.solving.certify.certifier import Certifier
from tests.cli.running import run

pytestmark = pytest.mark.usefixtures("folder")
HALVE = ("split", "path.hgr", "-k", 2, "--fix", "1=0", "--workers", 1)


def test_the_json_result_has_every_promised_key():
    outcome = run(*HALVE, "--json")
    stats = {"elements": 2, "weights": {"weight": 2}, "nets": 2, "pins": 1}
    expected = {
        "format": 1,
        "problem": "split",
        "status": "optimal",
        "objective": 1,
        "bound": 1,
        "gap": 0.0,
        "blocks": [["1", "2"], ["3", "4"]],
        "method": "auto",
        "reason": None,
        "limits": {"max_weight": 2, "fix": {"1": 0}},
        "block_stats": [stats, stats],
        "cut_nets": ["2"],
    }
    assert outcome.status == 0
    assert {key: outcome.json[key] for key in expected} == expected
    assert outcome.json["bound_by"] and outcome.json["seconds"] > 0


def test_the_report_sets_each_block_against_its_limits():
    lines = run(*HALVE, "--max-weight", "3,1", "--max-pins", 10).out.splitlines()
    assert lines[:-1] == [
        "block 0: 1, 2, 3",
        "block 1: 4",
        "",
        "block  elements  weight  nets    pins",
        "    0         3   3 / 3     3  1 / 10",
        "    1         1   1 / 1     1  1 / 10",
        "",
        "limits: weight at most 3, 1 by block; pins at most 10; 1 fixed element",
        "1 cut net: 3",
    ]
    assert lines[-1].startswith("optimal: cut 1 (proven by ")


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("split --sizes 1,2,1", 2),
        ("split -k 2 --together 1,4", 2),
        ("split -k 2 --apart 1,2 --apart 3,4", 2),
        ("split -k 2 --imbalance 1", 0),
        ("split -k 2 --imbalance 1 --min-weight 1", 1),
        ("split -k 2 --ub-factor 25 --net-weight 2=0.5", 0.5),
        ("split -k 2 --ignore-net 2", 0),
        ("split -k 4 --objective pins", 6),
        ("pack --max-weight weight=3", 2),
        ("pack --max-nets 2", 2),
        ("pack --allowed 1,2 --allowed 3 --allowed 4", 3),
    ],
)
def test_each_flag_reaches_the_problem(flags, objective):
    result = run(*flags.split(), "path.hgr", "--json").json
    assert (result["status"], result["objective"]) == ("optimal", objective)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("split", "a split needs -k"),
        ("split -k 0", "k must be a whole number of at least 1"),
        ("split -k two", "Invalid value for '-k'"),
        ("pack -k 2", "No such option"),
        ("pack --max-weight heavy", "--max-weight must be a number"),
        ("pack --max-weight 1 --max-weight 2", "RESOURCE=VALUE"),
        ("split -k 2 --max-weight 1,000", "ambiguous"),
        ("pack --apart 1", "two or more elements"),
        ("pack --apart 1,9", "unknown element '9'"),
        ("split -k 2 --fix 1", "NAME=BLOCK"),
        ("split -k 2 --fix 1=left", "a block's number"),
        ("split -k 2 --fix 1=0 --fix 1=1", "two values"),
        ("split -k 2 --net-weight 1=-1", "must not be negative"),
        ("split -k 2 --time-limit -1", "--time-limit must not be negative"),
        ("split -k 2 --time-limit nan", "--time-limit must be a finite number"),
        ("split -k 2 --method cpsta", "did you mean 'cpsat'"),
        ("split -k 2 --option r1=no", "has no option 'r1'"),
        ("split -k 2 --rules none.toml", "none.toml: no such file"),
        ("split -k 2 -o answer.txt", ".json, .csv, .part"),
        ("split -k 2 --plot blocks.gif", ".png, .svg or .pdf"),
        ("split -k 2 --cut-nets path.hgr", "is an input"),
        ("split -k 2 --cut-nets a.csv -o a.csv", "name the same file"),
    ],
)
def test_bad_usage_is_told_before_any_search(flags, cause):
    outcome = run(*flags.split(), "path.hgr")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


@pytest.mark.parametrize("name", ["best.json", "best.csv", "best.part", "path.hgr.part.2"])
def test_a_saved_solution_passes_the_check_and_serves_as_a_start(name):
    assert "block 0:" not in run(*HALVE, "-o", name).out
    assert run("check", "path.hgr", name, "-k", 2, "--json").json["objective"] == 1
    again = run(*HALVE, "--start", name, "--time-limit", 0, "--json").json
    assert (again["objective"], again["found_by"]) == (1, "start")


def test_a_start_that_breaks_a_limit_is_a_hint(folder):
    (folder / "lopsided.part").write_text("0\n0\n0\n0\n")
    outcome = run(*HALVE, "--start", "lopsided.part", "--json")
    assert "warning: the start is only a hint" in outcome.err
    assert outcome.json["objective"] == 1


def test_a_start_for_another_circuit_is_refused_by_name(folder):
    (folder / "other.csv").write_text("element,block\nx,0\n")
    outcome = run(*HALVE, "--start", "other.csv")
    assert outcome.status == 2 and "other.csv: this is no partition" in outcome.err


def test_a_fix_file_and_the_cut_nets(folder):
    (folder / "path.fix").write_text("-1\n1\n1\n-1\n")
    assert run(*HALVE, "--fix-file", "path.fix", "--cut-nets", "cut.csv").status == 0
    assert (folder / "cut.csv").read_text() == "net,weight,blocks\n1,1,0 1\n3,1,0 1\n"
    assert "but path.fix in block 1" in run(*HALVE, "--fix-file", "path.fix", "--fix", "2=0").err


def test_no_solution_is_status_1_and_replaces_no_file(folder):
    (folder / "old.json").write_text("precious")
    for name in ("old.json", "new.json", "new.part"):
        assert run(*HALVE, "--max-weight", 1, "-o", name).status == 1
    assert (folder / "old.json").read_text() == "precious"
    assert json.loads((folder / "new.json").read_text())["status"] == "infeasible"
    assert not (folder / "new.part").exists()


def test_a_full_disk_loses_neither_the_old_file_nor_the_answer(folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (folder / "old.csv").write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    outcome = run(*HALVE, "-o", "old.csv")
    assert outcome.status == 2 and "old.csv: cannot write: No space left" in outcome.err
    assert "block 0: 1, 2\nblock 1: 3, 4" in outcome.out
    assert (folder / "old.csv").read_text() == "precious"


def test_a_missing_folder_is_told_at_once_and_stops_no_other_file(folder):
    outcome = run(*HALVE, "-o", "no/best.json", "--cut-nets", "cut.csv", "--json")
    assert outcome.err.startswith("warning: -o will fail unless the folder no is made")
    assert (outcome.status, outcome.json["objective"]) == (2, 1)
    assert (folder / "cut.csv").exists()


def test_reading_is_charged_to_the_time_limit(monkeypatch):
    real_time, real_read, delay = clock.time, reading.read, []

    def slow_read(*arguments, **keywords):
        delay.append(100)
        return real_read(*arguments, **keywords)

    late = types.SimpleNamespace(monotonic=lambda: real_time.monotonic() + sum(delay))
    monkeypatch.setattr(clock, "time", late)
    monkeypatch.setattr(reading, "read", slow_read)
    result = run(*HALVE, "--method", "cpsat", "--option", "r0=no", "--json").json
    assert result["status"] == "unknown" and result["seconds"] >= 100


def test_each_better_solution_reaches_the_disk_during_the_search(folder, monkeypatch):
    path, seen = folder / "best.json", []

    def search(instance, budget, best, settings):
        for solution, cut in [([0, 1, 0, 1], 3), ([0, 0, 1, 1], 1)]:
            best.offer(solution, "cpsat")
            while not budget.wait(0.01):
                if path.exists() and (saved := json.loads(path.read_text()))["objective"] == cut:
                    seen.append((cut, saved["status"]))
                    break

    monkeypatch.setattr(cpsat, "run", search)
    monkeypatch.setattr(solve, "_SAVE_SECONDS", 0)
    run(*HALVE, "--method", "cpsat", "--option", "r0=no", "--option", "f0=no", "-o", path)
    assert seen == [(3, "feasible"), (1, "feasible")]
    assert not json.loads(path.read_text())["interrupted"]


def test_time_is_kept_back_for_the_output(monkeypatch):
    left = []
    monkeypatch.setattr(cpsat, "run", lambda instance, budget, *_: left.append(budget.remaining))
    monkeypatch.setattr(solve_flow, "_OUTPUT_SECONDS_AN_ELEMENT", 50)
    run(*HALVE, "--method", "cpsat", "--option", "r0=no", "--time-limit", 1000)
    assert 700 < left[0] <= 800


def test_one_ctrl_c_lets_the_certificate_be_finished(monkeypatch):
    write = Certifier.write

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return write(*arguments)

    monkeypatch.setattr(Certifier, "write", interrupted)
    assert run(*HALVE, "--certificate", "proof").status == 130
    assert "verified: optimal" in run("verify", "path.hgr", "proof").out

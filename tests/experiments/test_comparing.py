import json
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import solverpart as sp
from solverpart.experiments.cases import Case
from solverpart.experiments.experiment import Experiment
from solverpart.experiments.methods.algorithm import RunLimits
from solverpart.experiments.methods.listing import algorithms_of
from solverpart.experiments.records import Record, recounted
from tests.cli.running import run
from tests.data import INSTANCES
from tests.experiments.examples import chain, deal, experiment_file


def test_ours_and_a_function_against_the_optimum(tmp_path):
    too_tight = sp.Pack(chain().circuit, max_weight=0.5)
    cover = sp.Cover({"ab": ["a", "b"], "a": ["a"], "b": ["b"]})

    def mine(problem, rng):
        return [["a"], ["b"]] if isinstance(problem, sp.Cover) else deal(problem, rng)

    problems = {"split": chain(), "pack": too_tight, "cover": cover}
    table = sp.compare(problems, ["pairwise-exchange", mine], store=tmp_path)
    assert list(table.status[2:]) == ["unsupported", "invalid", "unsupported", "feasible"]
    rows = table.set_index(["instance", "method"])
    columns = ["objective", "best_objective", "best_bound", "gap", "excess", "gap_is_exact"]
    assert list(rows.loc[("split", "mine"), columns]) == [3, 1, 1, 2 / 3, 2, True]
    assert list(rows.loc[("cover", "mine"), columns]) == [2, 1, 1, 1 / 2, 1, True]
    assert rows.objective["split", "pairwise-exchange"] == 1
    assert sp.compare(problems, ["pairwise-exchange", mine], store=tmp_path).equals(table)


def test_connected_blocks_in_an_experiment_file(folder):
    """The program answers 1 and 4 against 2 and 3, unless it is told to keep blocks connected."""
    script = (
        """test $0 = true && grep -q connected $1 && echo [[1,2],[3,4]] || echo [[1,4],[2,3]]"""
    )
    command = json.dumps(["sh", "-c", script, "{connected}", "{limits}", "{hgr}"])
    tables = f'[[methods]]\nname = "sh"\ncommand = {command}\n'
    file = experiment_file(tables=f"{tables}[grid]\nk = [2]\nconnected = [false, true]")
    runs = run("compare", file, "--json").json["runs"]
    assert [(row["connected"], row["objective"], row["best_bound"]) for row in runs] == [
        (False, 3, 1),
        (False, 2, 1),
        (True, None, 1),
        (True, 1, 1),
    ]
    assert "falls into 2 parts" in runs[2]["cause"]


def test_a_t_problem_with_elements_of_any_kind(tmp_path):
    items = [(name, size) for name, size in zip("abcd", (2, 3, 4, 5), strict=True)]
    problem = sp.TProblem(items, feasible=lambda block: sum(size for _, size in block) <= 7)
    answers = {
        "alone": [[item] for item in items],
        "heavy": [items],
        "strange": [items[:2], ["x"]],
    }
    methods = [{"name": n, "python": lambda p, rng, a=a: a} for n, a in answers.items()]
    table = sp.compare([problem], ["tree-search", *methods], store=tmp_path, report=tmp_path / "r")
    assert list(table.status) == ["optimal", "feasible", "invalid", "invalid"]
    assert list(table.excess[:2]) == [0, 1] and "unknown element: 'x'" in table.cause[3]
    assert sp.compare([problem], ["tree-search", *methods], store=tmp_path).equals(table)
    looser = sp.TProblem(items, feasible=lambda block: sum(size for _, size in block) <= 14)
    assert sp.compare([looser], methods[1:2], store=tmp_path).objective[0] == 1


def test_a_method_that_ignores_the_seed_runs_once():
    problem = sp.Split(sp.read(INSTANCES / "alu.bench"), 3)
    ours = ["greedy", "finite-arrays", "pairwise-exchange"]
    shuffled = {"name": "shuffled", "method": ours[2], "options": {"initial": "random"}}
    methods = [*ours, {"name": "mine", "python": deal, "deterministic": True}, shuffled]
    experiment = Experiment(
        "", [Case("", problem)], algorithms_of(methods, Path()), [4, 5], RunLimits(1), None, 0
    )
    assert [run.seed for run in experiment.runs()] == [4] * 5 + [5]
    for method in ours:
        options = {"ties": 100} if method == "finite-arrays" else {}
        first, second = (sp.solve(problem, method, seed=n, options=options) for n in (4, 5))
        assert first.blocks == second.blocks


def test_giving_up_at_the_limit_is_a_timeout_and_is_retried(folder):
    Path("mine.py").write_text(
        "import os, time\ndef deal(p, rng):\n"
        "    return [[1, 2], [3, 4]] if os.path.exists('ready') else time.sleep(0.1)"
    )
    file = experiment_file("reference = false\ntime_limit = 0.1")
    assert run("compare", file, "--json").json["runs"][0]["status"] == "timeout"
    Path("ready").touch()
    assert run("compare", file, "--json", "--retry").json["runs"][0]["status"] == "feasible"
    unknown = Record("unknown", bound=3, seconds=0.95)
    assert (unknown.under(1).status, unknown.under(1).bound) == ("timeout", 3)
    assert unknown.under(2) == unknown


@pytest.mark.parametrize(("limit", "status"), [(1, "timeout"), (10, "unknown")])
def test_an_exact_method_that_gives_up_late_has_timed_out(monkeypatch, limit, status):
    result = replace(sp.solve(chain(), "greedy"), status="unknown", objective=None, seconds=0.7)
    monkeypatch.setattr("solverpart.experiments.methods.builtin.solve", lambda *_, **__: result)
    answer = algorithms_of(["milp"], Path())[0].run(chain(), 0, RunLimits(limit))
    record = recounted(chain(), answer).under(limit)
    assert (record.status, bool(record.cause)) == (status, status == "timeout")


def test_a_function_from_a_notebook_resumes_in_a_later_session(tmp_path):
    """It lives in __main__, has no file, and uses a global, a class and a set."""
    cell = """
import sys, solverpart as sp
FIRST = {"1", "2"}
class Sides:
    def of(self, names): return [FIRST, set(names) - FIRST]
mine = lambda problem, rng: Sides().of(problem.circuit.elements)
problem = sp.Split(sp.Circuit([(1, 2), (2, 3), (3, 4)]), k=2)
table = sp.compare([problem], [mine], reference=None, store=sys.argv[1])
print(table.objective[0], table.gap_is_exact[0], table.gap[0], table.seconds[0])
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", lead + cell, tmp_path], text=True)
        for lead in ("", "\n\n")
    )
    assert first.startswith("1.0 False nan") and second == first


@pytest.mark.parametrize(
    ("problems", "methods", "more", "message"),
    [
        (["a.hgr"], ["greedy"], {}, "compare takes Pack, Split and Cover problems"),
        ([], ["greedy"], {}, "there is no instance"),
        ([chain()], [], {}, "there is no method"),
        ([chain()], ["greedi"], {}, "did you mean 'greedy'"),
        ([chain()], ["columns"], {}, "columns can take none of the instances"),
        ([chain()], [lambda problem: []], {}, "must take a problem and a generator"),
        ([chain()], [lambda p, rng, lock=threading.Lock(): []], {}, "cannot be sent"),  # noqa: B008
        ([chain()], [deal], {"jobs": 0}, "jobs must be a whole number"),
        ([chain()], [deal], {"report": "absent/r.html"}, "its folder does not exist"),
    ],
)
def test_bad_arguments_are_refused(problems, methods, more, message):
    with pytest.raises(sp.InputError, match=message):
        sp.compare(problems, methods, **more)

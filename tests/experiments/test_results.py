import csv
import math
from dataclasses import replace

import pandas as pd
import pytest

import solverpart as sp
from solverpart.experiments.cases import Known
from solverpart.experiments.records import Record
from solverpart.experiments.results import summaries
from solverpart.experiments.results.report import write_figures, write_output
from solverpart.experiments.results.runs import excess
from solverpart.experiments.results.statistics import holm, means_by_instance, pairing
from solverpart.model.errors import SoundnessError
from tests.experiments.examples import deal, made_up


def half_proved(method, instance, seed):
    if method == "reference":
        return Record("feasible", 8, 5, 1.0) if instance else Record("optimal", 8, 8, 1.0)
    return Record("feasible", 10, None, 0.5, history=[[0.5, 10, None]])


def cells(sheet):
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


def test_a_gap_to_a_bound_is_never_shown_as_a_gap_to_the_optimum():
    results = made_up([deal], half_proved)
    table = results.table
    assert table[["gap", "excess", "gap_is_exact"]].values.tolist() == [
        [0.2, 0.25, True],
        [0.5, 0.25, False],
    ]
    (row,) = cells(summaries.by_method(results))
    assert (row["mean gap to optimum"], row["mean gap to bound"]) == ("20.0%", "50.0%")
    assert (row["at optimum"], row["at best found"]) == ("0/1", "0/1")


def test_a_known_bound_closes_an_instance():
    results = made_up([deal], half_proved)
    results.experiment.cases[1].known.append(Known(None, 8, "optima.csv, line 2"))
    assert results.table.gap_is_exact.all()


@pytest.mark.parametrize("claim", [(9, 9), (4, None)])
def test_a_known_value_that_the_runs_refute_is_an_error(claim):
    results = made_up([deal], half_proved)
    results.experiment.cases[1].known.append(Known(*claim, "optima.csv, line 2"))
    with pytest.raises(sp.InputError, match="on chain1, .*optima.csv, line 2"):
        _ = results.table


@pytest.mark.parametrize("proof", [Record("optimal", 8, 8), Record("infeasible")])
def test_a_heuristic_that_beats_a_proof_fails_loudly(proof):
    results = made_up([deal], lambda name, *_: proof if name != "deal" else Record("feasible", 7))
    with pytest.raises(SoundnessError, match="deal has a solution of 7"):
        _ = results.table


def test_the_excess_over_nothing():
    assert [excess(0, 0), excess(1, 0), excess(None, 1)] == [0, math.inf, None]


def test_a_paired_test_against_a_count_by_hand():
    means = pd.DataFrame({"a": [9, 8, 7, 6, 5, 4, 0, None], "b": [10] * 6 + [0, 3]})
    one = pairing(means, "a", "b")
    assert (one.wins, one.ties, one.losses) == (6, 1, 0)
    assert (one.difference, one.p) == pytest.approx((-0.3, 2 / 2**6))
    assert -0.5 < one.interval[0] < -0.3 < one.interval[1] < -0.1
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_a_method_gains_nothing_by_failing_on_its_bad_seeds():
    def record(method, instance, seed):
        return Record("crashed") if instance and seed else Record("feasible", 5 + seed)

    means = means_by_instance(made_up([deal], record, seeds=2).table, "objective")
    assert means.deal.dropna().to_dict() == {"chain0": 5.5}


@pytest.mark.parametrize("lost", range(1, 6))
def test_a_missing_run_leaves_each_method_its_own_results(lost):
    objectives = {"reference": 1, "milp": 7, "greedy": 5, "cpsat": 6}
    results = made_up(
        ["milp", "greedy", "cpsat"],
        lambda method, instance, seed: Record("feasible", objectives[method] + 10 * instance),
    )
    del results.finished[-lost - 1]
    table = results.table
    means = means_by_instance(table, "objective")
    assert means.count().sum() == 5
    assert [means.at[row.instance, row.method] for row in table.itertuples()] == [*table.objective]


def test_the_value_of_the_start():
    def record(method, instance, seed):
        return (
            Record("unknown", None, 2, 4.0) if "false" in method else Record("optimal", 3, 3, 1.0)
        )

    results = made_up([{"name": "cpsat", "options": {"r0": [False, True]}}, "milp"], record)
    rows = cells(summaries.value_of_start(results))
    assert [
        [row[key] for key in ("R0", "proved", "own gap", "time difference")] for row in rows
    ] == [
        ["yes", "2/2", "0.0%", "-"],
        ["no", "0/2", "100.0%", "+75.0%"],
    ]


def test_names_stay_text(tmp_path):
    name = "=A1|<i>_50%&\\input{x}\n$"
    results = made_up([{"name": name, "python": deal}], half_proved)
    texts = {}
    for suffix in (".csv", ".md", ".tex"):
        write_output(results, tmp_path / "out", suffix)
        texts[suffix] = (tmp_path / "out").read_text()
    assert next(csv.DictReader(texts[".csv"].splitlines(True)))["method"] == f"'{name}"
    assert r"| =A1\|\<i\>\_50%\&\\input{x} \$ | 2 |" in texts[".md"]
    latex = r"=A1\textbar{}\textless{}i\textgreater{}\_50\%\&\textbackslash{}input\{x\} \$ & 2 &"
    assert latex in texts[".tex"] and r"\input" not in texts[".tex"]


def test_figures_for_a_paper(tmp_path):
    results = made_up([deal], half_proved, instances=1)
    write_figures(results, tmp_path)
    pdfs = {path.stem: path.read_bytes()[:4] for path in tmp_path.glob("*.pdf")}
    assert pdfs == dict.fromkeys(["gaps", "profiles", "solved", "progress"], b"%PDF")


@pytest.mark.parametrize("kept", [0, 1, 3])
def test_a_report_with_little_to_tell(tmp_path, kept):
    results = made_up([deal, "greedy"], lambda *_: Record("timeout", seconds=1.0, cause="slow"))
    results = replace(results, finished=results.finished[:kept], missing=6 - kept)
    write_output(results, tmp_path / "r.html", ".html")
    assert f"it lacks {6 - kept} runs" in (tmp_path / "r.html").read_text()

import csv
import math
from dataclasses import replace

import pandas as pd
import pytest

import solverpart as sp
from solverpart.experiments.cases import Known
from solverpart.experiments.records import Record
from solverpart.experiments.results import comparisons, summaries
from solverpart.experiments.results.report import write_figures, write_output
from solverpart.experiments.results.runs import excess
from solverpart.experiments.results.sheets import Winner
from solverpart.experiments.results.statistics import holm, means_by_instance, pairing
from solverpart.model.errors import SoundnessError
from tests.experiments.examples import deal, made_up


def half_proved(method, instance, seed):
    if method == "reference":
        return Record("feasible", 8, 5, 1.0) if instance else Record("optimal", 8, 8, 1.0)
    return Record("feasible", 10, None, 0.5, history=[[0.5, 10, None]])


def cells(sheet):
    return [dict(zip(sheet.flat_header, row, strict=True)) for row in sheet.rows]


def test_a_gap_to_a_bound_is_never_shown_as_a_gap_to_the_optimum():
    results = made_up([deal], half_proved)
    table = results.table
    assert table[["gap", "excess", "gap_is_exact"]].values.tolist() == [
        [0.2, 0.25, True],
        [0.5, 0.25, False],
    ]
    row = cells(summaries.by_method(results))[0] | cells(summaries.gaps(results))[0]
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
    assert (one.ratio, one.p) == pytest.approx((0.06048 ** (1 / 7), 2 / 2**6))
    assert 0.5 < one.interval[0] < one.ratio < one.interval[1] < 0.9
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
            Record("unknown", None, 2, 4.0) if "false" in method else Record("optimal", 3, 3, 0.25)
        )

    results = made_up([{"name": "cpsat", "options": {"r0": [False, True]}}, "milp"], record)
    rows = cells(comparisons.value_of_start(results))
    assert [[row[key] for key in ("R0", "proved", "own gap", "time ratio")] for row in rows] == [
        ["yes", "2/2", "0.0%", "-"],
        ["no", "0/2", "100.0%", "4.000"],
    ]


def test_the_tests_of_the_start_are_corrected_for_their_number():
    def record(method, instance, seed):
        return Record("optimal", 3, 3, 9.0, cpu_seconds=1 + method.count("false") * (1 + instance))

    starts = {"name": "cpsat", "options": {"r0": [True, False], "f0": [True, False]}}
    rows = cells(comparisons.value_of_start(made_up([starts], record, instances=6)))
    assert [row["p"] for row in rows] == ["-", *[f"{3 * 2 / 2**6:.3f}"] * 3]
    assert rows[1]["time ratio"] == f"{math.factorial(7) ** (1 / 6):.3f}"


def from_table(objectives, **more):
    """By method, a list for each instance with the objective of each seed; None is a timeout."""

    def record(method, instance, seed):
        if method == "reference":
            return Record("optimal", 5, 5, 1.0)
        objective = objectives[method][instance][seed]
        return Record("feasible" if objective else "timeout", objective, None, 1.0)

    first = next(iter(objectives.values()))
    methods = [{"name": name, "python": deal} for name in objectives]
    results = made_up(methods, record, len(first), len(first[0]))
    return replace(results, experiment=replace(results.experiment, **more))


def test_the_summary_gives_the_excess_and_the_geometric_mean():
    a, b = cells(summaries.by_method(from_table({"a": [[38], [38]], "b": [[5], [20]]})))
    assert (a["mean excess"], a["ratio"]) == ("660.0%", "7.600")
    assert (b["mean excess"], b["worst excess"], b["ratio"]) == ("150.0%", "300.0%", "2.000")
    assert [isinstance(row["ratio"], Winner) for row in (a, b)] == [False, True]


def test_a_timeout_on_the_hard_instance_does_not_pay():
    results = from_table({"quits": [[7], [None]], "stays": [[6], [50]], "never": [[None], [None]]})
    sheet = summaries.by_method(results)
    assert [[row[key] for key in ("failed", "timeouts", "ratio")] for row in cells(sheet)] == [
        ["1", "1", "1.400"],
        ["0", "0", "1.200"],
        ["2", "2", "-"],
    ]
    assert "the 1 of 2 instances" in sheet.note
    row = cells(comparisons.paired(results))[0]
    assert (row["A"], row["A better"], row["B better"], row["ratio"]) == (
        "quits",
        "0",
        "2",
        "1.167",
    )


def test_a_control_is_tested_against_each_other_method_alone():
    objectives = {name: [[5 + at * (1 + n)] for n in range(6)] for at, name in enumerate("abcd")}
    rows = cells(comparisons.paired(from_table(objectives, control="a")))
    assert [(row["A"], row["B"], row["p"]) for row in rows] == [(a, "a", "0.094") for a in "bcd"]
    with pytest.raises(sp.InputError, match="the control, 'e', is none of the methods"):
        from_table(objectives, control="e")


def test_best_mean_and_deviation_by_instance_and_ratios_by_size():
    results = from_table({"a": [[6, 8, 10], [5, None, 5]], "b": [[7, 7, 7], [10, 10, 10]]})
    first, second = cells(summaries.by_instance(results))
    assert [first[f"a {part}"] for part in ("best", "mean", "sd")] == ["6", "8", "2"]
    assert [second[f"a {part}"] for part in ("best", "mean", "sd")] == ["5", "-", "-"]
    assert [key for key, cell in first.items() if isinstance(cell, Winner)] == ["a best", "b mean"]
    _, row = cells(summaries.breakdown(from_table({"a": [[10], [15]]})))
    assert row == {"method": "a", "elements 4": "2.000", "elements 5": "3.000"}


def test_names_stay_text(tmp_path):
    name = "=A1|<i>_50%&\\input{x}\n$"
    results = made_up([{"name": name, "python": deal}], half_proved)
    texts = {}
    for suffix in (".csv", ".md", ".tex"):
        write_output(results, tmp_path / "out", suffix)
        texts[suffix] = (tmp_path / "out").read_text()
    assert next(csv.DictReader(texts[".csv"].splitlines(True)))["method"] == f"'{name}"
    assert r"| =A1\|\<i\>\_50%\&\\input{x} \$ | 2 |" in texts[".md"]
    latex = r"=A1\textbar{}\textless{}i\textgreater{}\_50\%\&\textbackslash{}input\{x\}"
    assert latex in texts[".tex"] and r"\input" not in texts[".tex"]


def test_figures_for_a_paper(tmp_path):
    results = made_up([deal], half_proved, instances=1)
    write_figures(results, tmp_path)
    pdfs = {path.stem: path.read_bytes()[:4] for path in tmp_path.glob("*.pdf")}
    assert pdfs == dict.fromkeys(["excess", "gaps", "profiles", "solved", "progress"], b"%PDF")


@pytest.mark.parametrize("kept", [0, 1, 3])
def test_a_report_with_little_to_tell(tmp_path, kept):
    results = made_up([deal, "greedy"], lambda *_: Record("timeout", seconds=1.0, cause="slow"))
    results = replace(results, finished=results.finished[:kept], missing=6 - kept)
    write_output(results, tmp_path / "r.html", ".html")
    assert f"it lacks {6 - kept} runs" in (tmp_path / "r.html").read_text()

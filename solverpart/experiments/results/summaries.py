"""The tables that people read, as text in cells: the same for a terminal, a page and a paper."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.records import FAILURES, PROVED, UNSOLVED
from solverpart.experiments.results.runs import Results
from solverpart.experiments.results.statistics import (
    Pairing,
    all_pairings,
    means_by_instance,
    pairing,
)
from solverpart.model.errors import counted

NOTHING = "-"
_STARTS = ("r0", "f0")


class Sheet(NamedTuple):
    """`align` has "<" or ">" for each column. A sheet with no rows is not shown."""

    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str


def by_method(results: Results) -> Sheet:
    """Gaps to optima and gaps to mere bounds never share a column."""
    table = results.table
    solved = table[table.objective.notna()]
    exact, open_ = solved[solved.gap_is_exact], solved[~solved.gap_is_exact]
    bounded = open_[open_.gap.notna()]
    rows = []
    for method in results.methods:
        runs = table[table.method == method]
        row = {
            "method": method,
            "runs": len(runs),
            "solved": runs.objective.count(),
            "failed": runs.status.isin(FAILURES).sum(),
            "proved": runs.status.isin(PROVED).sum(),
        }
        if len(exact):
            gaps = runs.gap[runs.gap_is_exact]
            row["at optimum"] = f"{(gaps == 0).sum()}/{len(gaps)}"
            row["mean gap to optimum"], row["worst"] = percent(gaps.mean()), percent(gaps.max())
        others = runs[~runs.gap_is_exact & runs.best_objective.notna()]
        if len(bounded):
            row["mean gap to bound"] = percent(others.gap.mean())
        if len(open_):
            row["at best found"] = f"{(others.excess == 0).sum()}/{len(others)}"
        row["median s"] = seconds(runs.seconds.median())
        rows.append(list(map(str, row.values())))
    known = table.instance[table.gap_is_exact].nunique()
    note = (
        f"The optimum is known for {known} of {counted(table.instance.nunique(), 'instance')}. "
        "A gap is (objective - bound) / objective, over the runs with a valid solution."
    )
    if len(bounded):
        note += " A gap to a bound is only an upper limit on the gap to the optimum."
    return Sheet("Summary by method", note, list(row), rows, "<".ljust(len(row), ">"))


def paired(results: Results) -> Sheet:
    pairings = all_pairings(means_by_instance(results.table, "objective"), results.methods)
    note = (
        "Over the instances that both solved with every seed. The difference is the mean of "
        "(A - B) / max(A, B) in objective, so A is better if it is negative; its interval is by "
        "bootstrap. p is from Wilcoxon's signed-rank test, with Holm's correction."
    )
    header = ["A", "B", "A better", "tied", "B better", "difference", "95% interval", "p"]
    rows = [
        [one.first, one.second, str(one.wins), str(one.ties), str(one.losses), *_estimate(one)]
        for one in pairings
    ]
    return Sheet("Paired tests", note, header, rows, "<<>>>>>>")


def value_of_start(results: Results) -> Sheet:
    times, rows = means_by_instance(results.table, "seconds"), []
    for first, variant in _start_variants(results):
        runs = results.table[results.table.method == variant.name]
        own_gaps = (runs.objective - runs.bound) / runs.objective.where(runs.objective > 0, 1)
        own_gap = own_gaps.fillna(1).where(runs.status != "infeasible", 0).mean()
        against = None if variant is first else pairing(times, variant.name, first.name)
        row = [variant.name, *("yes" if variant.options[start] else "no" for start in _STARTS)]
        row.append(f"{runs.status.isin(PROVED).sum()}/{len(runs)}")
        row += percent(own_gap), seconds(runs.seconds.mean())
        rows.append(row + (_estimate(against) if against else [NOTHING] * 3))
    note = (
        "An exact method with and without the heuristics' solution (R0) and the counting bound "
        "(F0). Its own gap is to its own bound, and 100% with no solution. Times include finding "
        "the start. Their difference is to the method's first row, as in the paired tests: "
        "positive is slower."
    )
    header = ["method", "R0", "F0", "proved", "own gap", "mean s"]
    header += ["time difference", "95% interval", "p"]
    return Sheet("The value of the start", note, header, rows, "<<<>>>>>>")


def by_instance(results: Results) -> Sheet:
    methods, rows = results.methods, []
    means = means_by_instance(results.table, "objective").reindex(columns=methods).to_dict("index")
    for case, known in results.best.items():
        state = "infeasible" if known.infeasible else "optimal" if known.is_exact else "open"
        cells = [means.get(case.name, {}).get(method) for method in methods]
        figures = map(number, [known.objective, known.bound, *cells])
        size = str(len(case.problem.circuit.elements))
        rows.append([case.name, size, state, known.bound_by or NOTHING, *figures])
    note = (
        "Each method's mean objective over the seeds, if it solved the instance with all of them."
    )
    header = ["instance", "elements", "best is", "bound by", "best", "bound", *methods]
    return Sheet("Instances", note, header, rows, "<><<" + ">" * (2 + len(methods)))


def failures(results: Results) -> Sheet:
    groups: dict[tuple[str, str, str], list[str]] = {}
    for run, record in results.finished:
        if record.status in UNSOLVED:
            kind = (run.algorithm.name, record.status, record.cause or "it found no solution")
            groups.setdefault(kind, []).append(f"{run.case.name}, seed {run.seed}")
    shown: Counter[tuple[str, str]] = Counter()
    rows: dict[tuple[str, str, int], list[str]] = {}
    for (method, status, cause), places in groups.items():
        shown[method, status] += 1
        # Causes that name a block or an element all differ: the fourth stands for the rest.
        row = rows.setdefault(
            (method, status, min(shown[method, status], 4)), [method, status, "0", places[0], cause]
        )
        row[2] = str(int(row[2]) + len(places))
        if shown[method, status] == 5:
            row[4] += " (and other causes)"
    header = ["method", "status", "runs", "first on", "cause"]
    return Sheet("Runs with no solution", "", header, sorted(rows.values()), "<<><<")


def machines(results: Results) -> Sheet:
    uses = Counter(
        (
            ", ".join(str(record.machine.get(key)) for key in ("processor", "system")),
            str(record.machine.get("cores")),
            ", ".join(f"{name} {version}" for name, version in record.versions.items()),
        )
        for _, record in results.finished
        if record.machine
    )
    note = "Times from different machines are not comparable." if len(uses) > 1 else ""
    rows = [[*use, str(count)] for use, count in uses.items()]
    return Sheet("Machines", note, ["machine", "cores", "versions", "runs"], rows, "<><>")


def percent(share: float, sign: str = "") -> str:
    if pd.isna(share):
        return NOTHING
    return "<0.1%" if not sign and 0 < share < 0.0005 else f"{share:{sign}.1%}"


def seconds(value: float) -> str:
    return NOTHING if pd.isna(value) else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def number(value: float | None) -> str:
    if value is None or pd.isna(value):
        return NOTHING
    return f"{round(value, 2) if value >= 100 else float(f'{value:.5g}'):.15g}"


def _estimate(one: Pairing) -> list[str]:
    interval = " to ".join(percent(end, "+") for end in one.interval) if one.interval else NOTHING
    return [percent(one.difference, "+"), interval, "<0.001" if one.p < 0.001 else f"{one.p:.3f}"]


def _start_variants(results: Results) -> Iterator[tuple[Builtin, Builtin]]:
    """Our exact methods that differ in their start alone, each after the one with the fullest."""
    groups: dict[str, list[Builtin]] = {}
    for one in results.experiment.algorithms:
        if isinstance(one, Builtin) and all(start in one.options for start in _STARTS):
            rest = {name: value for name, value in one.options.items() if name not in _STARTS}
            groups.setdefault(f"{one.method} {rest}", []).append(one)
    for group in groups.values():
        group.sort(key=lambda one: [not one.options[start] for start in _STARTS])
        if group[0].options != group[-1].options:
            yield from ((group[0], one) for one in group)

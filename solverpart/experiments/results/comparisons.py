"""Methods tested against each other: in objective, and in time with and without a start."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.records import PROVED
from solverpart.experiments.results.runs import Results
from solverpart.experiments.results.sheets import NOTHING, Sheet, factor, percent, seconds
from solverpart.experiments.results.statistics import Pairing, means_by_instance, pairings
from solverpart.experiments.results.summaries import at_best, is_exact, own_gaps

_STARTS = ("r0", "f0")
_ESTIMATE = ("95% CI", "p")


def paired(results: Results) -> Sheet:
    table, methods, control = results.table, results.methods, results.experiment.control
    pairs = [(one, control) for one in methods if one != control] if control else None
    scores = table.objective.fillna(np.inf).mask(table.status == "unsupported")
    means = means_by_instance(table.assign(score=scores), "score")
    note = (
        "On each instance, the lower mean objective is better, and a method that fails with any "
        "seed loses. The ratio is the geometric mean of A / B where both solved it, with a "
        "bootstrap interval. p is from Wilcoxon's signed-rank test, with Holm's correction."
    )
    header = ["A", "B", "A better", "tied", "B better", "ratio", *_ESTIMATE]
    rows = [
        [one.first, one.second, str(one.wins), str(one.ties), str(one.losses), *_estimate(one)]
        for one in pairings(means, pairs or combinations(methods, 2))
    ]
    title = "Tests against the control" if control else "Paired tests"
    return Sheet(title, note, header, rows, "<<>>>>>>", keys=2)


def value_of_start(results: Results) -> Sheet:
    variants, table = list(_start_variants(results)), results.table
    limits = results.experiment.run_limits
    charged = results.cpu_seconds.where(
        table.status.isin(PROVED), limits.time_limit * limits.workers
    )
    times = means_by_instance(table.assign(cpu=charged.mask(table.status == "unsupported")), "cpu")
    pairs = ((one.name, first.name) for first, one in variants if one is not first)
    against = {one.first: _estimate(one) for one in pairings(times, pairs)}
    nodes = pd.Series(
        [record.statistics.get("nodes") for _, record in results.compared], dtype=float
    )
    hits, rows = at_best(results, table), []
    for _, one in variants:
        runs = table[is_own := table.method == one.name]
        row = [one.name, *("yes" if one.options[start] else "no" for start in _STARTS)]
        row.append(f"{runs.status.isin(PROVED).sum()}/{len(runs)}")
        row += str(hits[results.methods.index(one.name)]), percent(own_gaps(runs).mean())
        row.append(f"{nodes[is_own].fillna(0).mean():.0f}" if nodes[is_own].count() else NOTHING)
        row.append(seconds(results.cpu_seconds[is_own].mean()))
        rows.append(row + against.get(one.name, [NOTHING] * 3))
    note = (
        "An exact method with and without the heuristics' solution (R0) and the counting bound "
        "(F0): means over its runs. Its own gap is to its own bound, and 100% with no solution. "
        "Times include finding the start. The ratio is the geometric mean of CPU time over that of "
        "the method's first row, tested as objectives are, with Holm's correction. In it, a "
        "run with no proof counts with its whole time limit."
    )
    header = ["method", "R0", "F0", "proved", "at best", "own gap", "nodes", "CPU s", "time ratio"]
    return Sheet("The value of the start", note, [*header, *_ESTIMATE], rows, "<<<>>>>>>>>")


def _estimate(one: Pairing) -> list[str]:
    interval = " to ".join(f"{end:.2f}" for end in one.interval) if one.interval else NOTHING
    return [factor(one.ratio), interval, "<0.001" if one.p < 0.001 else f"{one.p:.3f}"]


def _start_variants(results: Results) -> Iterator[tuple[Builtin, Builtin]]:
    """Our exact methods that differ in their start alone, each after the one with the fullest."""
    groups: dict[str, list[Builtin]] = {}
    for one in results.experiment.algorithms:
        if is_exact(one):
            rest = {name: value for name, value in one.options.items() if name not in _STARTS}
            groups.setdefault(f"{one.method} {rest}", []).append(one)
    for group in groups.values():
        group.sort(key=lambda one: [not one.options[start] for start in _STARTS])
        if group[0].options != group[-1].options:
            yield from ((group[0], one) for one in group)

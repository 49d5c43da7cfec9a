"""How good each method is: over all instances, by their kind, and on each."""

from collections.abc import Iterator, Sequence
from typing import TypeGuard

import numpy as np
import pandas as pd

from solverpart.experiments.cases import Case
from solverpart.experiments.methods.algorithm import Algorithm
from solverpart.experiments.methods.builtin import Builtin
from solverpart.experiments.records import FAILURES, PROVED
from solverpart.experiments.results.runs import Results
from solverpart.experiments.results.sheets import (
    NOTHING,
    Sheet,
    factor,
    number,
    of_columns,
    percent,
    ranked,
    seconds,
    with_winners,
)
from solverpart.experiments.results.statistics import log_ratios, means_by_instance
from solverpart.model.errors import counted
from solverpart.solving.methods import method_named

_MOST_SIZES = 6


def by_method(results: Results) -> Sheet:
    """What is measured against optima never shares a column with what is not."""
    table, common, each = results.table, results.common, results.each_method
    exact = common[common.gap_is_exact & (common.best_objective > 0)]
    flags = {
        "runs": table.seed.notna(),
        "solved": table.objective.notna(),
        "failed": table.status.isin(FAILURES),
        "timeouts": table.status == "timeout",
        "proved": table.status.isin(PROVED),
    }
    columns: dict[str, list[str]] = {"method": results.methods}
    for name, flag in flags.items():
        if name != "timeouts" or flag.any():
            columns[name] = [str(int(count)) for count in each(flag, "sum").fillna(0)]
    known = table.instance[table.gap_is_exact].nunique()
    note = f"The optimum is known for {known} of {counted(table.instance.nunique(), 'instance')}."
    if known:
        columns["at optimum"] = at_best(results, table[table.gap_is_exact])
        columns["mean excess"] = ranked(each(exact.excess, "mean"), percent)
        columns["worst excess"] = ranked(each(exact.excess, "max"), percent)
        note += " The excess is objective / optimum - 1, where that is known and above 0."
    columns["ratio"] = ranked(_ratios(results, common), factor)
    columns["CPU s"] = list(map(seconds, each(results.cpu_seconds, "mean")))
    note += " The ratio is the geometric mean of objective / best known."
    return of_columns("Summary by method", note + _on_common(results), dict(columns))


def gaps(results: Results) -> Sheet:
    table, common, each = results.table, results.common, results.each_method
    exact, open_ = common[common.gap_is_exact], common[~common.gap_is_exact]
    columns: dict[str, list[str]] = {"method": results.methods}
    note = "A gap is (objective - bound) / objective."
    if len(exact):
        columns["mean gap to optimum"] = ranked(each(exact.gap, "mean"), percent)
        columns["worst"] = ranked(each(exact.gap, "max"), percent)
    if open_.gap.count():
        columns["mean gap to bound"] = ranked(each(open_.gap, "mean"), percent)
        note += " A gap to a bound is only an upper limit on the gap to the optimum."
    if len(others := table[~table.gap_is_exact & table.best_objective.notna()]):
        columns["at best found"] = at_best(results, others)
    if any(is_exact(one) for one in results.experiment.algorithms):
        columns["own gap"] = ranked(each(own_gaps(table), "mean"), percent)
        note += " A run's own gap is to the bound that it proved, and 100% with no solution."
    columns["median s"] = list(map(seconds, each(table.seconds, "median")))
    return of_columns("Gaps and wall time", note + _on_common(results), dict(columns))


def breakdown(results: Results) -> Sheet:
    common, over, header = results.common, [""], ["method"]
    columns = [["(instances)", *results.methods]]
    for trait, group_of in _groupings(results.experiment.cases):
        groups = common.instance.map(group_of)
        for group in dict.fromkeys(group_of.values()) if groups.nunique() > 1 else ():
            if count := (runs := common[groups == group]).instance.nunique():
                over.append(trait)
                header.append(group)
                columns.append([str(count), *ranked(_ratios(results, runs), factor)])
    note = f"The geometric mean of objective / best known.{_on_common(results)}"
    rows = list(zip(*columns, strict=True)) if len(columns) > 1 else []
    return Sheet("By family, size and k", note, header, rows, "<".ljust(len(header), ">"), over)


def by_instance(results: Results) -> Sheet:
    """A method that ran once on each instance has one column, and any other has three."""
    table, methods, names = results.table, results.methods, [case.name for case in results.best]
    objectives = table.groupby(["instance", "method"]).objective

    def listed(values: pd.DataFrame) -> np.ndarray:
        return np.asarray(values.reindex(index=names, columns=methods), float)

    means = listed(means_by_instance(table, "objective"))
    bests, deviations = listed(objectives.min().unstack()), listed(objectives.std().unstack())
    deviations = np.where(np.isnan(means), np.nan, deviations)
    is_repeated = listed(objectives.size().unstack()) > 1
    cells = [(at, part) for at in range(len(methods)) for part in range(3)]
    cells = [(at, part) for at, part in cells if part == 1 or is_repeated[:, at].any()]
    rows = []
    for (case, known), *figures in zip(results.best.items(), bests, means, deviations, strict=True):
        state = "infeasible" if known.infeasible else "optimal" if known.is_exact else "open"
        parts = ranked(figures[0], number), ranked(figures[1], number), [*map(_spread, figures[2])]
        row = [case.name, str(case.size), state, known.bound_by or NOTHING]
        row += number(known.objective), number(known.bound)
        rows.append(row + [parts[part][at] for at, part in cells])
    header = ["instance", "elements", "best is", "bound by", "best", "bound"]
    over = [""] * len(header)
    for at, part in cells:
        is_single = not is_repeated[:, at].any()
        header.append(methods[at] if is_single else ("best", "mean", "sd")[part])
        over.append("" if is_single else methods[at])
    note = "Each method's objective."
    if is_repeated.any():
        note += (
            " With several seeds: the best, and if all gave a solution, the mean and the sample "
            "standard deviation."
        )
    return Sheet("Instances", note, header, rows, "<><<".ljust(len(header), ">"), over)


def at_best(results: Results, runs: pd.DataFrame) -> list[str]:
    """Of each method's runs among these, how many reach the best objective known."""
    hits, counts = (results.each_method(runs.excess == 0, how).fillna(0) for how in ("sum", "size"))
    cells = (f"{hit:.0f}/{count:.0f}" for hit, count in zip(hits, counts, strict=True))
    return with_winners(cells, -hits.where(hits > 0) / counts)


def own_gaps(runs: pd.DataFrame) -> pd.Series:
    gap = (runs.objective - runs.bound) / runs.objective.where(runs.objective > 0, 1)
    gives_bounds = runs.method.isin(runs.method[runs.bound.notna() | runs.status.isin(PROVED)])
    counts = gives_bounds & (runs.status != "unsupported")
    return gap.fillna(1).where(runs.status != "infeasible", 0).where(counts)


def is_exact(algorithm: Algorithm) -> TypeGuard[Builtin]:
    return isinstance(algorithm, Builtin) and method_named(algorithm.method).exact


def _spread(deviation: float) -> str:
    return number(
        round(deviation, 1) if deviation >= 1 else deviation and float(f"{deviation:.2g}")
    )


def _ratios(results: Results, runs: pd.DataFrame) -> pd.Series:
    logarithms = pd.Series(log_ratios(runs.objective, runs.best_objective), runs.index)
    return np.exp(results.each_method(logarithms, "mean"))


def _on_common(results: Results) -> str:
    count, in_all = results.common.instance.nunique(), results.table.instance.nunique()
    if count == in_all:
        return ""
    return (
        f" Objectives are averaged over the {count} of {counted(in_all, 'instance')} that every "
        "method shown solved with every seed, so that failing on a hard one does not pay."
    )


def _groupings(cases: Sequence[Case]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each trait with the group of each instance, in the order of the groups."""
    yield "family", {case.name: case.family or NOTHING for case in cases}
    sized = sorted(cases, key=lambda case: case.size)
    shown = str if len({case.size for case in cases}) <= _MOST_SIZES else _size_range
    yield "elements", {case.name: shown(case.size) for case in sized}
    by_k = sorted(cases, key=lambda case: case.k or 0)
    yield "k", {case.name: str(case.k or NOTHING) for case in by_k}


def _size_range(size: int) -> str:
    """Two ranges to each power of ten."""
    power = 10 ** (len(str(size)) - 1)
    low, high = (power, 3 * power) if size < 3 * power else (3 * power, 10 * power)
    return f"{low} to {high - 1}"

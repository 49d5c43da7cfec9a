"""A CSV of optima, best solutions and bounds that are known from elsewhere."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from solverpart.experiments.cases import PROBLEMS, Case, Known, limit_names
from solverpart.experiments.fields import written
from solverpart.formats import delimited
from solverpart.formats.text import load
from solverpart.model.errors import InputError, some_of
from solverpart.model.quantities import exact

_SYNONYMS = {
    **dict.fromkeys(("name", "circuit", "file"), "instance"),
    "opt": "optimum",  # but not "optimal", which is often a flag
    **dict.fromkeys(("best", "best_known", "upper_bound"), "best_objective"),
    **dict.fromkeys(("bound", "lower_bound"), "best_bound"),
    "minimised": "objective",
}
_FIGURES = ("optimum", "best_objective", "best_bound")
_BLANKS = ("", "-", "?", "na", "n/a", "nan", "null", "none")


def add_known(path: Path, cases: Sequence[Case], limits: Sequence[str]) -> None:
    """Give each case the rows that are about it: those with its name and its limits.

    A table whose rows name their kind of `problem` is a catalogue for many experiments. Its
    rows hold for just the limits that they give, and those that are about no case are no mistake.
    """
    source = load(path)
    table = delimited.table(source, _is_header)
    if table is None:
        raise source.error(f"expected a header with instance, and one of {', '.join(_FIGURES)}")
    header = _roles(table.header)
    for role in {role for role in header if role and header.count(role) > 1}:
        raise source.error(f"two columns hold the {role}", table.line)
    rows = [(line, dict(zip(header, cells, strict=False))) for line, cells in table.rows]
    is_catalogue = any(row.get("problem", "").lower() in PROBLEMS for _, row in rows)
    if is_catalogue:
        limits = ["problem", *(name for kind in PROBLEMS for name in limit_names(kind))]
    if others := [role for role in header if role not in ("", "instance", *_FIGURES, *limits)]:
        source.warn(f"these columns are not used: {some_of(others)}", table.line)
    mark = delimited.decimal_mark((cell for _, row in table.rows for cell in row), table.separator)
    by_name = defaultdict(list)
    for case in cases:
        for name in {case.name, *case.aliases}:
            by_name[name].append(case)

    unmatched = []
    for line, row in rows:
        name = row.get("instance", "")
        row = {role: cell for role, cell in row.items() if cell.lower() not in _BLANKS}
        with source.blamed(line):
            stated = {limit: row[limit] for limit in limits if limit in row}
            matches = by_name[name]
            if is_catalogue:
                kind = stated.pop("problem", "").lower()
                if matches and kind not in PROBLEMS:
                    raise InputError(f"problem must be one of {', '.join(PROBLEMS)}, not {kind!r}")
                matches = [case for case in matches if _has_only(case, kind, stated)]
            matches = [case for case in matches if _agrees(case, stated, mark)]
            if len({case.key for case in matches}) > 1:
                listed = some_of(case.name for case in matches)
                raise InputError(f"the row fits {listed}: add a column for each limit that differs")
            if not matches:
                unmatched.append(f"{name} (line {line})")
            elif claim := _claim(row, mark, f"{source.name}, line {line}"):
                for case in matches:
                    case.known.append(claim)
    if unmatched and (not is_catalogue or len(unmatched) == len(rows)):
        source.warn(f"no instance has the name and limits of: {some_of(unmatched)}")


def _roles(header: list[str]) -> list[str]:
    """A synonym counts only where the column's own name is absent."""
    return [name if _SYNONYMS.get(name) in header else _SYNONYMS.get(name, name) for name in header]


def _is_header(header: list[str]) -> bool:
    roles = _roles(header)
    return "instance" in roles and any(figure in roles for figure in _FIGURES)


def _has_only(case: Case, kind: str, stated: Mapping[str, str]) -> bool:
    in_effect = {limit for limit, value in case.stated.items() if value is not False}
    return case.kind == kind and in_effect <= stated.keys()


def _agrees(case: Case, stated: Mapping[str, str], mark: str | None) -> bool:
    for limit, cell in stated.items():
        if limit not in case.stated:
            return False
        value = case.stated[limit]
        if limit in ("objective", "then", "mode") or isinstance(
            value, bool | Mapping | list | tuple
        ):
            if written(value).lower() != cell.replace(" ", "").lower():
                return False
        elif exact(value, limit) != exact(delimited.number_in(cell, mark), limit):
            return False
    return True


def _claim(row: Mapping[str, str], mark: str | None, origin: str) -> Known | None:
    figures = {
        role: float(exact(delimited.number_in(row[role], mark), role))
        for role in _FIGURES
        if role in row
    }
    objective = min((figures[role] for role in figures if role != "best_bound"), default=None)
    bound = max((figures[role] for role in figures if role != "best_objective"), default=None)
    if objective is not None and bound is not None and bound > objective:
        raise InputError(f"the bound, {bound:.15g}, is above the objective, {objective:.15g}")
    return Known(objective, bound, origin) if figures else None

"""A sweep as a table, from its JSON form."""

from collections.abc import Mapping
from typing import Any

from solverpart.views.text import paragraph, table


def sweep_cells(facts: Mapping[str, Any]) -> list[list[str]]:
    """A heading, and a row for each value."""
    rows = facts["rows"]
    heading = [facts["varied"], *list(rows[0])[1:]]
    return [heading, *([_cell(value) for value in row.values()] for row in rows)]


def sweep_in_words(facts: Mapping[str, Any]) -> str:
    rows, then = facts["rows"], facts.get("then")
    columns = {"value": facts["varied"], "status": "status", "objective": facts["minimised"]}
    columns |= {"bound": "bound", "gap": "gap"}
    columns |= {"then": f"then {then}", "then_bound": "bound"} if then else {}
    columns |= {"seconds": "seconds"} | ({"devices": "devices"} if "devices" in rows[0] else {})
    lines = [list(columns.values())]
    for row in rows:
        shown = row | {"gap": row["gap"] and f"{row['gap']:.1%}" or None}
        shown["seconds"] = f"{row['seconds']:.1f}"
        lines.append([_cell(shown[key]) for key in columns])
    align = "".join("<" if key in ("status", "devices") else ">" for key in columns)
    # The rows that have a reason of their own: the others took theirs from a looser limit.
    reasons = [
        paragraph(f"{facts['varied']} {row['value']}: {row['reason']}")
        for row in rows
        if row["reason"] and not row["bound_by"].startswith(f"{facts['varied']} ")
    ]
    return "\n\n".join([table(lines, align), *reasons[-1:]])


def _cell(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{count} {name}" for name, count in value.items())
    return "" if value is None else str(value)

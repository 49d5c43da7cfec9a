"""A cover in words: what is in each slot, and the bill of materials."""

from collections.abc import Mapping
from typing import Any

from solverpart.model.errors import counted, some_of
from solverpart.model.result import Result
from solverpart.views.text import paragraph, table

_MOST_UNCOVERED = 30


def cover_sections(result: Result, with_elements: bool) -> list[str]:
    details = result.details
    if result.objective is None:
        return []
    if "packages" in details:
        contents = [
            f"{number} {package['block']}: "
            + ", ".join(f"{slot}={element}" for slot, element in package["slots"].items())
            for number, package in enumerate(details["packages"])
        ]
    else:
        pairs = zip(details["chosen"], result.blocks, strict=True)
        contents = [f"{name}: {', '.join(block)}" for name, block in pairs]
    facts = [f"mode {details['mode']}: {counted(len(result.blocks), 'structure')} chosen"]
    if uncovered := details["uncovered"]:
        count = counted(len(uncovered), "element")
        facts.append(f"{count} uncovered: {some_of(uncovered, _MOST_UNCOVERED)}")
    return [
        "\n".join(map(paragraph, contents)) if with_elements else "",
        _bill(details["bill"]) if details.get("bill") else "",
        "\n".join(map(paragraph, facts)),
    ]


def _bill(lines: list[Mapping[str, Any]]) -> str:
    rows = [
        (one["block"], one["count"], one["cost"], f"{one['utilisation']:.0%}", f"{one['fill']:.0%}")
        for one in lines
    ]
    count, cost = (sum(one[key] for one in lines) for key in ("count", "cost"))
    heading = ("block", "count", "cost", "utilisation", "fill")
    return table([heading, *rows, ("total", count, f"{cost:.12g}", "", "")], "<>>>>")

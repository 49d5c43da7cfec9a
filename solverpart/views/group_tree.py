"""Minimal groups, as a tree of text and as JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solverpart.model.errors import counted
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import unscaled
from solverpart.papers.minimal_groups.group import Group, parents
from solverpart.views.text import paragraph

_MOST_INDENTS = 24


def outline(netlist: Netlist, groups: Sequence[Group]) -> list[dict[str, Any]]:
    """A record for each group, followed by those inside it. `parent` is a place in this list."""
    around = parents(groups, len(netlist.elements))
    inside: dict[int, list[int]] = {}
    for place in sorted(range(len(groups)), key=lambda place: -groups[place].elements.min()):
        inside.setdefault(around[place], []).append(place)
    names = np.array(netlist.elements, dtype=object)
    records: list[dict[str, Any]] = []
    stack: list[tuple[int, int | None]] = [(place, None) for place in inside.get(-1, [])]
    while stack:
        place, parent = stack.pop()
        elements, pins, quasi = groups[place]
        stack += [(child, len(records)) for child in inside.get(place, [])]
        named, shown = names[np.sort(elements)].tolist(), unscaled(pins, netlist.net_scale)
        records.append({"elements": named, "pins": shown, "quasi": quasi, "parent": parent})
    return records


def tree_in_words(records: Sequence[dict[str, Any]]) -> str:
    """Draw the tree. Each element is named once, with the least group that holds it."""
    home = {name: place for place, record in enumerate(records) for name in record["elements"]}
    depths: list[int] = []
    lines = []
    for place, record in enumerate(records):
        depths.append(0 if record["parent"] is None else depths[record["parent"]] + 1)
        facts = [counted(len(record["elements"]), "element"), counted(record["pins"], "pin")]
        if record["quasi"]:
            facts.append("quasi-minimal")
        own = [name for name in record["elements"] if home[name] == place]
        if 0 < len(own) < len(record["elements"]):
            own[-1] += " and those below"
        line = paragraph(": ".join(filter(None, [", ".join(facts), ", ".join(own)])))
        indent = "  " * min(depths[-1], _MOST_INDENTS)
        lines.append(f"{indent}- " + line.replace("\n", f"\n{indent}  "))
    quasi = sum(record["quasi"] for record in records)
    total = counted(len(records) - quasi, "minimal group") + " of two or more elements"
    return "\n".join([*lines, f"{total}, and {quasi} quasi-minimal" if quasi else total])

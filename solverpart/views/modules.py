"""What blocks hold, told by module: a synthesis tool's names for cells say nothing to a reader."""

import re
from collections import Counter
from collections.abc import Mapping

from solverpart.model.circuit import Circuit
from solverpart.model.hierarchy import module_of

TOP, OTHERS = "(top)", "(others)"
_DEEPEST, _MOST_MODULES = 6, 10
_AUTOMATIC = re.compile(r"\$|_SB_[A-Z]|(^|\.)_\d+_$")


def modules_of(circuit: Circuit) -> Mapping[str, str]:
    """Each element's module, at the greatest depth that has few. Empty for a flat circuit."""
    chosen: dict[str, str] = {}
    for depth in range(1, _DEEPEST + 1):
        paths = circuit.paths
        modules = {name: module_of(paths.get(name, ""), depth) or TOP for name in circuit.elements}
        count = len(set(modules.values()))
        if chosen and count > _MOST_MODULES:
            break
        chosen = modules if count > 1 else {}
    return chosen


def contents(circuit: Circuit, blocks: list[list[str]], room: int) -> list[list[str]] | None:
    """For each block its modules, or else its types, the largest first, as "cpu: 120 of 416".

    None if the elements' own names are better: those that a person gave, if `room` holds them.
    """
    kinds = modules_of(circuit)
    if not any(map(_AUTOMATIC.search, circuit.elements)):
        if not kinds or max(map(len, blocks)) <= room:
            return None
    elif not kinds:
        kinds = {name: circuit.types.get(name, OTHERS) for name in circuit.elements}
    totals = Counter(kinds.values())
    return [
        [
            f"{kind}: {'all ' * (count == totals[kind])}{count}"
            + f" of {totals[kind]}" * (count < totals[kind])
            for kind, count in Counter(kinds[name] for name in block).most_common()
        ]
        for block in blocks
    ]


def shares(modules: Mapping[str, str], blocks: list[list[str]]) -> dict[str, list[int]]:
    """For each of the largest modules, and for the rest as one, its elements in each block."""
    totals = Counter(modules.values())
    kept = totals.most_common(_MOST_MODULES - (len(totals) > _MOST_MODULES))
    table = {module: [0] * len(blocks) for module in sorted(dict(kept))}
    for number, block in enumerate(blocks):
        for module, count in Counter(modules[name] for name in block).items():
            table.setdefault(module if module in table else OTHERS, [0] * len(blocks))[number] += (
                count
            )
    return table

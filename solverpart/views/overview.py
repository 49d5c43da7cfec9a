"""A circuit at a glance: what one needs to know to write limits and rules for it."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from solverpart.model.arrays import is_directed
from solverpart.model.circuit import Circuit, netlist_of
from solverpart.model.errors import some_of
from solverpart.model.hierarchy import module_of
from solverpart.model.netlist import Netlist
from solverpart.model.quantities import exact, unscaled
from solverpart.views.text import paragraph, table

_LARGEST_NETS = 10
_MOST_SHOWN = 40
_DEEPEST = 4
_UNDRIVEN = {"buses": "nets with several drivers", "undriven": "other nets with no driver"}


def overview(circuit: Circuit) -> dict[str, Any]:
    netlist = netlist_of(circuit)
    graph = netlist.graph
    sizes = np.diff(graph.net_start)
    exacts = {name: exact(one, "the capacity") for name, one in netlist.capacities.items()}
    limits = {name: unscaled(one.numerator, one.denominator) for name, one in exacts.items()}
    return {
        "name": circuit.name,
        "elements": len(netlist.elements),
        "nets": len(netlist.net_names),
        "connections": len(graph.members),
        "weights": {
            resource: {
                "total": unscaled(values.sum(), scale),
                "largest": unscaled(values.max(), scale),
            }
            for resource, (values, scale) in netlist.weights.items()
        },
        "net_weight": unscaled(graph.net_weight.sum(), netlist.net_scale),
        "max_weight": limits if len(limits) > 1 else next(iter(limits.values()), None),
        "conflicts": len(netlist.conflicts),
        "types": _tallied(netlist.types),
        "footprints": _tallied(netlist.footprints),
        "paths": _branches(netlist.paths),
        "largest_nets": {
            netlist.net_names[net]: int(sizes[net])
            for net in np.argsort(-sizes, kind="stable")[:_LARGEST_NETS]
        },
        "external_nets": [netlist.net_names[net] for net in np.flatnonzero(graph.external)],
        "driven_nets": int((graph.driver >= 0).sum()),
        **_directions(netlist),
        "unconnected": [
            netlist.elements[v] for v in np.flatnonzero(np.diff(graph.element_start) == 0)
        ],
    }


def overview_in_words(facts: dict[str, Any]) -> str:
    rows = [(key, facts[key]) for key in ("elements", "nets", "connections")]
    if facts["driven_nets"]:
        rows.insert(2, ("driven nets", facts["driven_nets"]))
    rows += [
        (resource, f"{weights['total']} in all, at most {weights['largest']} an element")
        for resource, weights in facts["weights"].items()
    ]
    if facts["net_weight"] != facts["nets"]:
        rows.append(("net weight", f"{facts['net_weight']} in all"))
    if isinstance(facts["max_weight"], dict):
        rows += [(f"{resource} limit", most) for resource, most in facts["max_weight"].items()]
    elif facts["max_weight"] is not None:
        rows.append(("weight limit", facts["max_weight"]))
    if facts["conflicts"]:
        rows.append(("apart pairs", facts["conflicts"]))
    sections = [table(rows)]
    for key, title in [
        ("types", "type"),
        ("footprints", "footprint"),
        ("paths", "path"),
        ("largest_nets", "largest nets"),
    ]:
        if counts := [(count, text) for text, count in facts[key].items()]:
            hidden = len(counts) - _MOST_SHOWN
            rest = [("", f"and {hidden} more: see --json")] if hidden > 0 else []
            sections.append(table([("elements", title), *counts[:_MOST_SHOWN], *rest], ">"))
    lines = [_names("external nets", facts["external_nets"])]
    if facts["driven_nets"]:
        lines = [_names(key, facts[key]) for key in ("inputs", "outputs")]
        lines += [_names(title, facts[key]) for key, title in _UNDRIVEN.items() if facts[key]]
    if facts["unconnected"] and facts["nets"]:
        lines.append(_names("elements on no net", facts["unconnected"]))
    return "\n\n".join([*sections, "\n".join(lines)])


def _directions(netlist: Netlist) -> dict[str, list[str]]:
    """In a circuit with drivers: its external nets by direction, and the others that have none."""
    graph, names = netlist.graph, np.array(netlist.net_names, dtype=object)
    if not is_directed(graph):
        return {}
    is_driven, buses = graph.driver >= 0, set(netlist.buses)
    return {
        "inputs": names[graph.external & ~is_driven].tolist(),
        "outputs": names[graph.external & is_driven].tolist(),
        "buses": [name for name in netlist.net_names if name in buses],
        "undriven": [name for name in names[~graph.external & ~is_driven] if name not in buses],
    }


def _names(title: str, names: list[str]) -> str:
    return paragraph(
        f"{title} ({len(names)}): {some_of(names, _MOST_SHOWN)}" if names else f"{title}: none"
    )


def _tallied(texts: Iterable[str]) -> dict[str, int]:
    return dict(Counter(filter(None, texts)).most_common())


def _branches(paths: Iterable[str]) -> dict[str, int]:
    """The globs that select a branch of the hierarchy, from the top down, with their elements."""
    counts: Counter[tuple[int, str]] = Counter()
    for path in paths:
        mark = "/" if path.startswith("/") else "."
        modules = dict.fromkeys(module_of(path, depth + 1) for depth in range(_DEEPEST))
        counts.update((depth, f"{one}{mark}*") for depth, one in enumerate(filter(None, modules)))
    ordered = sorted(counts.items(), key=lambda item: (item[0][0], -item[1]))
    return {glob: count for (_, glob), count in ordered if count > 1}

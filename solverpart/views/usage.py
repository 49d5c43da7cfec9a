"""What each block uses, against its limits."""

from collections import Counter
from typing import Any, NamedTuple

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.checker import types_named
from solverpart.model.errors import some_of
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import unscaled
from solverpart.views.text import table

_MOST_FED = 8


class Usage(NamedTuple):
    """One resource, or a measure of nets. Each list has an entry a block; None is no limit."""

    name: str
    used: list[int | float]
    most: list[int | float | None]

    @property
    def limited(self) -> bool:
        return any(limit is not None for limit in self.most)


def usages(problem: Partition, stats: list[dict[str, Any]]) -> list[Usage]:
    """From a result's `block_stats`."""
    instance = instance_of(problem)
    types = types_named(instance, [row.get("device", "") for row in stats])

    def usage(name: str, rows: list[dict[str, Any]], most: Ints, scale: int) -> Usage:
        limits = most[instance.types.of(len(stats)) if types is None else types].tolist()
        shown = [None if limit == UNLIMITED else unscaled(limit, scale) for limit in limits]
        return Usage(name, [row[name] for row in rows], shown)

    weights = [row["weights"] for row in stats]
    resources = zip(instance.resources, instance.max_weight.T, instance.scales, strict=True)
    by_resource = [usage(name, weights, most, scale) for name, most, scale in resources]
    return [
        # Rules for a family of devices name resources that a design may not use.
        *([one for one in by_resource if one.limited or any(one.used)] or by_resource),
        usage("nets", stats, instance.max_nets, instance.net_scale),
        usage("pins", stats, instance.max_pins, instance.net_scale),
        *(
            usage(name, stats, most, instance.net_scale)
            for name, most in [("inputs", instance.max_inputs), ("outputs", instance.max_outputs)]
            if name in stats[0]
        ),
    ]


def link_table(links: list[dict[str, Any]]) -> str:
    """From a result's `links`. It is empty without any."""
    rows = [
        (" - ".join(link["between"]), link["load"], "" if link["wires"] is None else link["wires"])
        for link in links
    ]
    return table([("link", "load", "wires"), *rows], "<>>") if links else ""


def usage_table(problem: Partition, stats: list[dict[str, Any]]) -> str:
    """A row a block; a limited measure reads "used / limit"."""
    columns = [["block", *range(len(stats))], ["elements", *(row["elements"] for row in stats)]]
    if problem.k and problem.devices:
        columns.insert(1, ["device", *problem.devices.names])
    elif problem.devices:
        columns.insert(1, ["device", *(row["device"] for row in stats)])
    if "copies" in stats[0]:
        columns.append(["copies", *(row["copies"] for row in stats)])
    for name, used, most in usages(problem, stats):
        limits = ["" if limit is None else f" / {limit}" for limit in most]
        width = max(map(len, limits))
        columns.append([name, *(f"{a}{b:{width}}" for a, b in zip(used, limits, strict=True))])
    align = ">" * len(columns)
    if "feeds" in stats[0]:
        columns.append(["feeds", *(some_of(map(str, row["feeds"]), _MOST_FED) for row in stats)])
    return table(zip(*columns, strict=True), align)


def bill(problem: Partition, stats: list[dict[str, Any]]) -> str:
    """A catalogue's bill of devices; empty for any other problem. A count reads "used / most"."""
    types = instance_of(problem).types
    if not types.is_catalogue:
        return ""
    used = Counter(row["device"] for row in stats if row["elements"])
    rows, total = [], 0
    for name, cost, supply in zip(types.names, types.cost.tolist(), types.supply, strict=True):
        if count := used[name]:
            costs = (unscaled(one, types.cost_scale) for one in (cost, count * cost))
            rows.append([name, count if supply == UNLIMITED else f"{count} / {supply}", *costs])
            total += count * cost
    last = ["total", used.total(), "", unscaled(total, types.cost_scale)]
    return table([["device", "count", "each", "cost"], *rows, last], "<>>>")

"""What each block uses, against its limits."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.checker import assignment_of
from solverpart.model.net_measures import NETS, PINS
from solverpart.model.problems import Partition, instance_of
from solverpart.model.quantities import unscaled
from solverpart.model.tally import Tally
from solverpart.views.text import table


class Usage(NamedTuple):
    """One resource, or nets or pins. Each list has an entry a block; None is no limit."""

    name: str
    used: list[int | float]
    most: list[int | float | None]

    @property
    def limited(self) -> bool:
        return any(limit is not None for limit in self.most)


def usages(problem: Partition, blocks: Iterable[Iterable[Any]]) -> list[Usage]:
    """For blocks that are a partition, though they may break limits."""
    instance = instance_of(problem)
    counted = Tally(instance, assignment_of(instance, blocks)[0])

    def usage(name: str, used: Ints, most: Ints, scale: int) -> Usage:
        limits = np.resize(most, len(used)).tolist()
        return Usage(
            name,
            [unscaled(amount, scale) for amount in used.tolist()],
            [None if limit == UNLIMITED else unscaled(limit, scale) for limit in limits],
        )

    columns = (instance.resources, counted.weights.T, instance.max_weight.T, instance.scales)
    return [
        *map(usage, *columns),
        usage("nets", counted.of(NETS), instance.max_nets, instance.net_scale),
        usage("pins", counted.of(PINS), instance.max_pins, instance.net_scale),
    ]


def usage_table(problem: Partition, blocks: list[list[str]]) -> str:
    """A row a block; a limited measure reads "used / limit"."""
    measures = usages(problem, blocks)
    count = len(measures[0].used)
    sizes = [*map(len, blocks), *[0] * count][:count]
    columns = [["block", *range(count)], ["elements", *sizes]]
    for name, used, most in measures:
        limits = ["" if limit is None else f" / {limit}" for limit in most]
        width = max(map(len, limits))
        columns.append([name, *(f"{a}{b:{width}}" for a, b in zip(used, limits, strict=True))])
    return table(zip(*columns, strict=True), ">" * len(columns))

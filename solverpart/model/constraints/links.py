"""Limits on the ways that nets take across a board."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from solverpart.model.arrays import UNLIMITED, Ints
from solverpart.model.constraints.base import CompactModel, Constraint, Violation
from solverpart.model.errors import counted, some_of
from solverpart.model.limits import shown_limit
from solverpart.model.quantities import unscaled

if TYPE_CHECKING:
    from solverpart.model.instance import Instance
    from solverpart.model.tally import Tally

LINK_LIMITS = frozenset({"max-hops", "wires"})


class _LinkLimit(Constraint):
    contracts = True

    def contracted(self, label: Ints) -> Self:
        return self

    def model_terms(self, instance: Instance, block_count: int) -> int:
        return 3 * instance.net_count * block_count * int(instance.ways.distance.max())


@dataclass(frozen=True)
class MaxHops(_LinkLimit):
    """No way has more links than `most`, whatever its net weighs."""

    most: int

    name = "max-hops"

    def violations(self, tally: Tally) -> Iterator[Violation]:
        instance, (_, sources, targets) = tally.instance, tally.crossings
        distance, names = instance.ways.distance, instance.types.names
        far = (sources * len(names) + targets)[distance[sources, targets] > self.most]
        for pair, nets in zip(*np.unique(far, return_counts=True), strict=True):
            a, b = divmod(int(pair), len(names))
            yield Violation(
                f"the way of {counted(int(nets), 'net')} from {names[a]} to {names[b]} has "
                f"{counted(int(distance[a, b]), 'hop')}, over the limit of {self.most}"
            )

    def implies(self, other: Self) -> bool:
        return self.most <= other.most

    def stated(self, instance: Instance) -> int:
        return self.most

    def summary(self, instance: Instance) -> str:
        return f"at most {counted(self.most, 'hop')}"

    def wording(self, instance: Instance, among: Any) -> str:
        names, far = instance.types.names, np.argwhere(np.triu(instance.ways.distance > self.most))
        pairs = some_of((f"{names[a]} from {names[b]}" for a, b in far), 4)
        return f"{self.summary(instance)}, which parts {pairs}"

    def add_to(self, model: CompactModel) -> None:
        distance = model.instance.ways.distance
        for net in range(model.instance.net_count):
            for source, target, conditions in model.crossings(net):
                if distance[source, target] > self.most:
                    model.program.any_of(*(~one for one in conditions))


@dataclass(frozen=True, eq=False)
class Wires(_LinkLimit):
    """`most` has the weight of the nets that may use each link."""

    most: Ints

    name = "wires"

    @property
    def is_in_effect(self) -> bool:
        return bool((self.most < UNLIMITED).any())

    def violations(self, tally: Tally) -> Iterator[Violation]:
        instance, loads, scale = tally.instance, tally.link_loads, tally.instance.net_scale
        for link in np.flatnonzero(loads > self.most).tolist():
            used, most = unscaled(loads[link], scale), unscaled(self.most[link], scale)
            text = f"{_named(instance, link)} has wires {used}, over the limit of {most}"
            yield Violation(text, (loads[link] - self.most[link]) / max(self.most[link], scale))

    def stated(self, instance: Instance) -> Any:
        return shown_limit(self.most, instance.net_scale)

    def summary(self, instance: Instance) -> str:
        limited = np.flatnonzero(self.most < UNLIMITED)
        if len(limited) > 1:
            return f"the wires of {len(limited)} links"
        most = unscaled(self.most[limited[0]], instance.net_scale)
        return f"wires at most {most} on {_named(instance, limited[0])}"

    def implies(self, other: Self) -> bool:
        return self.most.shape == other.most.shape and bool((self.most <= other.most).all())

    def parts(self) -> Sequence[Self]:
        links = np.arange(len(self.most))
        limited = np.flatnonzero(self.most < UNLIMITED)
        return [type(self)(np.where(links == link, self.most, UNLIMITED)) for link in limited]

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(np.minimum.reduce([part.most for part in parts]))

    def add_to(self, model: CompactModel) -> None:
        """A variable for each net and limited link, which every way over that link implies."""
        program, instance = model.program, model.instance
        loads: dict[int, list[tuple[int, int]]] = {}
        for net, weight in enumerate(instance.graph.net_weight.tolist()):
            causes: dict[int, list[list[int]]] = {}
            for source, target, conditions in model.crossings(net):
                for link in instance.ways.way(source, target):
                    if self.most[link] < UNLIMITED:
                        causes.setdefault(link, []).append(conditions)
            for link, ways in causes.items():
                uses = program.implied(f"wire_{net}_{link}", ways)
                loads.setdefault(link, []).append((uses, weight))
        for link, terms in loads.items():
            program.at_most(terms, int(self.most[link]))


def links_of(tally: Tally) -> list[dict[str, Any]]:
    """A result's `links`: the ends of each, the weight of the nets on it, and its wires or None."""
    instance, scale = tally.instance, tally.instance.net_scale
    limit, names = instance.constraint(Wires), instance.types.names
    wires = limit.most if limit else np.full(len(tally.link_loads), UNLIMITED)
    return [
        {
            "between": [names[a], names[b]],
            "load": unscaled(load, scale),
            "wires": None if most == UNLIMITED else unscaled(most, scale),
        }
        for (a, b), load, most in zip(instance.ways.links, tally.link_loads, wires, strict=True)
    ]


def _named(instance: Instance, link: int) -> str:
    a, b = instance.ways.links[link]
    return f"the link between {instance.types.names[a]} and {instance.types.names[b]}"

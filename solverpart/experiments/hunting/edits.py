"""Small changes to a circuit: random ones to climb by, and simplifying ones to shrink by."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from solverpart.experiments.generators.plain_circuit import PlainCircuit, some

T = TypeVar("T")


def mutated(plain: PlainCircuit, donor: PlainCircuit, rng: np.random.Generator) -> PlainCircuit:
    """What is new comes from `donor`, a fresh member of the family, so the result stays like it."""
    for _ in range(rng.integers(1, 3)):
        kinds = ["weights"] if len({*plain.weights, *donor.weights}) > 1 else []
        if plain.nets and donor.nets:
            kinds += ["nets", "connection"]
        if plain.conflicts and donor.conflicts:
            kinds.append("conflicts")
        if not kinds:
            return donor
        kind = kinds[rng.integers(len(kinds))]
        if kind == "connection":
            plain = _with_moved_connection(plain, rng)
        else:
            items, offered = getattr(plain, kind), getattr(donor, kind)
            new = offered[rng.integers(len(offered))]
            change: dict[str, Any] = {kind: _with(items, int(rng.integers(len(items))), new)}
            plain = replace(plain, **change)
    return plain


def simpler(plain: PlainCircuit) -> Iterator[PlainCircuit]:
    """Each circuit that is one step simpler, the larger steps first."""
    size, nets = len(plain.weights), plain.nets
    for kept in combinations(range(size), size - 1) if size > 1 else ():
        yield plain.of_elements(kept)
    for at in range(len(nets)):
        yield replace(plain, nets=_with(nets, at))
    for at in range(len(plain.conflicts)):
        yield replace(plain, conflicts=_with(plain.conflicts, at))
    for at, net in enumerate(nets):
        lesser = [net._replace(weight=weight) for weight in _lighter(net.weight)]
        if net.external:
            lesser.append(net._replace(external=False))
        if (width := len(net.members)) > (1 if net.external else 2):
            lesser += [net._replace(members=kept) for kept in combinations(net.members, width - 1)]
        yield from (replace(plain, nets=_with(nets, at, other)) for other in lesser)
    for v, weight in enumerate(plain.weights):
        for lighter in _lighter(weight):
            yield replace(plain, weights=_with(plain.weights, v, lighter))
    # Balance often depends on parity, so that two elements can go where one cannot.
    for kept in combinations(range(size), size - 2) if size > 2 else ():
        yield plain.of_elements(kept)


def _with_moved_connection(plain: PlainCircuit, rng: np.random.Generator) -> PlainCircuit:
    at = int(rng.integers(len(plain.nets)))
    net, (target,) = plain.nets[at], some(rng, len(plain.weights), 1)
    if target in net.members:
        return plain
    members = _with(net.members, int(rng.integers(len(net.members))), target)
    return replace(plain, nets=_with(plain.nets, at, net._replace(members=tuple(sorted(members)))))


def _with(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    return (*items[:at], *new, *items[at + 1 :])


def _lighter(weight: int) -> list[int]:
    return sorted({1, weight // 2, weight - 1} - {0, weight})

"""Small changes to a sketch: random ones to climb by, and simplifying ones to shrink by."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import numpy as np

from solverpart.experiments.generators.plain_circuit import Sketch, some

T = TypeVar("T")


def mutated(sketch: Sketch, donor: Sketch, rng: np.random.Generator) -> Sketch:
    """What is new comes from `donor`, a fresh member of the family, so the result stays like it."""
    for _ in range(rng.integers(1, 3)):
        kinds = ["weights"] if len({*sketch.weights, *donor.weights}) > 1 else []
        if sketch.nets and donor.nets:
            kinds += ["nets", "connection"]
        if sketch.conflicts and donor.conflicts:
            kinds.append("conflicts")
        if not kinds:
            return donor
        kind = kinds[rng.integers(len(kinds))]
        if kind == "connection":
            sketch = _with_moved_connection(sketch, rng)
        else:
            items, offered = getattr(sketch, kind), getattr(donor, kind)
            new = offered[rng.integers(len(offered))]
            change: dict[str, Any] = {kind: _with(items, int(rng.integers(len(items))), new)}
            sketch = replace(sketch, **change)
    return sketch


def simpler(sketch: Sketch) -> Iterator[Sketch]:
    """Each sketch that is one step simpler, the larger steps first."""
    size, nets = len(sketch.weights), sketch.nets
    for kept in combinations(range(size), size - 1) if size > 1 else ():
        yield sketch.of_elements(kept)
    for at in range(len(nets)):
        yield replace(sketch, nets=_with(nets, at))
    for at in range(len(sketch.conflicts)):
        yield replace(sketch, conflicts=_with(sketch.conflicts, at))
    for at, net in enumerate(nets):
        lesser = [net._replace(weight=weight) for weight in _lighter(net.weight)]
        if net.external:
            lesser.append(net._replace(external=False))
        if (width := len(net.members)) > (1 if net.external else 2):
            lesser += [net._replace(members=kept) for kept in combinations(net.members, width - 1)]
        yield from (replace(sketch, nets=_with(nets, at, other)) for other in lesser)
    for v, weight in enumerate(sketch.weights):
        for lighter in _lighter(weight):
            yield replace(sketch, weights=_with(sketch.weights, v, lighter))
    # Balance often depends on parity, so that two elements can go where one cannot.
    for kept in combinations(range(size), size - 2) if size > 2 else ():
        yield sketch.of_elements(kept)


def _with_moved_connection(sketch: Sketch, rng: np.random.Generator) -> Sketch:
    at = int(rng.integers(len(sketch.nets)))
    net, (target,) = sketch.nets[at], some(rng, len(sketch.weights), 1)
    if target in net.members:
        return sketch
    members = _with(net.members, int(rng.integers(len(net.members))), target)
    return replace(
        sketch, nets=_with(sketch.nets, at, net._replace(members=tuple(sorted(members))))
    )


def _with(items: tuple[T, ...], at: int, *new: T) -> tuple[T, ...]:
    return (*items[:at], *new, *items[at + 1 :])


def _lighter(weight: int) -> list[int]:
    return sorted({1, weight // 2, weight - 1} - {0, weight})

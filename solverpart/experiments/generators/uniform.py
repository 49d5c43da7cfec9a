"""Families with no structure: one for each kind of input that the papers' methods are made for."""

import numpy as np
from numpy.random import Generator

from solverpart.experiments.generators.plain_circuit import (
    Generated,
    Net,
    PlainCircuit,
    some,
    up_to,
)
from solverpart.model.errors import InputError

_MOST_PAIRS = 5_000_000


def random_circuit(
    rng: Generator,
    elements: int = 40,
    nets_per_element: float = 1.0,
    largest_net: int = 4,
    external: float = 0.1,
    heaviest_element: int = 1,
    heaviest_net: int = 1,
) -> Generated:
    count = round(elements * nets_per_element)
    sizes = rng.integers(2, largest_net + 1, count).tolist()
    members = (some(rng, elements, size) for size in sizes)
    weights, leaving = up_to(rng, heaviest_net, count), (rng.random(count) < external).tolist()
    nets = map(Net, members, weights, leaving)
    return Generated(PlainCircuit(up_to(rng, heaviest_element, elements), tuple(nets)))


def multigraph(
    rng: Generator,
    elements: int = 24,
    degree: float = 3.0,
    heaviest_element: int = 1,
    heaviest_net: int = 4,
) -> Generated:
    count = min(round(elements * degree / 2), elements * (elements - 1) // 2)
    edges = map(Net, _pairs(rng, elements, count), up_to(rng, heaviest_net, count))
    return Generated(PlainCircuit(up_to(rng, heaviest_element, elements), tuple(edges)))


def numbers(
    rng: Generator, elements: int = 30, capacity: int = 100, least: int = 10, most: int = 60
) -> Generated:
    if not least <= most <= capacity:
        raise InputError(f"need least <= most <= capacity, not {least}, {most} and {capacity}")
    weights = tuple(rng.integers(least, most + 1, elements).tolist())
    return Generated(PlainCircuit(weights, capacity=capacity))


def conflicts(rng: Generator, elements: int = 30, density: float = 0.3) -> Generated:
    count = int(rng.binomial(elements * (elements - 1) // 2, density))
    return Generated(PlainCircuit((1,) * elements, conflicts=tuple(_pairs(rng, elements, count))))


def matrix(rng: Generator, elements: int = 30, rows: int = 20, density: float = 0.2) -> Generated:
    _require_room(elements * rows)
    ones = rng.random((rows, elements)) < density
    bare = np.flatnonzero(~ones.any(axis=0))
    ones[rng.integers(rows, size=len(bare)), bare] = True
    allowed = [[str(v + 1) for v in np.flatnonzero(row)] for row in ones if row.any()]
    return Generated(PlainCircuit((1,) * elements), {"allowed": allowed})


def _pairs(rng: Generator, size: int, count: int) -> list[tuple[int, ...]]:
    """Distinct pairs, drawn by their rank in the order (0,1), (0,2), (1,2), (0,3), ..."""
    _require_room(count)
    ranks = np.sort(rng.choice(size * (size - 1) // 2, count, replace=False))
    firsts = np.arange(size).cumsum() - np.arange(size)
    high = np.searchsorted(firsts, ranks, side="right") - 1
    return list(zip((ranks - firsts[high]).tolist(), high.tolist(), strict=True))


def _require_room(count: int) -> None:
    if count > _MOST_PAIRS:
        raise InputError(f"that makes {count} pairs, above the most allowed, {_MOST_PAIRS}")

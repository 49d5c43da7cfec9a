"""Instances built around a solution that is provably optimal."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from solverpart.experiments.generators.plain_circuit import Generated, Net, PlainCircuit, some
from solverpart.model.errors import InputError


def planted_split(
    rng: Generator, k: int = 2, block_size: int = 50, cut: int = 4, largest_net: int = 3
) -> Generated:
    """k equal blocks, with `cut` nets between them and ceil(cut / 2) spanning trees in each.

    With no imbalance, any other partition divides at least two of the blocks: were all but one
    whole, they would fill all but one of the places. Dividing a block cuts each of its trees, which
    share no net. So any other partition cuts at least `cut` nets.
    """
    nets = [
        net
        for block in range(k)
        for _ in range(max(1, -(-cut // 2)))
        for net in _spanning_tree(rng, block * block_size, block_size, largest_net)
    ]
    nets += [_crossing(rng, k, block_size) for _ in range(cut)]
    plain = PlainCircuit((1,) * (k * block_size), tuple(nets))
    return _hidden(rng, plain, block_size, {"k": k, "imbalance": 0}, cut)


def planted_pack(
    rng: Generator, blocks: int = 8, block_size: int = 6, capacity: int = 30, pins: int = 6
) -> Generated:
    """Blocks that are each exactly full, so that their total weight proves their count.

    Each has nets of its own, and nets to the others and to the outside up to its limit of pins.
    """
    if capacity < block_size:
        raise InputError(f"the capacity, {capacity}, is below block_size, {block_size}")
    weights: list[int] = []
    nets: list[Net] = []
    for block in range(blocks):
        ends = np.array([-1, *some(rng, capacity - 1, block_size - 1), capacity - 1])
        weights += np.diff(ends).tolist()
        for _ in range(2):
            nets += _spanning_tree(rng, block * block_size, block_size, 3)
    ports = rng.permutation(np.repeat(np.arange(blocks), pins))
    ends = ports * block_size + rng.integers(block_size, size=len(ports))
    paired = len(ports) * 3 // 8 * 2  # a quarter of the pins lead outside
    nets += [Net(tuple({*pair})) for pair in ends[:paired].reshape(-1, 2).tolist()]
    nets += [Net((end,), external=True) for end in ends[paired:].tolist()]
    plain = PlainCircuit(tuple(weights), tuple(nets))
    return _hidden(rng, plain, block_size, {"max_weight": capacity, "max_pins": pins}, blocks)


def _spanning_tree(rng: Generator, first: int, size: int, largest: int) -> Iterator[Net]:
    """Each net ties new elements to one that is reached already."""
    order, reached = (first + rng.permutation(size)).tolist(), 1
    while reached < size:
        new = order[reached : reached + int(rng.integers(1, largest))]
        yield Net((order[rng.integers(reached)], *new))
        reached += len(new)


def _crossing(rng: Generator, k: int, size: int) -> Net:
    return Net(tuple(block * size + int(rng.integers(size)) for block in some(rng, k, 2)))


def _hidden(
    rng: Generator, plain: PlainCircuit, block_size: int, limits: dict[str, Any], optimum: int
) -> Generated:
    shuffled, order = plain.shuffled(rng)
    blocks: list[list[str]] = [[] for _ in range(len(order) // block_size)]
    for new, old in enumerate(order):
        blocks[old // block_size].append(str(new + 1))
    return Generated(shuffled, limits, optimum, blocks)

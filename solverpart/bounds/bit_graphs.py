"""Graphs whose sets of vertices are the bits of Python's integers."""

from collections.abc import Iterator

import numpy as np

from solverpart.model.arrays import Bools, Ints

BitGraph = list[int]  # the neighbours of each vertex

# The memory grows with the square: 50 MB here.
MOST_VERTICES = 20_000


def graph_of_pairs(pairs: Ints, size: int) -> BitGraph:
    rows = np.zeros((size, size // 8 + 1), dtype=np.uint8)
    for a, b in (pairs.T, pairs.T[::-1]):
        np.bitwise_or.at(rows, (a, b >> 3), (1 << (b & 7)).astype(np.uint8))
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def graph_of_matrix(adjacent: Bools) -> BitGraph:
    rows = np.packbits(adjacent, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def everyone(graph: BitGraph) -> int:
    return (1 << len(graph)) - 1


def members(vertices: int) -> Iterator[int]:
    while lowest := vertices & -vertices:
        yield lowest.bit_length() - 1
        vertices ^= lowest


def stand_ins(graph: BitGraph, neighbours: int, candidates: int) -> int:
    """The candidates that are adjacent to all of these neighbours."""
    while candidates and neighbours:
        vertex = neighbours.bit_length() - 1
        candidates &= graph[vertex]
        neighbours ^= 1 << vertex
    return candidates

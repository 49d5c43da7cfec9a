"""FM's queues: two addressable max-heaps, as weighted gains are too large for buckets."""

from typing import NamedTuple

from solverpart.heuristics.coarsening.level import Indices
from solverpart.model.arrays import Floats, Ints
from solverpart.runtime.kernel import inlined, subroutine

ABSENT, LOCKED = 0, -1


class Heaps(NamedTuple):
    """Places count from 1; `place` is otherwise ABSENT or LOCKED."""

    elements: Indices  # heap x place
    keys: Floats  # heap x place
    sizes: Ints
    place: Ints


@subroutine
def _sift(
    elements: Indices, keys: Floats, place: Ints, size: int, hole: int, element: int, key: float
) -> None:
    while hole > 1 and keys[hole >> 1] < key:
        elements[hole], keys[hole] = elements[hole >> 1], keys[hole >> 1]
        place[elements[hole]] = hole
        hole >>= 1
    while 2 * hole <= size:
        child = 2 * hole
        child += child < size and keys[child + 1] > keys[child]
        if keys[child] <= key:
            break
        elements[hole], keys[hole] = elements[child], keys[child]
        place[elements[hole]] = hole
        hole = child
    elements[hole], keys[hole], place[element] = element, key, hole


@inlined
def put(heaps: Heaps, heap: int, element: int, key: float) -> None:
    """Insert an element that is not locked, or change its key."""
    hole = heaps.place[element]
    if hole == ABSENT:
        heaps.sizes[heap] += 1
        hole = heaps.sizes[heap]
    size = heaps.sizes[heap]
    _sift(heaps.elements[heap], heaps.keys[heap], heaps.place, size, hole, element, key)


@inlined
def lock_top(heaps: Heaps, heap: int) -> None:
    """Remove the greatest element for the rest of the pass."""
    elements, keys, size = heaps.elements[heap], heaps.keys[heap], heaps.sizes[heap]
    top, last = elements[1], elements[size]
    heaps.sizes[heap] -= 1
    _sift(elements, keys, heaps.place, size - 1, min(size, 1), last, keys[size])
    heaps.place[top] = LOCKED

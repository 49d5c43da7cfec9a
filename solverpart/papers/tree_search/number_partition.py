"""The paper's second application, bin packing: the fewest classes of numbers of sum at most w."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from operator import le, neg

import numpy as np

from solverpart.bounds.bit_graphs import members
from solverpart.model.arrays import Ints
from solverpart.papers.tree_search.bit_circuit import bits_of
from solverpart.papers.tree_search.tree import Node, SearchTree
from solverpart.runtime.budget import Budget, require_time


class NumberPartition(SearchTree):
    """The bits follow the paper's order, y1 ≥ y2 ≥ ..., and no number exceeds the capacity."""

    title = "number partition"

    def __init__(self, names: Sequence[str], budget: Budget, numbers: Ints, capacity: int) -> None:
        self._order = np.argsort(-numbers, kind="stable")
        super().__init__([names[v] for v in self._order], budget)
        self.numbers: list[int] = numbers[self._order].tolist()
        self.capacity = capacity

    def candidates(self, node: Node) -> Iterable[int]:
        # The rules assume positive numbers, so the zeros all go into the first class.
        elements = [v for v in members(node.remainder) if self.numbers[v]]
        zeros = node.remainder & ~bits_of(elements)
        if not elements:
            return [zeros]
        y = [self.numbers[v] for v in elements]
        forced = forced_class(y, self.capacity)
        classes = [forced[1]] if forced else self._maximal_classes(y)
        return (zeros | bits_of(elements[place] for place in places) for places in classes)

    def reduce(self, node: Node, candidates: Iterable[int]) -> Iterable[int]:
        @lru_cache(maxsize=1024)
        def facts(block: int) -> tuple[list[int], int]:
            places = list(members(block))
            return places, sum(self.numbers[v] for v in places)

        def precedes(a: int, b: int) -> bool:
            (first, first_sum), (second, second_sum) = facts(a), facts(b)
            if first_sum < second_sum:
                return False
            same_size = len(first) == len(second)
            return bool(len(first) == 2 and a & b) or (same_size and all(map(le, first, second)))

        return self.undominated(candidates, precedes)

    def bound(self, remainder: int) -> int:
        return classes_needed([self.numbers[v] for v in members(remainder)], self.capacity)

    def solution(self, blocks: Sequence[int]) -> Ints:
        return super().solution(blocks)[np.argsort(self._order)]

    def _maximal_classes(self, y: list[int]) -> Iterator[tuple[int, ...]]:
        """List the maximal classes: rule 4. Of equal numbers it takes the first, as ψ would."""
        tail = _tails(y)
        # A class, its room, the next place to decide, and the least number left out that fitted.
        stack: list[tuple[tuple[int, ...], int, int, int]]
        stack = [((0,), self.capacity - y[0], 1, self.capacity + 1)]
        while stack:
            require_time(self.budget)
            places, room, place, left_out = stack.pop()
            place = max(place, _first_at_most(y, room))
            if room - tail[place - 1] >= left_out:
                continue
            if place == len(y):
                yield places
                continue
            stack.append((places, room, _first_at_most(y, y[place] - 1), y[place]))
            stack.append(((*places, place), room - y[place], place + 1, left_out))


def forced_class(y: list[int], w: int) -> tuple[int, list[int]] | None:
    """The first of rules 1 to 3 that applies to falling numbers, and the places of its class."""
    tail, last = _tails(y), len(y) - 1
    for i, number in enumerate(y):
        j = max(i + 1, _first_at_most(y, w - number))
        if j <= last and number + y[j] == w:
            return 1, [i, j]
    for i, number in enumerate(y):
        j = _first_at_most(y, w - number) - 1
        if j >= 0 and number + tail[j] <= w:
            return 2, sorted({i, *range(j + 1, len(y))})
    for i, number in enumerate(y):
        # The rule needs the least such i.
        # The first j that fits and the last k that passes its test are the likeliest of all.
        j = max(i + 1, _first_at_most(y, w - number - 1))
        k = _first_at_most(y, w - number - y[last]) - 1
        if j < k and y[j] >= tail[k]:
            return 3, [i, j]
    return None


def classes_needed(y: list[int], w: int) -> int:
    """F0 for falling numbers: the sum needs its room, and no two of the first k share a class."""
    k = next((k for k, pair in enumerate(pairwise(y), 1) if sum(pair) <= w), len(y))
    return max(k, -(-sum(y) // max(w, 1)))


def _tails(y: list[int]) -> list[int]:
    """For each place, the sum of the numbers after it."""
    total = sum(y)
    return [total - head for head in accumulate(y)]


def _first_at_most(y: list[int], limit: int) -> int:
    return bisect_left(y, -limit, key=neg)

"""The links of a board, and the ways that nets take along them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solverpart.model.arrays import Ints, distinct, ints


@dataclass(frozen=True, eq=False)
class Board:
    """`links` has a row of two blocks for each link. The other tables go by source and target.

    A way has the fewest links, and among equals the lexicographically least sequence of blocks. So
    the ways from one source form a tree, in which the target hangs from `parent` by `last_link`.
    """

    links: Ints
    distance: Ints
    parent: Ints
    last_link: Ints

    @classmethod
    def of(cls, count: int, links: list[tuple[int, int]]) -> Self:
        """Breadth-first search finds those ways, if it takes neighbours in rising order."""
        neighbours: list[list[tuple[int, int]]] = [[] for _ in range(count)]
        for link, (a, b) in sorted(enumerate(links), key=lambda numbered: sorted(numbered[1])):
            neighbours[a].append((b, link))
            neighbours[b].append((a, link))
        ways = []
        for source in range(count):
            queue, found = [source], {source: (0, source, -1)}
            for block in queue:
                for other, link in neighbours[block]:
                    if other not in found:
                        found[other] = found[block][0] + 1, block, link
                        queue.append(other)
            ways.append([found[target] for target in range(count)])
        return cls(ints(links).reshape(-1, 2), *map(ints, ints(ways).transpose(2, 0, 1)))

    def way(self, source: int, target: int) -> list[int]:
        """Its links, from the target back."""
        links = []
        while target != source:
            links.append(int(self.last_link[source, target]))
            target = int(self.parent[source, target])
        return links

    def uses(self, nets: Ints, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The distinct pairs of a net and a link that these ways use."""
        width, pairs = max(len(self.links), 1), [ints([])]
        while (is_open := sources != targets).any():
            nets, sources, targets = nets[is_open], sources[is_open], targets[is_open]
            pairs.append(nets * width + self.last_link[sources, targets])
            targets = self.parent[sources, targets]
        return np.divmod(distinct(np.concatenate(pairs)), width)

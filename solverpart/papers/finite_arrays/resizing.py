"""Probing: bring a set to another size greedily, one vertex at a time.

A vertex's α is how far the set's external weight falls when it changes sides. On a graph that is
the paper's count: its edges to the side that it joins, less its other edges.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

from solverpart.papers.finite_arrays.graph import Graph, Vertices
from solverpart.papers.finite_arrays.targets import Target

_MOVES_PER_POLL = 256  # of the deadline


def resized(
    graph: Graph, vertices: Vertices, remaining: Vertices, target: Target, every_tie: bool
) -> Iterator[Vertices]:
    """The sets that the choices of greatest α lead to: all of them, or the first.

    Only the `remaining` vertices may move.
    """
    grows = graph.size_of(vertices) < target.size
    starts, seen = [vertices], {vertices}
    while starts:
        resizing = _Resizing(graph, starts.pop(), remaining, target, grows)
        while tied := resizing.best_moves():
            if not every_tie:
                resizing.move(next(iter(tied)))
                continue
            graph.spend(len(tied) * (1 + len(resizing.inside) // 4))
            ways = [(v, frozenset(resizing.inside ^ {v})) for v in tied if resizing.fits(v)]
            ways = [(v, way) for v, way in ways if way not in seen]
            if not ways:
                break
            seen.update(way for _, way in ways)
            starts += [way for _, way in reversed(ways[1:])]
            resizing.move(ways[0][0])
        else:
            if target.least <= resizing.size <= target.most:
                yield frozenset(resizing.inside)


class _Resizing:
    """A set that only grows, or only shrinks, with the α of its boundary in gain buckets."""

    def __init__(
        self, graph: Graph, vertices: Vertices, remaining: Vertices, target: Target, grows: bool
    ) -> None:
        self.graph, self.target, self.remaining, self.grows = graph, target, remaining, grows
        self.inside, self.size = set(vertices), graph.size_of(vertices)
        held = graph.held(vertices)
        # Of each net, the vertices that are not on the side to which they cross.
        self.behind = {net: graph.net_size[net] - n for net, n in held.items()} if grows else held
        self.alpha: dict[int, int] = {}  # of the vertices on the boundary
        self.by_alpha: defaultdict[int, dict[int, None]] = defaultdict(dict)
        self.too_large: set[int] = set()
        cut = (net for net, count in held.items() if count < graph.net_size[net])
        for vertex in sorted({v for net in cut for v in graph.members[net]}):
            self._rate(vertex)

    def best_moves(self) -> Collection[int]:
        """The vertices of greatest α, of which at least the first fits; none once it is done."""
        if self.size >= self.target.size if self.grows else self.size <= self.target.size:
            return ()
        while self.by_alpha:
            tied = self.by_alpha[max(self.by_alpha)]
            if self.fits(first := next(iter(tied))):
                return tied
            self.too_large.add(first)
            self._forget(first)
        pool = self.remaining - self.inside if self.grows else self.inside & self.remaining
        self.graph.spend(len(pool))
        alphas = {v: self._alpha(v) for v in sorted(pool) if self.fits(v)}
        greatest = max(alphas.values(), default=0)
        return [v for v, alpha in alphas.items() if alpha == greatest]

    def fits(self, vertex: int) -> bool:
        size = self.graph.sizes[vertex]
        if self.grows:
            return self.size + size <= self.target.most
        return self.size - size >= self.target.least

    def move(self, vertex: int) -> None:
        graph = self.graph
        if len(self.inside) % _MOVES_PER_POLL == 0:
            graph.spend(0)
        self._forget(vertex)
        self.inside ^= {vertex}
        self.size += graph.sizes[vertex] if self.grows else -graph.sizes[vertex]
        for net in graph.nets[vertex]:
            size = graph.net_size[net]
            behind = self.behind[net] = self.behind.get(net, size) - 1
            if behind == 1 or behind == size - 1:
                for member in graph.members[net]:
                    self._rate(member)

    def _rate(self, vertex: int) -> None:
        movable = (vertex in self.inside) != self.grows and vertex in self.remaining
        if movable and vertex not in self.too_large:
            self._forget(vertex)
            alpha = self.alpha[vertex] = self._alpha(vertex)
            self.by_alpha[alpha][vertex] = None

    def _alpha(self, vertex: int) -> int:
        graph, alpha = self.graph, 0
        for net in graph.nets[vertex]:
            size = graph.net_size[net]
            behind = self.behind.get(net, size)
            if behind == size:
                alpha -= graph.net_weight[net]
            elif behind == 1:
                alpha += graph.net_weight[net]
        return alpha

    def _forget(self, vertex: int) -> None:
        if (alpha := self.alpha.pop(vertex, None)) is not None:
            del self.by_alpha[alpha][vertex]
            if not self.by_alpha[alpha]:
                del self.by_alpha[alpha]

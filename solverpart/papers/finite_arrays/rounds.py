"""The rounds of the method: each takes the best array or probe out of the remaining graph."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.model.quantities import unscaled
from solverpart.papers.finite_arrays.graph import Graph, Piece, Vertices
from solverpart.papers.finite_arrays.resizing import resized
from solverpart.papers.finite_arrays.targets import Need, needs_of
from solverpart.papers.tracing import Trace, braced


class _Offer(NamedTuple):
    piece: Piece
    need: Need


class _Stage(NamedTuple):
    placed: tuple[_Offer, ...]
    remaining: Vertices


@dataclass
class Cutter:
    """It follows every tie, unless `most_arrays` limits the arrays resized in a round."""

    instance: Instance
    graph: Graph
    probes: bool = True
    most_arrays: int | None = None
    trace: Trace = None

    def __post_init__(self) -> None:
        self._tables = self.instance.tables(self.instance.k or 1)

    def cuttings(self) -> Iterator[Ints]:
        tables, k = self._tables, self.instance.k or 1
        stages = [_Stage((), frozenset(range(self.instance.size)))]
        seen: set[frozenset[tuple[Vertices, int]]] = set()
        while stages:
            placed, remaining = stage = stages.pop()
            blocks = np.setdiff1d(np.arange(k), [need.block for _, need in placed])
            total = self.graph.size_of(remaining)
            needs = needs_of(blocks, tables.min_weight[:, 0], tables.max_weight[:, 0], total)
            if not needs or needs[-1].size == total:
                yield self._finished(stage, needs[-1].block if needs else int(blocks[0]))
                continue
            if self.trace:
                sizes = ", ".join(dict.fromkeys(self._size(need.size) for need in needs))
                taken = " ".join(self._spelled(piece.vertices) for piece, _ in placed[-3:])
                after = f", after {'... ' * (len(placed) > 3)}{taken}" * bool(placed)
                self.trace(f"round {len(placed) + 1}{after}: sizes {sizes}")
            winners = self._winners(remaining, needs)
            self._tell("piece", winners)
            for winner in reversed(winners):
                now = (*placed, winner)
                key = frozenset((piece.vertices, need.block) for piece, need in now)
                if key not in seen:
                    seen.add(key)
                    stages.append(_Stage(now, remaining - winner.piece.vertices))

    def _winners(self, remaining: Vertices, needs: list[Need]) -> list[_Offer]:
        """Steps 1 to 4."""
        graph = self.graph
        graph.spend(len(remaining))
        arrays = dict.fromkeys(graph.arrays[v] & remaining for v in sorted(remaining))
        sized = zip(arrays, map(graph.size_of, arrays), strict=True)
        offers = [
            _Offer(graph.scored_array(array), need)
            for array, size in sized
            for need in needs
            if need.size == size
        ]
        self._tell("array", offers)
        if not offers:
            ranked = sorted(map(graph.scored_array, arrays), key=attrgetter("ratio"), reverse=True)
            offers = self._resized(ranked, remaining, needs)
            self._tell("no array has a needed size; resized", offers)
        leaders = _greatest(offers)
        if self.probes:
            probes = self._resized([piece for piece, _ in leaders], remaining, needs)
            self._tell("probe", probes)
            leaders = _greatest(list(dict.fromkeys([*leaders, *probes])))
        largest = max((piece.size for piece, _ in leaders), default=0)
        winners = [offer for offer in leaders if offer.piece.size == largest]
        return winners if self.most_arrays is None else winners[:1]

    def _resized(self, pieces: list[Piece], remaining: Vertices, needs: list[Need]) -> list[_Offer]:
        found = dict.fromkeys(
            (vertices, need)
            for piece in pieces[: self.most_arrays]
            for need in needs
            if need.size != piece.size
            for vertices in resized(
                self.graph, piece.vertices, remaining, need, every_tie=self.most_arrays is None
            )
        )
        return [_Offer(self.graph.piece(vertices), need) for vertices, need in found]

    def _finished(self, stage: _Stage, last_block: int) -> Ints:
        assignment = np.full(self.instance.size, last_block, dtype=np.int64)
        for piece, need in stage.placed:
            assignment[list(piece.vertices)] = need.block
        if self.trace:
            self.trace(f"the last piece is what is left: {self._spelled(stage.remaining)}")
        return assignment

    def _tell(self, what: str, offers: Iterable[_Offer]) -> None:
        if self.trace:
            for piece in dict.fromkeys(piece for piece, _ in offers):
                ratio = ratio_in_words(piece.internal, piece.external, self.instance.net_scale)
                self.trace(f"  {what} {self._spelled(piece.vertices)}: {ratio}")

    def _spelled(self, vertices: Vertices) -> str:
        return braced(self.instance.names[v] for v in sorted(vertices))

    def _size(self, size: int) -> str:
        resource = self.instance.limited[0] if len(self.instance.limited) else 0
        return str(unscaled(size, self.instance.scales[resource]))


def ratio_in_words(internal: int, external: int, scale: int) -> str:
    value = f"{internal / external:.2f}" if external else "∞"
    return f"Δ = {unscaled(internal, scale)}/{unscaled(external, scale)} = {value}"


def _greatest(offers: list[_Offer]) -> list[_Offer]:
    greatest = max((piece.ratio for piece, _ in offers), default=None)
    return [offer for offer in offers if offer.piece.ratio == greatest]

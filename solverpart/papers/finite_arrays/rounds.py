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
from solverpart.papers.finite_arrays.targets import Target, targets_of
from solverpart.papers.tracing import Trace, braced


class _Candidate(NamedTuple):
    piece: Piece
    target: Target


class _Stage(NamedTuple):
    placed: tuple[_Candidate, ...]
    remaining: Vertices


@dataclass
class Cutter:
    """Lists cuttings. It follows every tie, unless `most_arrays` limits those resized a round."""

    instance: Instance
    graph: Graph
    probes: bool = True
    most_arrays: int | None = None
    trace: Trace = None

    def cuttings(self) -> Iterator[Ints]:
        k = self.instance.k or 1
        tables = self.instance.tables(k)
        stages = [_Stage((), frozenset(range(self.instance.size)))]
        seen: set[frozenset[tuple[Vertices, int]]] = set()
        while stages:
            placed, remaining = stage = stages.pop()
            blocks = np.setdiff1d(np.arange(k), [target.block for _, target in placed])
            total = self.graph.size_of(remaining)
            targets = targets_of(blocks, tables.min_weight[:, 0], tables.max_weight[:, 0], total)
            if not targets or targets[-1].size == total:
                yield self._finished(stage, targets[-1].block if targets else int(blocks[0]))
                continue
            self._tell_round(placed, targets)
            winners = self._winners(remaining, targets)
            self._tell("piece", winners)
            for winner in reversed(winners):
                now = (*placed, winner)
                key = frozenset((piece.vertices, target.block) for piece, target in now)
                if key not in seen:
                    seen.add(key)
                    stages.append(_Stage(now, remaining - winner.piece.vertices))

    def _winners(self, remaining: Vertices, targets: list[Target]) -> list[_Candidate]:
        """The arrays or probes of greatest Δ, and of those the largest: steps 1 to 4."""
        graph = self.graph
        graph.spend(len(remaining))
        arrays = dict.fromkeys(graph.arrays[v] & remaining for v in sorted(remaining))
        sized = zip(arrays, map(graph.size_of, arrays), strict=True)
        candidates = [
            _Candidate(graph.scored_array(array), target)
            for array, size in sized
            for target in targets
            if target.size == size
        ]
        self._tell("array", candidates)
        if not candidates:
            ranked = sorted(map(graph.scored_array, arrays), key=attrgetter("ratio"), reverse=True)
            candidates = self._resized(ranked, remaining, targets)
            self._tell("no array has a needed size; resized", candidates)
        leaders = _greatest(candidates)
        if self.probes:
            probes = self._resized([piece for piece, _ in leaders], remaining, targets)
            self._tell("probe", probes)
            leaders = _greatest(list(dict.fromkeys([*leaders, *probes])))
        largest = max((piece.size for piece, _ in leaders), default=0)
        winners = [candidate for candidate in leaders if candidate.piece.size == largest]
        return winners if self.most_arrays is None else winners[:1]

    def _resized(
        self, pieces: list[Piece], remaining: Vertices, targets: list[Target]
    ) -> list[_Candidate]:
        found = dict.fromkeys(
            (vertices, target)
            for piece in pieces[: self.most_arrays]
            for target in targets
            if target.size != piece.size
            for vertices in resized(
                self.graph, piece.vertices, remaining, target, every_tie=self.most_arrays is None
            )
        )
        return [_Candidate(self.graph.piece(vertices), target) for vertices, target in found]

    def _finished(self, stage: _Stage, last_block: int) -> Ints:
        assignment = np.full(self.instance.size, last_block, dtype=np.int64)
        for piece, target in stage.placed:
            assignment[list(piece.vertices)] = target.block
        if self.trace:
            rest = braced(self.instance.names, stage.remaining)
            self.trace(f"the last piece is what is left: {rest}")
        return assignment

    def _tell(self, what: str, candidates: Iterable[_Candidate]) -> None:
        if self.trace:
            for piece in dict.fromkeys(piece for piece, _ in candidates):
                ratio = ratio_in_words(piece.internal, piece.external, self.instance.net_scale)
                self.trace(f"  {what} {braced(self.instance.names, piece.vertices)}: {ratio}")

    def _tell_round(self, placed: tuple[_Candidate, ...], targets: list[Target]) -> None:
        if self.trace:
            instance = self.instance
            scale = instance.scales[instance.limited[0] if len(instance.limited) else 0]
            sizes = ", ".join(dict.fromkeys(str(unscaled(one.size, scale)) for one in targets))
            last = " ".join(braced(instance.names, piece.vertices) for piece, _ in placed[-3:])
            after = f", after {'... ' if len(placed) > 3 else ''}{last}" if placed else ""
            self.trace(f"round {len(placed) + 1}{after}: sizes {sizes}")


def ratio_in_words(internal: int, external: int, scale: int) -> str:
    value = f"{internal / external:.2f}" if external else "∞"
    return f"Δ = {unscaled(internal, scale)}/{unscaled(external, scale)} = {value}"


def _greatest(candidates: list[_Candidate]) -> list[_Candidate]:
    greatest = max((piece.ratio for piece, _ in candidates), default=None)
    return [candidate for candidate in candidates if candidate.piece.ratio == greatest]

"""The rounds of the method: each takes the best array or probe out of the remaining graph."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Ints, blocks_of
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
    """`tied` has the last round's other leaders, if several may be placed in one round."""

    placed: tuple[_Candidate, ...]
    remaining: Vertices
    tied: tuple[_Candidate, ...] = ()


@dataclass
class Cutter:
    """Lists cuttings. It follows every tie, unless `most_arrays` limits those resized a round."""

    instance: Instance
    graph: Graph
    probes: bool = True
    several: bool = False
    most_arrays: int | None = None
    trace: Trace = None

    def cuttings(self) -> Iterator[Ints]:
        instance, k = self.instance, self.instance.k or 1
        tables = instance.tables(k)
        free, *fixed = (frozenset(one.tolist()) for one in blocks_of(instance.fixed + 1, k + 1))
        least = np.maximum(tables.min_weight[:, 0], list(map(self.graph.size_of, fixed)))
        stages = [_Stage((), frozenset(range(instance.size)))]
        seen: set[object] = set()
        while stages:
            placed, remaining, tied = stage = stages.pop()
            blocks = np.setdiff1d(np.arange(k), [target.block for _, target in placed])
            total = self.graph.size_of(remaining)
            targets = targets_of(blocks, least, tables.max_weight[:, 0], total, fixed)
            if not targets or targets[-1].size == total:
                yield self._finished(stage, targets[-1].block if targets else int(blocks[0]))
                continue
            leaders = _still_placeable(tied, remaining, targets)
            what = "tied piece" if leaders else "piece"
            if not leaders:
                self._tell_round(placed, targets)
                leaders = self._leaders(remaining & free, targets)
            largest = max((piece.size for piece, _ in leaders), default=0)
            winners = [candidate for candidate in leaders if candidate.piece.size == largest]
            winners = winners if self.most_arrays is None else winners[:1]
            self._tell(what, winners)
            tied = tuple(leaders) if self.several else ()
            for winner in reversed(winners):
                now = (*placed, winner)
                key = frozenset((piece.vertices, target.block) for piece, target in now), tied
                if key not in seen:
                    seen.add(key)
                    stages.append(_Stage(now, remaining - winner.piece.vertices, tied))

    def _leaders(self, free: Vertices, targets: list[Target]) -> list[_Candidate]:
        """The arrays or probes of greatest Δ: steps 1 to 4.

        An array for a block has that block's fixed vertices, and those of no other.
        """
        graph, candidates = self.graph, []
        arrays: list[Vertices] = []
        for fixed in dict.fromkeys(target.fixed for target in targets):
            graph.spend(len(free))
            own = dict.fromkeys(graph.arrays[v] & free | fixed for v in sorted(free | fixed))
            arrays += own
            candidates += [
                _Candidate(graph.scored_array(array), target)
                for array, size in zip(own, map(graph.size_of, own), strict=True)
                for target in targets
                if target.size == size and target.fixed == fixed
            ]
        self._tell("array", candidates)
        if not candidates:
            ranked = sorted(map(graph.scored_array, arrays), key=attrgetter("ratio"), reverse=True)
            candidates = self._resized(ranked, free, targets)
            self._tell("no array has a needed size; resized", candidates)
        leaders = _greatest(candidates)
        if self.probes:
            probes = self._resized([piece for piece, _ in leaders], free, targets)
            self._tell("probe", probes)
            leaders = _greatest(list(dict.fromkeys([*leaders, *probes])))
        return leaders

    def _resized(
        self, pieces: list[Piece], free: Vertices, targets: list[Target]
    ) -> list[_Candidate]:
        found = dict.fromkeys(
            (vertices, target)
            for piece in pieces[: self.most_arrays]
            for target in targets
            if target.size != piece.size or target.fixed != piece.vertices - free
            for vertices in resized(
                self.graph,
                piece.vertices & free | target.fixed,
                free,
                target,
                every_tie=self.most_arrays is None,
            )
        )
        return [_Candidate(self.graph.piece(vertices), target) for vertices, target in found]

    def _finished(self, stage: _Stage, last_block: int) -> Ints:
        assignment = np.where(self.instance.fixed < 0, last_block, self.instance.fixed)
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


def _still_placeable(
    tied: Iterable[_Candidate], remaining: Vertices, targets: list[Target]
) -> list[_Candidate]:
    """Those that meet no placed piece, each with the blocks that still need its size."""
    found = (
        _Candidate(piece, target)
        for piece, former in tied
        if piece.vertices <= remaining
        for target in targets
        if (target.size, target.fixed) == (former.size, former.fixed)
        and target.least <= piece.size <= target.most
    )
    return list(dict.fromkeys(found))

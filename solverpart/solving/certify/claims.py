"""From what `columns` has established about a pack to a proof of it on the original instance."""

from collections.abc import Generator

import numpy as np

from solverpart.exact.bisection.pricing import BlockSearch
from solverpart.exact.branch_and_price.farley_bound import FarleyBound
from solverpart.model.arrays import Flag, Ints
from solverpart.model.contraction import classes, representatives
from solverpart.model.errors import SoundnessError
from solverpart.model.instance import Instance
from solverpart.proofs.counting import best_profit
from solverpart.proofs.packs import PAIR, SEARCH, TABLE, threshold_for, under
from solverpart.runtime.portfolio import Steps
from solverpart.solving.certify.writing import Draft

_SLICE_SECONDS = 0.02
_SECONDS_PER_CELL = 1e-9

Drafting = Generator[float, None, Draft]


def prove_facts(instance: Instance, facts: list[FarleyBound], bound: int, flag: Flag) -> Drafting:
    """The facts are the leaves of a tree in depth-first order, with `together` first."""
    original, draft = representatives(classes(instance.size, instance.together)), Draft()
    for node, by_kind, _ in facts:
        path = [(joined, int(original[a]), int(original[b])) for joined, a, b in node.decisions]
        known = max((depth + 1 for depth, pair in enumerate(path) if not pair[0]), default=0)
        for _, first, second in path[known:]:
            draft.put([PAIR, first, second])
        holders = np.unique(node.copy * len(by_kind) + node.kind, return_index=True)[1]
        profits = np.zeros(instance.size, dtype=np.int64)
        profits[original[holders]] = by_kind[node.kind[holders]]
        yield from _prove_leaf(under(instance, path), profits, bound, draft, flag)
    return draft


def prove_misfit(instance: Instance, flag: Flag) -> Drafting:
    """Given that some element lies in no feasible block: strike out the others, block by block."""
    search, profits = BlockSearch(instance, recording=True), np.ones(instance.size, dtype=np.int64)
    while profits.any():
        block = yield from _search(search, profits, 0, flag)
        if block is None:
            return _with_search(Draft(), profits, search)
        profits[block] = 0
    raise SoundnessError("presolve claims that an element fits no block, but each does")


def _prove_leaf(instance: Instance, profits: Ints, bound: int, draft: Draft, flag: Flag) -> Steps:
    threshold = threshold_for(int(profits.sum()), bound)
    counts_nets = instance.net_count and instance.features & {"max-nets", "max-pins"}
    for resource in [] if counts_nets else instance.limited.tolist():
        best = best_profit(instance, profits, resource)
        if best is not None and best <= threshold:
            draft.put([TABLE, *profits, resource])
            yield instance.size * _SECONDS_PER_CELL * min(instance.max_weight[0, resource], 1e7)
            return
    search = BlockSearch(instance, recording=True)
    if (yield from _search(search, profits, threshold, flag)) is not None:
        raise SoundnessError("columns claims that no block has so high a profit, but one does")
    _with_search(draft, profits, search)


def _with_search(draft: Draft, profits: Ints, search: BlockSearch) -> Draft:
    assert search.proof_log is not None
    draft.put([SEARCH, *profits])
    draft.extend(search.proof_log.pieces())
    return draft


def _search(
    search: BlockSearch, profits: Ints, threshold: int, flag: Flag
) -> Generator[float, None, Ints | None]:
    """A block above the threshold, or None once its proof log shows that there is none."""
    search.begin(profits, threshold)
    nodes = 8
    while not search.finished:
        before = search.seconds
        if blocks := search.advance(nodes, flag):
            return blocks[0]
        spent = search.seconds - before + 1e-4
        nodes = max(1, min(2 * nodes, int(nodes * _SLICE_SECONDS / spent)))
        yield spent
    return None

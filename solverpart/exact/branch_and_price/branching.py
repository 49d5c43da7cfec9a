"""Branch and price: a depth-first tree of Ryan-Foster decisions, against one target."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.farley_bound import FarleyBound
from solverpart.exact.branch_and_price.masters.master import Master, Snapshot
from solverpart.exact.branch_and_price.node import Node, carried_apart, carried_together
from solverpart.exact.branch_and_price.relaxation import Context, Relaxation
from solverpart.model.arrays import row_numbers

_MOST_COMPARED = 300  # kinds whose pairs are considered
Pair = tuple[int, int]


class Branch(NamedTuple):
    parent: Node
    start: Snapshot
    pair: Pair
    together: bool


def branch_and_price(root: Prover, target: int) -> Generator[float, None, list[FarleyBound] | None]:
    """Returns the facts at the leaves if no solution has fewer than `target` blocks.

    Otherwise it goes on until it has offered one that has, or until someone else has settled that.
    """
    context = root.relaxation.context
    best, prover = context.best, root
    facts: list[FarleyBound] = []
    pending: list[Branch] = []
    while best.bound < target <= best.cutoff:
        fact = yield from prover.prove(target)
        relaxation = prover.relaxation
        if fact:
            facts.append(fact)
        elif relaxation.offer_rounded([]) or not (pair := _choose_pair(relaxation.master)):
            continue
        else:
            node, start = relaxation.node, relaxation.master.snapshot()
            pending += [Branch(node, start, pair, False), Branch(node, start, pair, True)]
        if not pending:
            return facts
        prover = root.below(_child(context, pending.pop()))
        best.count("nodes", 1)
        yield 3e-3
    return None


def _child(context: Context, branch: Branch) -> Relaxation:
    parent, (blocks, usage, duals), pair, together = branch
    if together:
        node, label, merged = parent.together(*pair)
        blocks, sources = carried_together(node, blocks, pair, label, merged)
        carried = np.zeros(len(node.demand))
        carried[label] = duals
        carried[merged] = duals[list(pair)].sum()
        duals = carried
    else:
        node = parent.apart(*pair)
        blocks, sources = carried_apart(node, blocks, *pair)
    usage = usage[sources] / np.bincount(sources)[sources]
    return Relaxation(context, context.pricer(node), node.demand, Snapshot(blocks, usage, duals))


def _choose_pair(master: Master) -> Pair | None:
    """Two kinds that share a block in use, preferably dear ones that do so half the time."""
    used = (master.usage > 1e-6) & (master.columns.sizes > 1)
    if not used.any():
        return None
    columns, usage = master.columns.where(used), master.usage[used]
    fractional = columns.coverage(np.abs(usage - np.round(usage)), len(master.kinds)) > 1e-5
    rows = np.argsort(-master.centre - fractional, kind="stable")[:_MOST_COMPARED]
    rows = np.union1d(rows, columns.block(0)[:2])
    place = np.full(len(master.kinds), len(rows))
    place[rows] = np.arange(len(rows))
    held = np.zeros((columns.total, len(rows) + 1))
    np.add.at(held, (row_numbers(columns.start), place[columns.members]), 1.0)
    held = held[:, :-1]
    shared = (held.T * usage) @ held
    np.fill_diagonal(shared, usage @ (held // 2))
    doubt = np.abs(shared - np.round(shared))
    worth = master.centre[rows] + 0.1 * master.centre.mean() + 1e-9
    score = (doubt + 1e-6) * np.minimum.outer(worth, worth) * np.add.outer(worth, worth)
    first, second = np.unravel_index(np.argmax(score * (shared > 0)), score.shape)
    return int(master.kinds[rows[first]]), int(master.kinds[rows[second]])

"""The branching tree: Ryan and Foster's rule (1981), depth first, against one target.

It asks only whether the target can be proven, so a node ends as soon as its bound reaches that.
"""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import blocks_of_entries
from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.farley_bound import FarleyBound
from solverpart.exact.branch_and_price.masters.master import Master, WarmStart
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.pricers.by_device import heuristic_pricer
from solverpart.exact.branch_and_price.relaxation import Context, Relaxation
from solverpart.exact.branch_and_price.separation import Pair, forced_pair, offending_pair
from solverpart.model.arrays import ints, row_numbers
from solverpart.runtime.portfolio import Work


class Branch(NamedTuple):
    parent: Node
    start: WarmStart
    pair: Pair
    together: bool


def branch_and_price(root: Prover, target: int) -> Work[list[FarleyBound] | None]:
    """Prove that `target` blocks are needed, and return the bounds at the leaves.

    Returns None once it has offered a solution with fewer, or another subsolver has settled that.
    """
    best, prover = root.relaxation.context.best, root
    leaves: list[FarleyBound] = []
    pending: list[Branch] = []
    while best.bound < target <= best.cutoff:
        relaxation, node = prover.relaxation, prover.relaxation.node
        if pair := forced_pair(node.instance):
            if (node.instance.apart == pair).all(axis=1).any():  # then no block can hold either
                leaves.append(FarleyBound(node, ints(np.arange(len(node.demand)) == pair[0]), 0))
            else:
                pending.append(Branch(node, relaxation.master.warm_start(), pair, True))
        elif proven := (yield from prover.prove(target)):
            leaves.append(proven)
        elif relaxation.offer_rounded([]) or not (pair := _pair_for(relaxation)):
            continue
        else:
            start = relaxation.master.warm_start()
            pending += [Branch(node, start, pair, False), Branch(node, start, pair, True)]
        if not pending:
            return leaves
        prover = root.below(_child(relaxation.context, pending.pop()))
        best.count("nodes", 1)
        yield 3e-3
    return None


def _child(context: Context, branch: Branch) -> Relaxation:
    """The child's relaxation, started from the parent's duals and those columns that still fit."""
    parent, (blocks, usage, duals), pair, together = branch
    if together:
        node, label, merged = parent.together(*pair)
        blocks = blocks_of_entries(row_numbers(blocks.start), label[blocks.members], blocks.total)
        carried = np.zeros(len(node.demand))
        carried[label] = duals
        carried[merged] = duals[list(pair)].sum()
        duals = carried
    else:
        node = parent.apart(*pair)
    blocks = blocks.clipped(node.most)
    fits = node.fitting(blocks)
    start = WarmStart(blocks.where(fits), usage[fits], duals)
    pricer = heuristic_pricer(node, context.random, context.flag)
    return Relaxation(context, pricer, node.demand, start)


def _pair_for(relaxation: Relaxation) -> Pair | None:
    master, node = relaxation.master, relaxation.node
    is_whole = np.abs(master.usage - np.round(master.usage)).max(initial=0) < 1e-3
    uncrosses = all(limit.uncrossable for limit in node.instance.constraints)
    if is_whole and node.instance.net_count and not uncrosses:
        cover = node.items_of(master.blocks.where(master.usage > 0.5))
        if pair := offending_pair(node.instance, cover):
            return pair
    return _choose_pair(master, node)


def _choose_pair(master: Master, node: Node) -> Pair | None:
    """Choose two item types whose joint usage is most fractional, weighted by their duals."""
    columns = node.items_of(master.columns)
    used = (master.usage > 1e-6) & (columns.sizes > 1)
    if not used.any():
        return None
    columns, usage = columns.where(used), master.usage[used]
    fractional = columns.coverage(np.abs(usage - np.round(usage)), len(master.row_types)) > 1e-5
    rows = np.argsort(-master.centre - fractional, kind="stable")[: p.BRANCHING_ROWS]
    rows = np.union1d(rows, columns.block(0)[:2])
    place = np.full(len(master.row_types), len(rows))
    place[rows] = np.arange(len(rows))
    held = np.zeros((columns.total, len(rows) + 1))
    np.add.at(held, (row_numbers(columns.start), place[columns.members]), 1.0)
    held = held[:, :-1]
    shared = (held.T * usage) @ held
    np.fill_diagonal(shared, usage @ (held // 2))
    fraction = np.abs(shared - np.round(shared))
    dual = master.centre[rows] + 0.1 * master.centre.mean() + 1e-9
    score = (fraction + 1e-6) * np.minimum.outer(dual, dual) * np.add.outer(dual, dual)
    first, second = np.unravel_index(np.argmax(score * (shared > 0)), score.shape)
    return int(master.row_types[rows[first]]), int(master.row_types[rows[second]])

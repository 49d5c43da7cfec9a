"""Each strand has its own relaxation of the root, and they trade their blocks."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import NO_BLOCKS, Blocks, blocks_from, joined
from solverpart.exact.branch_and_price.masters.master import Snapshot
from solverpart.exact.branch_and_price.node import Node
from solverpart.exact.branch_and_price.pricers.heuristic import lore_of
from solverpart.exact.branch_and_price.relaxation import Context, Relaxation
from solverpart.model.arrays import Ints
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps

_SECONDS_BETWEEN_TRADES = 0.1
_ASSIGNMENTS_AT_ONCE = 4


class Post(NamedTuple):
    """The heuristics' assignments, the blocks that the other strand uses, and those for it."""

    pool: deque[Ints]
    inbox: deque[Blocks]
    outbox: deque[Blocks]


class Root:
    def __init__(
        self, node: Node, budget: Budget, best: Incumbent, stream: int, post: Post
    ) -> None:
        random = budget.generator(stream)
        context = Context(best, budget.flag, random, lore_of(node, random), [])
        self._post, self._solution = post, best.solution
        self.relaxation = Relaxation(context, context.pricer(node), node.demand, _start(node, best))

    def trading(self, work: Steps) -> Steps:
        """Do the work, and trade now and then."""
        due = 0.0
        for seconds in work:
            yield seconds
            if self.relaxation.seconds > due or self.relaxation.context.finds:
                due = self.relaxation.seconds + _SECONDS_BETWEEN_TRADES
                self.trade()

    def trade(self) -> None:
        node, master = self.relaxation.node, self.relaxation.master
        finds, inbox = self.relaxation.context.finds, self._post.inbox
        found = blocks_from(finds)
        finds.clear()
        self._post.outbox.append(joined(found, master.blocks.where(master.usage > 0)))
        received = [found, *(inbox.popleft() for _ in range(len(inbox)))]
        master.add(joined(*received, *map(node.feasible_blocks, self._assignments())))

    def _assignments(self) -> Iterator[Ints]:
        solution = self.relaxation.context.best.solution
        if solution is not None and solution is not self._solution:
            self._solution = solution
            yield solution
        try:
            for _ in range(_ASSIGNMENTS_AT_ONCE):
                yield self._post.pool.pop()
        except IndexError:  # the other strand draws on the pool too, so its length tells nothing
            return


def _start(node: Node, best: Incumbent) -> Snapshot:
    """The blocks of the best solution, and the duals of the weight bound or else level ones."""
    instance = node.instance
    solution, _, bound = best.snapshot()
    blocks = NO_BLOCKS if solution is None else node.feasible_blocks(solution)
    tables = instance.tables(1)
    shares = tables.weights / np.maximum(tables.max_weight[0], 1)
    duals = np.ascontiguousarray(shares[:, np.argmax(node.demand @ shares)])
    if duals @ node.demand < 1:
        duals = np.full(instance.size, max(bound, 1) / node.demand.sum())
    return Snapshot(blocks, np.ones(blocks.total), duals)

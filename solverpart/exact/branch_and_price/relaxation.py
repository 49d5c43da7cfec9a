"""Column generation for one node and demand: a master and a pricer, taking turns."""

from typing import NamedTuple

import numpy as np

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.farley_bound import NAME
from solverpart.exact.branch_and_price.masters.master import Master, Snapshot
from solverpart.exact.branch_and_price.masters.proximal import ProximalMaster
from solverpart.exact.branch_and_price.masters.simplex import VertexMaster
from solverpart.exact.branch_and_price.node import MOST_KINDS, Node
from solverpart.exact.branch_and_price.pricers.heuristic import Lore, QuickPricer
from solverpart.model.arrays import Flag, Ints
from solverpart.runtime.incumbent import Incumbent

FEW_ROWS = 50  # the simplex method is quick on these, however long the columns
LONG_COLUMN = 7
_PRICING_SECONDS_PER_ROW = 2.5e-5


class Context(NamedTuple):
    """What all the relaxations of one strand share. `finds` are blocks to tell the other about."""

    best: Incumbent
    flag: Flag
    random: np.random.Generator
    lore: Lore
    finds: list[Ints]

    def pricer(self, node: Node) -> QuickPricer:
        return QuickPricer(node, self.lore, self.random, self.flag)


class Relaxation:
    """`calm` counts the latest rounds in a row that ended with the master's gap closed."""

    def __init__(
        self, context: Context, pricer: QuickPricer, demand: Ints, start: Snapshot
    ) -> None:
        self.context, self.pricer, self.node, self.demand = context, pricer, pricer.node, demand
        self.rounds = self.calm = 0
        self.effort, self.seconds = 1.0, 0.0
        rows = np.count_nonzero(demand)
        long_columns = rows > FEW_ROWS and rows > LONG_COLUMN * max(float(start.duals @ demand), 1)
        self.master: Master
        if demand.max() == 1 and (rows > MOST_KINDS or long_columns and not pricer.is_knapsack):
            self.master = ProximalMaster(demand, start, context.random)
        else:
            self.master = VertexMaster(demand, start, context.random, context.flag)

    @property
    def is_rough(self) -> bool:
        """Whether the LP is still too far from its optimum to be a guide."""
        master = self.master
        return not self.converged and (
            self.rounds < 40 or (self.rounds < 200 and master.estimate < 0.95 * master.value)
        )

    @property
    def converged(self) -> bool:
        """As far as the heuristic pricer can tell."""
        return self.calm >= (1 if isinstance(self.master, VertexMaster) else 4)

    def improve(self) -> float:
        """One round. Returns an estimate of the seconds spent since the last."""
        master, spent = self.master, 0.0
        duals = master.solve()
        if duals is not None:
            in_use = master.blocks.where(master.usage > 0)
            seconds = self.effort * _PRICING_SECONDS_PER_ROW * (len(duals) + 20)
            seconds = max(seconds, min(master.seconds, 0.05))
            found, spent = self.pricer.find(master.by_kind(duals), self.demand, in_use, seconds)
            master.priced(duals, found)
            self.rounds += 1
            self.calm = self.calm + 1 if master.value - master.estimate <= master.tolerance else 0
        spent, master.seconds = spent + master.seconds + 3e-4, 0.0
        self.seconds += spent
        return spent

    def add(self, blocks: Blocks) -> None:
        if self.master.add(blocks):
            self.calm = 0

    def offer_rounded(self, fixed: list[Ints]) -> bool:
        """Offer the fixed blocks with the rounded usage, if that meets the demand."""
        master = self.master
        copies = np.round(master.usage)
        if len(fixed) + copies.sum() >= self.context.best.cutoff:
            return False
        if (master.blocks.coverage(copies, len(self.demand)) < self.demand).any():
            return False
        numbers = np.repeat(np.arange(len(copies)), copies.astype(np.int64))
        cover = [*fixed, *map(master.blocks.block, numbers.tolist())]
        return self.context.best.offer(self.node.solution(cover), NAME)

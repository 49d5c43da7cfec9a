"""The two subsolvers of branch and price: one raises the bound, and one seeks solutions.

Each runs its own column generation at the root, so they need no lock.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

from solverpart.bounds.mixes import useful_supply
from solverpart.exact.branch_and_price import catalogue
from solverpart.exact.branch_and_price import parameters as p
from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.branching import branch_and_price
from solverpart.exact.branch_and_price.column_pool import ColumnPool, Root
from solverpart.exact.branch_and_price.farley_bound import BoundReporter
from solverpart.exact.branch_and_price.mix_node import priced_node
from solverpart.exact.branch_and_price.node import Node, root_node
from solverpart.exact.branch_and_price.primal import seek_solutions
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Subsolver, in_turns, run_portfolio
from solverpart.runtime.settings import Settings

_FIRST_STREAM = 700  # of random numbers


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    run_portfolio(_named(*dual_and_primal(instance, budget, best)), budget)


def dual_and_primal(
    instance: Instance,
    budget: Budget,
    best: Incumbent,
    pool: deque[Ints] | None = None,
    reporter: BoundReporter | None = None,
    node: Node | None = None,
) -> tuple[Steps, Steps]:
    """The steps of the bound, which is exact by itself, and those of the primal heuristics.

    They may run at once. Others may append assignments, valid or not, to `pool`: their feasible
    blocks become columns. A proof log may bring its own `reporter` and root `node`.
    """
    top, bounds = node or root_node(instance), reporter or BoundReporter(best)
    searches: list[Callable[[Root], Steps]] = [
        partial(_raise_bound, reporter=bounds),
        seek_solutions,
    ]
    if instance.is_catalogue:
        top = priced_node(top, useful_supply(instance))
        searches = [
            partial(one, instance) for one in (catalogue.raise_bound, catalogue.seek_solutions)
        ]
    assignments: deque[Ints] = deque() if pool is None else pool
    queues: list[deque[Blocks]] = [deque(maxlen=p.QUEUED_BATCHES) for _ in range(2)]

    def subsolver(number: int) -> Steps:
        columns = ColumnPool(assignments, incoming=queues[number], outgoing=queues[1 - number])
        root = Root(top, budget, best, _FIRST_STREAM + number, columns)
        yield from root.with_exchanges(searches[number](root))

    return subsolver(0), subsolver(1)


def steps(
    instance: Instance, budget: Budget, best: Incumbent, pool: deque[Ints] | None = None
) -> Steps:
    """Both subsolvers as one, with equal shares."""
    return in_turns(*_named(*dual_and_primal(instance, budget, best, pool)))


def _named(bound: Steps, solutions: Steps) -> list[Subsolver]:
    return [Subsolver("branch-and-price", bound), Subsolver("diving", solutions)]


def _raise_bound(root: Root, reporter: BoundReporter) -> Steps:
    """Prove rising targets, so that the bound rises even where the LP's own is out of reach.

    A target lies half way to the LP's bound, or at it after a quick proof. Past the LP's bound,
    each block more takes a branching tree.
    """
    relaxation = root.relaxation
    best, prover = relaxation.context.best, Prover(relaxation, reporter)
    while relaxation.is_heading_in and relaxation.seconds < p.HEADING_IN_SECONDS:
        yield relaxation.improve()
    was_quick = False
    while not best.settled:
        gap = min(math.ceil(relaxation.master.estimate - 1e-4), best.cutoff) - best.bound
        rise = gap if was_quick else (gap + 1) // 2
        proven = (yield from prover.prove(best.bound + rise)) if rise > 1 else None
        leaves = [proven] if proven else (yield from branch_and_price(prover, best.bound + 1))
        if leaves:
            reporter.establish(leaves)
        was_quick = prover.last_seconds < p.QUICK_PROOF_SECONDS

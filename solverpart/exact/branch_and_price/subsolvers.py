"""`columns`: one strand raises the bound and another seeks solutions."""

import math
from collections import deque
from collections.abc import Callable

from solverpart.exact.branch_and_price.blocks import Blocks
from solverpart.exact.branch_and_price.bounding import Prover
from solverpart.exact.branch_and_price.branching import branch_and_price
from solverpart.exact.branch_and_price.column_pool import Post, Root
from solverpart.exact.branch_and_price.farley_bound import BoundReporter
from solverpart.exact.branch_and_price.node import Node, root_node
from solverpart.exact.branch_and_price.primal import seek_solutions
from solverpart.model.arrays import Ints
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps, Subsolver, in_turns, run_portfolio
from solverpart.runtime.settings import Settings

_STREAMS = 700, 701
_MOST_LETTERS = 12
_LONGEST_START, _QUICK_PROOF = 2.0, 1.0  # estimated seconds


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
    """The bound, which is exact by itself, and the search for solutions. They may run at once.

    Others may append assignments, valid or not, to `pool`: their feasible blocks become columns.
    A recorder of proofs may bring its own `reporter` and root `node`.
    """
    top, book = node or root_node(instance), reporter or BoundReporter(best)
    assignments: deque[Ints] = deque() if pool is None else pool
    boxes: list[deque[Blocks]] = [deque(maxlen=_MOST_LETTERS) for _ in range(2)]

    def strand(number: int, work: Callable[[Root, BoundReporter], Steps]) -> Steps:
        post = Post(assignments, boxes[number], boxes[1 - number])
        root = Root(top, budget, best, _STREAMS[number], post)
        yield from root.trading(work(root, book))

    return strand(0, _raise_bound), strand(1, seek_solutions)


def steps(
    instance: Instance, budget: Budget, best: Incumbent, pool: deque[Ints] | None = None
) -> Steps:
    """Both strands as one, with equal shares."""
    return in_turns(*_named(*dual_and_primal(instance, budget, best, pool)))


def _named(bound: Steps, solutions: Steps) -> list[Subsolver]:
    return [Subsolver("branch-and-price", bound), Subsolver("diving", solutions)]


def _raise_bound(root: Root, reporter: BoundReporter) -> Steps:
    """In steps, so that the bound rises even where the LP's own is out of reach.

    A step goes half way to the LP's bound, or all the way after a quick proof. Past the LP's bound,
    each block more takes a tree.
    """
    relaxation = root.relaxation
    best, prover = relaxation.context.best, Prover(relaxation, reporter)
    while relaxation.is_rough and relaxation.seconds < _LONGEST_START:
        yield relaxation.improve()
    bold = False
    while not best.settled:
        way = min(math.ceil(relaxation.master.estimate - 1e-4), best.cutoff) - best.bound
        stride = way if bold else (way + 1) // 2
        fact = (yield from prover.prove(best.bound + stride)) if stride > 1 else None
        facts = [fact] if fact else (yield from branch_and_price(prover, best.bound + 1))
        if facts:
            reporter.establish(facts)
        bold = prover.last_seconds < _QUICK_PROOF

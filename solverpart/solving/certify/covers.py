"""A certified cover: the Lagrangian search on the whole matrix, logged node by node."""

import numpy as np

from solverpart.cover.bounds.lagrangian import Prices
from solverpart.cover.bounds.root import root_prices
from solverpart.cover.exact import search
from solverpart.cover.heuristics import greedy, weighting
from solverpart.cover.instance import CoverInstance, with_slack
from solverpart.model.arrays import Flag, Ints, ints
from solverpart.proofs.covers import COLUMN, DEAD, PRICES
from solverpart.runtime.budget import Budget
from solverpart.runtime.portfolio import Steps, Subsolver, run_portfolio
from solverpart.runtime.settings import Settings
from solverpart.solving.certify.writing import CertifiedBound, ProofSteps

_NAME = "lagrangian"
_SECONDS_A_UNIT, _SECONDS_A_NODE = 1.5e-9, 1e-4


def run(instance: CoverInstance, budget: Budget, certified: CertifiedBound, r0: bool) -> None:
    bare = np.flatnonzero(np.diff(instance.matrix.element_start) == 0)
    if len(bare) and instance.mode != "disjoint":
        reason = f"no structure covers element {instance.names[bare[0]]}"
        certified.prove(instance.ceiling + 1, "presolve", ProofSteps(1, DEAD), reason)
        return
    subsolvers = [Subsolver(_NAME, _steps(instance, budget, certified))]
    if r0:
        greedy.run(instance, budget, certified.best, Settings({}))
    if r0 and instance.mode == "cover":
        subsolvers.append(Subsolver("weighting", weighting.steps(instance, budget, certified.best)))
    run_portfolio(subsolvers, budget)


def _steps(given: CoverInstance, budget: Budget, certified: CertifiedBound) -> Steps:
    instance, best = with_slack(given) if given.mode == "disjoint" else given, certified.best
    prices, value = root_prices(instance, best.cutoff, budget)
    root = ProofSteps(prices.scale)
    _put_prices(root, prices, instance.size)
    root.put([DEAD])
    certified.prove(min(best.cutoff, -(-value // prices.scale)), _NAME, root)

    tree, proof = search.new_tree(instance), ProofSteps(prices.scale)
    while not best.settled:
        cutoff = best.cutoff
        state = _take_step(instance, prices, tree, cutoff, proof, budget.flag)
        best.count("nodes", int(tree.status.nodes))
        if state == search.FOUND:
            best.offer(search.solution_of(instance, tree)[: given.width], _NAME)
        elif state == search.EXHAUSTED:
            certified.prove(min(cutoff, best.cutoff), _NAME, proof)
        yield int(tree.status.work) * _SECONDS_A_UNIT + _SECONDS_A_NODE


def _take_step(
    instance: CoverInstance,
    prices: Prices,
    tree: search.Tree,
    cutoff: int,
    proof: ProofSteps,
    flag: Flag,
) -> int:
    """Advance the search by one node, and log what its status shows that it did.

    It first leaves the nodes that already cost too much.
    """
    status, depth = tree.status, int(tree.status.depth)
    while depth >= 0 and tree.path[depth].spent >= cutoff:
        proof.put([DEAD])
        depth -= 1
    open_rows = int(tree.path[depth].rows)
    state = search.search(instance.matrix, prices, tree, cutoff, 1, flag)
    if status.nodes:
        _put_prices(proof, prices, open_rows)
    if depth >= 0 and status.depth > depth:
        proof.put([COLUMN, tree.path[depth].branch])
    elif depth >= 0 and (status.depth < depth or state == search.EXHAUSTED):
        proof.put([DEAD])
    return state


def _put_prices(proof: ProofSteps, prices: Prices, open_rows: int) -> None:
    price: Ints = np.zeros_like(prices.price)
    rows = prices.rows[:open_rows]
    price[rows] = prices.price[rows]
    proof.put(ints(np.append(PRICES, price << 1 ^ price >> 63)))

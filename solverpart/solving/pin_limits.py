"""A bound on `max-pins`: if the circuit packs into no k blocks of p pins, then p is too few."""

from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

from solverpart.exact.branch_and_price.farley_bound import NAME
from solverpart.model.arrays import Ints, ints, renumbered
from solverpart.model.block_types import BlockTypes
from solverpart.model.checker import evaluate
from solverpart.model.constraints.nets import MaxNets, MaxPins
from solverpart.model.constraints.weight import MaxWeight
from solverpart.model.instance import Instance
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.portfolio import Steps


def steps(instance: Instance, budget: Budget, best: Incumbent, from_above: bool) -> Steps:
    """Try one pin fewer than the best solution has, or else as many as the bound.

    It ends at a pack that is no better split: the packs then have no more to tell.
    """
    while not best.settled:
        pins = best.cutoff - 1 if from_above else best.bound
        with budget.portion() as portion:
            packs = yield from _decide(instance, pins, portion, best)
        if packs.infeasible:
            best.prove(pins + 1, NAME)
        elif packs.solution is not None:
            best.offer(renumbered(packs.solution), NAME)
        if best.bound <= pins < best.cutoff:
            return


def _decide(
    instance: Instance, pins: int, budget: Budget, best: Incumbent
) -> Generator[float, None, Incumbent]:
    """Whether k blocks will do, each under the loosest of the split's limits."""
    from solverpart.exact.branch_and_price import subsolvers as columns

    k = instance.k or 1
    pack = replace(
        instance.relaxed_to({"apart", "allowed"}), types=BlockTypes.for_pack(), objective="blocks"
    ).having(
        MaxWeight(instance.max_weight.max(axis=0, keepdims=True)),
        MaxNets(instance.max_nets.max(keepdims=True)),
        MaxPins(ints([min(pins, int(instance.max_pins.max()))])),
    )

    def blocks_if_few(solution: Ints) -> int | None:
        count = evaluate(pack, solution)
        return k if count is not None and count <= k else None

    packs = Incumbent(blocks_if_few, k, budget)
    packs.prove(k, NAME)  # fewer blocks count as k
    pool = deque([] if best.solution is None else [best.solution])
    with closing(columns.steps(pack, budget, packs, pool)) as search:
        for seconds in search:
            yield seconds
            if budget.expired or not best.bound <= pins < best.cutoff:
                break
    return packs

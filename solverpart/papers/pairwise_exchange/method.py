"""Pairwise exchange (Biloi and Strunilin): steepest descent over swaps of two elements.

The paper's two algorithms count different objectives beyond two blocks. Here both, and its
baseline, count the one asked for, with weights, and make the same swaps.
`docs/methods/pairwise-exchange.md` has the rest.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from solverpart.heuristics.greedy import greedy_assignment
from solverpart.model.arrays import Ints
from solverpart.model.checker import evaluate
from solverpart.model.errors import UnsupportedError
from solverpart.model.instance import Instance
from solverpart.model.quantities import unscaled
from solverpart.model.tally import Tally
from solverpart.papers.pairwise_exchange import by_columns, by_recounting, by_sets
from solverpart.papers.pairwise_exchange.swaps import swaps_from
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

NAME = "pairwise-exchange"
_ALGORITHMS: dict[str, Any] = {"standard": by_recounting, "1": by_sets, "2": by_columns}
_MOST_CELLS = 100_000_000
_SWAPS_PER_CALL = 4096


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    algorithm, trace = settings.options["algorithm"], settings.trace
    if (cells := _ALGORITHMS[algorithm].cells(instance)) > _MOST_CELLS:
        raise UnsupportedError(
            f"algorithm {algorithm} of {NAME} would need {cells * 8 / 1e9:.1f} GB for this problem"
        )
    if best.solution is None:
        _find_start(instance, budget, best, settings.options["initial"])
    if best.solution is None:
        return
    current = best.solution.copy()
    names, left = instance.names, Tally(instance, current).objective
    shown = partial(unscaled, scale=instance.net_scale)
    if trace:
        trace(f"algorithm {algorithm}, from {best.found_by}: {instance.objective} {shown(left)}")
    for made, improved in exchanges(instance, current, algorithm, budget):
        for i, j, gain in made.tolist() if trace else []:
            left -= gain
            pair = f"{names[i]} in block {current[i]} and {names[j]} in block {current[j]}"
            current[[i, j]] = current[[j, i]]
            if trace:
                trace(f"exchange {pair}: ΔS = {shown(gain)}, {instance.objective} {shown(left)}")
        best.count("exchanges", len(made))
        best.offer(improved, NAME)
    if trace and (best.settled or not budget.expired):
        trace("no permitted exchange has ΔS > 0: stop")


def exchanges(
    instance: Instance, start: Ints, algorithm: str, budget: Budget
) -> Iterator[tuple[Ints, Ints]]:
    """Batches of swaps (rows of i, j and the gain), each with the partition after it."""
    kernels = _ALGORITHMS[algorithm]
    tables, swaps = swaps_from(instance, start, _SWAPS_PER_CALL)
    space, count = kernels.space_for(instance), _SWAPS_PER_CALL
    while count == _SWAPS_PER_CALL:
        count = kernels.exchange(instance.graph, tables, swaps, space, budget.flag)
        yield swaps.made[:count].copy(), swaps.block_of.copy()


def _find_start(instance: Instance, budget: Budget, best: Incumbent, initial: str) -> None:
    """Offer a start. Swaps cannot mend a broken limit, so R0 steps in if greedy breaks one."""
    start = greedy_assignment(instance, budget)
    if initial == "r0" or evaluate(instance, start) is None:
        from solverpart.heuristics.start import find_start

        find_start(instance, budget, best)
    elif initial == "random":
        best.offer(_shuffled(instance, start, budget.generator()), "random")
    else:
        best.offer(start, "greedy")


def _shuffled(instance: Instance, start: Ints, generator: np.random.Generator) -> Ints:
    """Permute at random the elements that no limit can tell apart."""
    free = np.flatnonzero((instance.fixed < 0) & (np.diff(instance.conflicts[0]) == 0))
    weights = instance.weights[free].T
    shuffled = start.copy()
    places = free[np.lexsort((generator.random(len(free)), *weights))]
    shuffled[places] = start[free[np.lexsort((free, *weights))]]
    return shuffled

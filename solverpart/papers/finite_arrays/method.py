"""Shandrikov's method of finite arrays: cut off one piece of a given size at a time.

An array is a vertex with its neighbours. The paper leaves ties open: here the first of each gives a
cutting, and then all are followed if that is affordable. `docs/methods/finite-arrays.md` has the
other departures.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from solverpart.model.arrays import Ints
from solverpart.model.checker import evaluate
from solverpart.model.errors import OutOfTime
from solverpart.model.instance import Instance
from solverpart.model.tally import Tally
from solverpart.papers.finite_arrays.graph import Graph, TooManyTies
from solverpart.papers.finite_arrays.rounds import Cutter, ratio_in_words
from solverpart.runtime.budget import Budget
from solverpart.runtime.incumbent import Incumbent
from solverpart.runtime.settings import Settings

NAME = "finite-arrays"
_CONNECTIONS_RESIZED = 400_000  # in a round, unless the option `arrays` says otherwise
_RESERVE_FROM = 3  # arrays resized in a round; with fewer, a reserve saves little time


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    with suppress(OutOfTime):
        _cut(instance, budget, best, settings)
    if best.solution is not None:
        uncut, cut = _weights(instance, best.solution)
        if cut:
            best.count("delta", uncut / cut)


def _cut(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    options, trace, graph = settings.options, settings.trace, Graph(instance, budget)
    cutter = partial(Cutter, instance, graph, options["probe"], options["several"])
    most = options["arrays"] or 1 + _CONNECTIONS_RESIZED // (
        len(instance.graph.nets) + instance.size
    )

    def least_offered(most_arrays: int | None, lines: list[str]) -> float:
        least = math.inf
        for cutting in cutter(most_arrays, trace and lines.append).cuttings():
            if trace:
                ratio = ratio_in_words(*_weights(instance, cutting), instance.net_scale)
                lines.append(f"the cutting has {ratio}")
            best.offer(cutting, NAME)
            least = min(
                least, math.inf if (value := evaluate(instance, cutting)) is None else value
            )
        return least

    # It resizes one array a round, and so is not the paper's answer: only for want of that.
    reserve = list(cutter(1).cuttings()) if most > _RESERVE_FROM else []
    told: list[str] = []
    try:
        first = least_offered(most, told)
        reserve, of_ties = [], list[str]()
        graph.allowance = graph.steps + options["ties"]
        if least_offered(None, of_ties) <= first:
            best.count("every_tie_followed", 1)
            told = of_ties
    except TooManyTies:
        told.insert(0, "there are too many ties to follow: taking the first of each")
    finally:
        for cutting in reserve:
            told.append("the time is up: taking a cutting that resizes one array a round")
            best.offer(cutting, NAME)
        for line in told:
            if trace:
                trace(line)


def _weights(instance: Instance, cutting: Ints) -> tuple[int, int]:
    """The weight of the nets that are not cut, and that of those that are."""
    graph, is_cut = instance.graph, Tally(instance, cutting).is_cut
    joins = np.diff(graph.net_start) > 1
    return int(graph.net_weight[joins & ~is_cut].sum()), int(graph.net_weight[is_cut].sum())

"""Shandrikov's method of finite arrays: cut off one piece of a given size at a time.

An array is a vertex with its neighbours. The paper leaves ties open: here all are followed if that
is affordable, and else the first of each. `docs/methods/finite-arrays.md` has the other departures.
"""

import math
from contextlib import suppress

import numpy as np

from solverpart.model.arrays import Ints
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


def run(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    with suppress(OutOfTime):
        _cut(instance, budget, best, settings)
    if best.solution is not None:
        uncut, cut = _weights(instance, best.solution)
        if cut:
            best.count("delta", uncut / cut)


def _cut(instance: Instance, budget: Budget, best: Incumbent, settings: Settings) -> None:
    options, trace, graph = settings.options, settings.trace, Graph(instance, budget)

    def offer_all(cutter: Cutter) -> None:
        for cutting in cutter.cuttings():
            if cutter.trace:
                ratio = ratio_in_words(*_weights(instance, cutting), instance.net_scale)
                cutter.trace(f"the cutting has {ratio}")
            best.offer(cutting, NAME)

    lines: list[str] = []  # of an attempt that may be given up
    graph.allowance = options["ties"]
    try:
        offer_all(Cutter(instance, graph, options["probe"], None, trace and lines.append))
    except TooManyTies:
        lines = ["there are too many ties to follow: taking the first of each"]
    else:
        best.count("every_tie_followed", 1)
        return
    finally:
        for line in lines:
            if trace:
                trace(line)
    graph.allowance = math.inf
    affordable = 1 + _CONNECTIONS_RESIZED // (len(instance.graph.nets) + instance.size)
    offer_all(Cutter(instance, graph, options["probe"], options["arrays"] or affordable, trace))


def _weights(instance: Instance, cutting: Ints) -> tuple[int, int]:
    """The weight of the nets that are not cut, and that of those that are."""
    graph, is_cut = instance.graph, Tally(instance, cutting).is_cut
    joins = np.diff(graph.net_start) > 1
    return int(graph.net_weight[joins & ~is_cut].sum()), int(graph.net_weight[is_cut].sum())

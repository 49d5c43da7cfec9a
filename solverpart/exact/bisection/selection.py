"""The problem that the search solves: a minimum hypergraph cut under linear side constraints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solverpart.model.arrays import Hypergraph, Ints, ints, starts_of

FREE, OUT, IN = -1, 0, 1  # the side of an element
OPEN, WHOLE, CUT = 0, 1, 2  # the state of a net
TOUCHES_OUT, TOUCHES_IN, TOUCHES_BOTH = 1, 2, 3  # a bit for each side

_COST_BITS, _ROW_BITS, _PRODUCT_BITS = 50, 28, 58


class Selection(NamedTuple):
    """Find a set S with `rows[S].sum() <= limits` and a low cost: the `net_cost` of each net that
    touches both sides. A net may touch a side by itself (`net_touch`).

    Flows count costs times `scale`. Bounds read row j without its `shift[j]` lowest bits, which
    only relaxes it, and with at most `max_multiplier[j]`: so no sum leaves 64 bits.
    """

    net_start: Ints
    members: Ints
    net_cost: Ints
    net_touch: Ints
    rows: Ints
    limits: Ints
    shift: Ints
    max_multiplier: Ints
    scale: int


def selection(
    graph: Hypergraph, net_cost: Ints, net_touch: Ints, rows: Ints, limits: Ints
) -> Selection:
    sizes = np.abs(rows).sum(axis=0).tolist()
    shift = ints([max(0, size.bit_length() - _ROW_BITS) for size in sizes])
    coarse = np.abs(rows >> shift).sum(axis=0) + 1
    return Selection(
        graph.net_start,
        graph.members,
        ints(net_cost),
        ints(net_touch),
        ints(rows),
        ints(limits).copy(),
        shift,
        (1 << _PRODUCT_BITS) // (coarse * max(len(limits), 1)),
        _scale(net_cost),
    )


def with_nets(problem: Selection, nets: Sequence[Ints], cost: Ints, touch: int = 0) -> Selection:
    """With these nets after its own."""
    ends = len(problem.members) + starts_of([len(net) for net in nets])[1:]
    return problem._replace(
        net_start=np.concatenate([problem.net_start, ends]),
        members=np.concatenate([problem.members, *nets]),
        net_cost=(net_cost := np.concatenate([problem.net_cost, cost])),
        net_touch=np.concatenate([problem.net_touch, np.full_like(cost, touch)]),
        scale=_scale(net_cost),
    )


def with_groups(problem: Selection, groups: Sequence[Ints]) -> tuple[Selection, Ints]:
    """Add a net of no cost on each group. Also returns the nets' states: those nets are whole."""
    groups = [group for group in groups if len(group)]
    nothing = np.zeros(len(groups), dtype=np.int64)
    states = np.concatenate([np.full(len(problem.net_cost), OPEN), nothing + WHOLE])
    return with_nets(problem, groups, nothing), states


def _scale(net_cost: Ints) -> int:
    return 1 << max(1, _COST_BITS - int(net_cost.sum()).bit_length())

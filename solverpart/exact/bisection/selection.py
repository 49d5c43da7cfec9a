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
    net_state: Ints  # at the root
    rows: Ints
    limits: Ints
    shift: Ints
    max_multiplier: Ints
    scale: int


def selection(
    graph: Hypergraph, groups: Sequence[Ints], cost: Ints, touch: Ints, rows: Ints, limits: Ints
) -> Selection:
    """Each of the `groups` that must stay together becomes a whole net of no cost."""
    groups = [group for group in groups if len(group)]
    nothing = np.zeros(len(groups), dtype=np.int64)
    sizes = np.abs(rows).sum(axis=0).tolist()
    shift = ints([max(0, size.bit_length() - _ROW_BITS) for size in sizes])
    coarse = np.abs(rows >> shift).sum(axis=0) + 1
    return Selection(
        starts_of(np.append(np.diff(graph.net_start), [len(group) for group in groups])),
        np.concatenate([graph.members, *groups]),
        np.append(cost, nothing),
        np.append(touch, nothing),
        np.append(np.full_like(cost, OPEN), nothing + WHOLE),
        ints(rows),
        ints(limits).copy(),
        shift,
        (1 << _PRODUCT_BITS) // (coarse * max(len(limits), 1)),
        1 << max(1, _COST_BITS - int(cost.sum()).bit_length()),
    )
